package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAProposalOfAnyLengthAndBaseIsAcceptedAfterTheLongWindow(t *testing.T) {
	w := relaytest.New(t, 50, relaytest.WithCap(10))
	before := w.Balances()
	w.Forgery(0, 5, 7, 5).Accept()
	w.Wait(relaytest.ShallowFor)
	proposal := w.Extension(0, 48, 50).Proposed().Submit()
	require.Equal(t, w.Now().Add(relaytest.DeepWindow), proposal.WindowEnd.Time)
	require.Nil(t, w.Relay().Standing.Pause)
	require.Equal(t, relaytest.Deposit, w.Held(w.Relayer))
	w.StopShortOf(proposal.WindowEnd, 1)
	require.EqualValues(t, 5, w.Relay().Tip.Height)
	w.Reach(proposal.WindowEnd)
	w.RequireTrueHistory(48)
	w.RequireGains(before, relaytest.Balances{})

	w.MineEmpty(20)
	w.Extension(48, 68, 70).Proposed().Accept()
	require.EqualValues(t, 1, w.Relay().Standing.Cuts, "a proposal on the tip cuts nothing")
}

func TestAnObjectionOrAnAcceptedExtensionStopsAProposal(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	forged := w.Forgery(0, 10, 12, 3).Proposed().Submit()
	w.RequireRemoved(w.MustDeliver(w.Stranger, w.ObjectMsg(forged)), forged.ID, types.RemovalObjected)
	w.RequireRefused(types.ErrNotPending, w.Stranger, w.ObjectMsg(forged))

	forged.Submit()
	w.RequireRemoved(w.Reach(w.Extension(0, 5, 7).Submit().WindowEnd), forged.ID, types.RemovalVoid)
	w.Reach(forged.WindowEnd)
	w.RequireTrueHistory(5)
	w.RequireGains(before, relaytest.Balances{})
}

func TestABadProposalOrAnswerToOneIsRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	w.RelayEach(0, 3)
	w.Extension(2, 10, 12).Proposed().Refused(types.ErrWrongBase)
	w.Extension(3, 10, 12).Proposed().Proven().Refused(types.ErrMalformed)
	proposal := w.As(w.Cheat).Extension(3, 4, 6).Proposed().Submit()
	w.Extension(0, 10, 12).Proposed().Refused(types.ErrNotListening)
	w.Extension(3, 10, 12).Proposed().Displacing(proposal).Refused(types.ErrWrongAnswer, "object")
	w.RequireRefused(types.ErrWrongAnswer, w.Watcher, proposal.ChallengeMsg(w.Watcher, challengetypes.FormWhole), "object")
	w.RequireRefused(types.ErrWrongAnswer, w.Stranger, w.ObjectMsg(w.Extension(3, 10, 12).Submit()))
}

func TestABacktrackIsDeepOnceWhatItReplacesIsOlderThanTheCap(t *testing.T) {
	w := relaytest.New(t, 12, relaytest.WithCap(10))
	w.RelayEach(0, 3, 6)
	repair := w.Repair(0)
	w.StopShortOf(w.History()[0].AcceptedAt.After(relaytest.ShallowFor, time.Minute), 2)
	require.Equal(t, types.KindBacktrack, repair.Submit().Kind)
	require.True(t, w.Defend(0, 0, 3, 6, 12).Cancelled)

	w.As(w.Watcher).Repair(0).Refused(types.ErrTooDeep)
	require.Equal(t, types.KindBacktrack, w.As(w.Watcher).Repair(3).OfKind(types.KindDeepBacktrack).Submit().Kind)
}

