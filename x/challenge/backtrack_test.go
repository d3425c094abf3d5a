package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// beyond returns the Cheat's view of that many blocks mined on a claim's last committed state.
func (c *claim) beyond(blocks int) *arena {
	a := c.by
	view := a.as(a.Cheat).following(testsource.From(a.t, a.Source.Network, c.states[c.last-c.base.Height-1]))
	view.MineEmpty(blocks)
	return view
}

func (a *arena) backtrackIDs() (ids []uint64) {
	for _, pending := range a.Relay().Backtracks {
		ids = append(ids, pending.Id)
	}
	return ids
}

func TestABacktrackRepairsABogusHistoryThatIsStillBeingExtended(t *testing.T) {
	a := newArena(t, 20, withSlowWindows)
	before := a.ledger()
	a.relay(0, 3)
	bogus := a.forgery(3, 8, 10, 8).accept().beyond(10)
	a.extension(8, 12, 14).refused(relaytypes.ErrWrongBase)

	first := bogus.extension(8, 10, 12).submit()
	repair := a.repair(3).submit()
	require.Equal(t, relaytypes.KindBacktrack, repair.Kind)
	a.Reach(first.windowEnd)
	require.EqualValues(t, 10, a.Relay().Tip.Height)
	second := bogus.extension(10, 12, 14).submit()

	result := a.Reach(repair.windowEnd)
	a.requireRemoved(result, second.id, relaytypes.RemovalVoid)
	require.Equal(t, relaytypes.Cut{RelayId: a.RelayID, Number: 1, Above: 3}, testapp.Event[*relaytypes.EventHistoryCut](t, result).Cut)
	a.Reach(second.windowEnd)
	a.requireTrueHistory(18)
	a.requireSettled(before, ledger{})
	a.RelayAll()
}

func TestABacktrackMustBeProvenAndStartAtTheEndOfAnEarlierCommitment(t *testing.T) {
	a := newArena(t, 120)
	a.relay(0, 3, 6)
	a.extension(3, 10, 12).ofKind(relaytypes.KindBacktrack).refused(relaytypes.ErrEvidenceRequired)
	a.backtrack(4, 10, 12).refused(relaytypes.ErrWrongBase, "end of a commitment")
	a.backtrack(6, 10, 12).refused(relaytypes.ErrWrongBase, "submit an extension")
	a.backtrack(8, 10, 12).refused(relaytypes.ErrWrongBase)
	a.fork(2, 10).backtrack(3, 10, 12).refused(relaytypes.ErrWrongBase)
	a.as(a.Stranger).backtrack(3, 10, 12).refused(relaytypes.ErrDepositShort)
	a.extension(6, 10, 12).ofKind(9).refused(relaytypes.ErrMalformed)

	c := a.repair(0).submit() // from the checkpoint, and longer than the cap
	a.as(a.Cheat).repair(0).refused(relaytypes.ErrNotListening)
	a.Refuse(relaytypes.ErrWrongAnswer, a.Cheat, c.challengeMsg(a.Cheat, types.FormWhole))
	a.Refuse(relaytypes.ErrWrongAnswer, a.Stranger, a.objectMsg(c))
}

func TestAnAcceptedBacktrackVoidsThoseAboveItAndSparesThoseBelow(t *testing.T) {
	a := newArena(t, 20, withSlowWindows)
	before := a.ledger()
	a.relay(0, 3, 6, 9)
	a.evidence(0, 18, 20)
	middle := a.as(a.Watcher).repair(3).submit()
	low, high := a.repair(0).submit(), a.as(a.Cheat).repair(6).submit()
	proposal := a.as(a.Cheat).extension(0, 18, 20).proposed().submit()

	result := a.Reach(middle.windowEnd)
	a.requireRemoved(result, high.id, relaytypes.RemovalVoid)
	a.requireRemoved(result, proposal.id, relaytypes.RemovalVoid)
	require.Equal(t, []uint64{low.id}, a.backtrackIDs())
	a.Reach(low.windowEnd)
	require.Len(t, a.history(), 1)
	a.requireSettled(before, ledger{})
}

func TestABacktrackIsDisplacedAsAnyProvenSubmissionIs(t *testing.T) {
	a := newArena(t, 20, withSlowWindows)
	before := a.ledger()
	a.forgery(0, 5, 7, 1).accept()
	stale := a.as(a.Cheat).backtrack(0, 1, 3)
	a.wait(deepWindow)
	stale.submit()
	a.extension(0, 18, 20).ofKind(relaytypes.KindBacktrack).displacing(stale).refused(relaytypes.ErrEvidenceRequired)

	fork := a.fork(0, 15).backtrack(0, 13, 15).displacing(stale).submit()
	a.repair(0).displacing(fork).accept()
	a.requireTrueHistory(18)
	a.requireSettled(before, ledger{cheat: -penalty, supply: -penalty})
}

func TestBacktracksOnBogusStatesCannotCrowdOutARepair(t *testing.T) {
	a := newArena(t, 30, withCap(1000))
	a.fund(a.Cheat, 20*deposit)
	before := a.ledger()
	bogus := a.forgery(0, 1, 3, 1).accept().beyond(22)
	var flood []*claim
	var txs []testapp.Tx
	for base := uint32(1); base <= relaytypes.MaxBacktracks+1; base++ {
		bogus.relay(base, base+1)
		flood = append(flood, bogus.backtrack(base, base+1, base+3))
		txs = append(txs, testapp.NewTx(a.Cheat, flood[base-1].MsgSubmit))
	}
	repair := a.repair(0)
	results := a.DeliverBlock(txs...)
	require.ErrorIs(t, results[relaytypes.MaxBacktracks].Err, relaytypes.ErrNotListening)
	highest := flood[relaytypes.MaxBacktracks-1]
	highest.took(results[relaytypes.MaxBacktracks-1])

	a.requireRemoved(repair.submit().result, highest.id, relaytypes.RemovalVoid)
	require.Len(t, a.backtrackIDs(), relaytypes.MaxBacktracks)
	a.Reach(repair.windowEnd)
	a.requireTrueHistory(28)
	a.requireSettled(before, ledger{})
}
