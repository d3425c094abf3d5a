package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// shallowFor is how long a commitment stays within reach of an ordinary backtrack with a cap of 10.
const shallowFor = 10 * time.Minute

// allowDeep has a proposal stopped, and waits until deep backtracks are allowed.
func (a *arena) allowDeep() {
	a.t.Helper()
	a.MustDeliver(a.Stranger, a.objectMsg(a.as(a.Watcher).extension(0, 1, 3).proposed().submit()))
	a.wait(deepDelay)
}

func TestAProposalOfAnyLengthAndBaseIsAcceptedAfterTheLongWindow(t *testing.T) {
	a := newArena(t, 50, withCap(10))
	before := a.ledger()
	a.forgery(0, 5, 7, 5).accept()
	a.wait(shallowFor)
	proposal := a.extension(0, 48, 50).proposed().submit()
	require.Equal(t, a.Now().Add(deepWindow), proposal.windowEnd.Time)
	require.Nil(t, a.Relay().Standing.Pause)
	require.Equal(t, deposit, a.held(a.Relayer))
	a.approach(proposal.windowEnd, 1)
	require.EqualValues(t, 5, a.Relay().Tip.Height)
	a.Reach(proposal.windowEnd)
	a.requireTrueHistory(48)
	a.requireSettled(before, ledger{})

	a.MineEmpty(20)
	a.extension(48, 68, 70).proposed().accept()
	require.EqualValues(t, 1, a.Relay().Standing.Cuts, "a proposal on the tip cuts nothing")
}

func TestAnObjectionOrAnAcceptedExtensionStopsAProposal(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	forged := a.forgery(0, 10, 12, 3).proposed().submit()
	a.requireRemoved(a.MustDeliver(a.Stranger, a.objectMsg(forged)), forged.id, relaytypes.RemovalObjected)
	a.Refuse(relaytypes.ErrNotPending, a.Stranger, a.objectMsg(forged))

	forged.submit()
	a.requireRemoved(a.Reach(a.extension(0, 5, 7).submit().windowEnd), forged.id, relaytypes.RemovalVoid)
	a.Reach(forged.windowEnd)
	a.requireTrueHistory(5)
	a.requireSettled(before, ledger{})
}

func TestABadProposalOrAnswerToOneIsRefused(t *testing.T) {
	a := newArena(t, 12)
	a.relay(0, 3)
	a.extension(2, 10, 12).proposed().refused(relaytypes.ErrWrongBase)
	a.extension(3, 10, 12).proposed().proven().refused(relaytypes.ErrMalformed)
	proposal := a.as(a.Cheat).extension(3, 4, 6).proposed().submit()
	a.extension(0, 10, 12).proposed().refused(relaytypes.ErrNotListening)
	a.extension(3, 10, 12).proposed().displacing(proposal).refused(relaytypes.ErrWrongAnswer, "object")
	a.Refuse(relaytypes.ErrWrongAnswer, a.Watcher, proposal.challengeMsg(a.Watcher, types.FormWhole), "object")
	a.Refuse(relaytypes.ErrWrongAnswer, a.Stranger, a.objectMsg(a.extension(3, 10, 12).submit()))
}

func TestABacktrackIsDeepOnceWhatItReplacesIsOlderThanTheCap(t *testing.T) {
	a := newArena(t, 12, withCap(10))
	a.relay(0, 3, 6)
	repair := a.repair(0)
	a.approach(a.history()[0].AcceptedAt.After(shallowFor, time.Minute), 2)
	require.Equal(t, relaytypes.KindBacktrack, repair.submit().Kind)
	require.True(t, a.defend(0, 0, 3, 6, 12).Cancelled)

	a.as(a.Watcher).repair(0).refused(relaytypes.ErrTooDeep)
	require.Equal(t, relaytypes.KindBacktrack, a.as(a.Watcher).repair(3).ofKind(relaytypes.KindDeepBacktrack).submit().Kind)
}

func TestADeepBacktrackIsAllowedFromADelayAfterTheFirstStoppedProposalUntilOneIsAccepted(t *testing.T) {
	a := newArena(t, 20, withCap(10))
	before := a.ledger()
	a.forgery(0, 5, 7, 5).accept()
	repair := a.repair(0)
	stop := func() { a.MustDeliver(a.Stranger, a.objectMsg(a.extension(0, 18, 20).proposed().submit())) }
	stop()
	allowed := a.Clock().After(deepDelay, time.Minute)
	a.wait(deepDelay / 2)
	stop()
	a.approach(allowed, 2)
	repair.refused(relaytypes.ErrTooDeep)

	require.Equal(t, relaytypes.KindDeepBacktrack, repair.submit().Kind)
	require.Equal(t, a.Now().Add(deepWindow), repair.windowEnd.Time)
	require.NotNil(t, a.Relay().Standing.Pause)
	a.Reach(repair.windowEnd)
	a.requireTrueHistory(18)
	a.requireSettled(before, ledger{})

	a.wait(shallowFor)
	a.repair(0).refused(relaytypes.ErrTooDeep)
}

func TestAnAcceptedProposalEndsTheTimeForDeepBacktracks(t *testing.T) {
	a := newArena(t, 20, withCap(10))
	a.relay(0, 3)
	a.allowDeep()
	a.extension(3, 18, 20).proposed().accept()
	a.repair(0).refused(relaytypes.ErrTooDeep)
}

func TestADeepBacktrackStaysDeepWhenDisplacedAndIsCancelledLikeAnyOther(t *testing.T) {
	a := newArena(t, 12, withCap(10))
	a.relay(0, 6)
	a.allowDeep()
	before := a.ledger()
	first := a.fork(0, 3).repair(0).submit()
	require.Equal(t, relaytypes.KindDeepBacktrack, a.fork(0, 4).repair(0).displacing(first).submit().Kind)
	require.True(t, a.defend(0, 0, 6).Cancelled)
	a.requireSettled(before, cheatConvicted)
}

func TestARelayThatRequiresEvidenceTakesNoProposalAndAlwaysAllowsDeepBacktracks(t *testing.T) {
	a := newArena(t, 12, withCap(10), requiringEvidence)
	a.extension(0, 5, 7).refused(relaytypes.ErrEvidenceRequired)
	a.extension(0, 5, 7).proposed().refused(relaytypes.ErrEvidenceRequired, "no proposal")
	a.fork(0, 7).extension(0, 5, 7).proven().accept()
	a.wait(shallowFor)
	require.Equal(t, relaytypes.KindDeepBacktrack, a.repair(0).accept().Kind)
}

func TestARepairIsVoidAndNotConvictedIfAProposalMakesItFirst(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	a.forgery(0, 5, 7, 5).accept()
	proposal := a.as(a.Cheat).extension(0, 10, 12).proposed().submit()
	repair := a.repair(0)
	a.approach(proposal.windowEnd, 2)
	repair.submit()
	a.Reach(proposal.windowEnd)
	a.requireTrueHistory(10)

	a.Refuse(relaytypes.ErrNotPending, a.Watcher, a.defenceMsg(0, 0, 10, 12))
	a.requireSettled(before, ledger{})
}