func TestADeepBacktrackIsAllowedFromADelayAfterTheFirstStoppedProposalUntilOneIsAccepted(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithCap(10))
	before := w.Balances()
	w.Forgery(0, 5, 7, 5).Accept()
	repair := w.Repair(0)
	stop := func() { w.MustDeliver(w.Stranger, w.ObjectMsg(w.Extension(0, 18, 20).Proposed().Submit())) }
	stop()
	allowed := w.Clock().After(relaytest.DeepDelay, time.Minute)
	w.Wait(relaytest.DeepDelay / 2)
	stop()
	w.StopShortOf(allowed, 2)
	repair.Refused(types.ErrTooDeep)

	require.Equal(t, types.KindDeepBacktrack, repair.Submit().Kind)
	require.Equal(t, w.Now().Add(relaytest.DeepWindow), repair.WindowEnd.Time)
	require.NotNil(t, w.Relay().Standing.Pause)
	w.Reach(repair.WindowEnd)
	w.RequireTrueHistory(18)
	w.RequireGains(before, relaytest.Balances{})

	w.Wait(relaytest.ShallowFor)
	w.Repair(0).Refused(types.ErrTooDeep)
}

func TestAnAcceptedProposalEndsTheTimeForDeepBacktracks(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithCap(10))
	w.RelayEach(0, 3)
	w.AllowDeep()
	w.Extension(3, 18, 20).Proposed().Accept()
	w.Repair(0).Refused(types.ErrTooDeep)
}

func TestADeepBacktrackStaysDeepWhenDisplacedAndIsCancelledLikeAnyOther(t *testing.T) {
	w := relaytest.New(t, 12, relaytest.WithCap(10))
	w.RelayEach(0, 6)
	w.AllowDeep()
	before := w.Balances()
	first := w.Fork(0, 3).Repair(0).Submit()
	require.Equal(t, types.KindDeepBacktrack, w.Fork(0, 4).Repair(0).Displacing(first).Submit().Kind)
	require.True(t, w.Defend(0, 0, 6).Cancelled)
	w.RequireGains(before, relaytest.CheatConvicted)
}

func TestARelayThatRequiresEvidenceTakesNoProposalAndAlwaysAllowsDeepBacktracks(t *testing.T) {
	w := relaytest.New(t, 12, relaytest.WithCap(10), relaytest.WithEvidenceRequired)
	w.Extension(0, 5, 7).Refused(types.ErrEvidenceRequired)
	w.Extension(0, 5, 7).Proposed().Refused(types.ErrEvidenceRequired, "no proposal")
	w.Fork(0, 7).Extension(0, 5, 7).Proven().Accept()
	w.Wait(relaytest.ShallowFor)
	require.Equal(t, types.KindDeepBacktrack, w.Repair(0).Accept().Kind)
}

func TestARepairIsVoidAndNotConvictedIfAProposalMakesItFirst(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	w.Forgery(0, 5, 7, 5).Accept()
	proposal := w.As(w.Cheat).Extension(0, 10, 12).Proposed().Submit()
	repair := w.Repair(0)
	w.StopShortOf(proposal.WindowEnd, 2)
	repair.Submit()
	w.Reach(proposal.WindowEnd)
	w.RequireTrueHistory(10)

	w.RequireRefused(types.ErrNotPending, w.Watcher, w.DefenceMsg(0, 0, 10, 12))
	w.RequireGains(before, relaytest.Balances{})
}

func TestAHostHaltedForADayAcceptsNothingUnchallenged(t *testing.T) {
	w := relaytest.New(t, 12, relaytest.WithSlowWindows)
	w.RelayEach(0, 5)
	w.Evidence(0, 5)
	proposal := w.Forgery(5, 10, 12, 7).Proposed().Submit()
	w.Fork(0, 3).Backtrack(0, 1, 3).Submit()
	extension := w.Forgery(5, 10, 12, 7).Submit()

	w.NextBlock(24 * time.Hour)
	w.RequireTrueHistory(5)
	require.True(t, w.Defend(0, 0, 5).Cancelled)
	extension.Challenge(w.Watcher, challengetypes.FormBisection)
	w.MustDeliver(w.Stranger, w.ObjectMsg(proposal))
	w.Wait(relaytest.DeepWindow)
	w.RequireTrueHistory(5)
}
