package challenge_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestShowingTheHistoryCancelsANeedlessBacktrackAndConvictsItsRelayer(t *testing.T) {
	t.Parallel()
	// The history is 1 to 4, 5 to 8 and 9 to 12, and the source has 16 blocks.
	for name, tc := range map[string]struct {
		backtrack       func(*arena) *claim
		tooLittle, ends []uint32
	}{
		"within one commitment": {func(a *arena) *claim { return a.fork(0, 3).repair(0) }, []uint32{0, 3}, []uint32{0, 4}},
		"into a later one":      {func(a *arena) *claim { return a.fork(4, 5).repair(4) }, []uint32{4, 7}, []uint32{4, 8, 10}},
		"past the tip":          {func(a *arena) *claim { return a.fork(8, 6).repair(8) }, []uint32{8, 11}, []uint32{8, 12, 15}},
		"with as much work":     {func(a *arena) *claim { return a.as(a.Cheat).repair(8) }, []uint32{8, 9}, []uint32{8, 12, 16}},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 16)
			a.relay(0, 4, 8, 12)
			before, base := a.ledger(), tc.ends[0]
			c := tc.backtrack(a).submit()
			a.Refuse(relaytypes.ErrDefenceShort, a.Watcher, a.defenceMsg(base, tc.tooLittle...))
			defence := a.defenceMsg(base, tc.ends...)
			a.requireRemoved(a.MustDeliver(a.Watcher, defence), c.id, relaytypes.RemovalCancelled)
			a.Refuse(relaytypes.ErrNotPending, a.Watcher, defence)

			a.Reach(c.windowEnd)
			require.Len(t, a.history(), 3)
			require.Nil(t, a.Relay().Standing.Pause)
			a.requireSettled(before, cheatConvicted)
		})
	}
}

func TestADefenceInPartsIsRememberedEvenIfTheBacktrackIsDisplaced(t *testing.T) {
	a := newArena(t, 16)
	a.relay(0, 4, 8, 12)
	before := a.ledger()
	first := a.fork(0, 13).repair(0).submit()
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.defenceMsg(0, 4, 8, 12, 16), "starts after height 4")
	require.Equal(t, &relaytypes.MsgDefendHistoryResponse{DefendedTo: 4}, a.defend(0, 0, 4, 6))
	a.Refuse(relaytypes.ErrDefenceShort, a.Watcher, a.defenceMsg(0, 0, 4))

	a.fork(0, 14).repair(0).displacing(first).submit()
	require.EqualValues(t, 12, a.defend(0, 4, 8, 12).DefendedTo)
	require.True(t, a.defend(0, 12, 14).Cancelled)
	a.requireSettled(before, cheatConvicted)
}

func TestABogusHistoryCannotBeDefended(t *testing.T) {
	a := newArena(t, 12)
	a.relay(0, 4)
	a.forgery(4, 8, 10, 6).accept() // its last state is true
	a.relay(8, 10)
	repair := a.repair(0).submit()
	a.MineEmpty(4)
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.defenceMsg(0, 0, 4, 8, 10, 16), "not the history's own")
	require.EqualValues(t, 4, a.defend(0, 0, 4).DefendedTo)
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.defenceMsg(0, 8, 10, 16), "starts after height 8")

	// Nor does a heavier chain that is not the history's count, from the base or from a state like it.
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.fork(4, 12).defenceMsg(0, 4, 8, 10, 16))
	a.Refuse(relaytypes.ErrWrongBase, a.Watcher, a.fork(3, 13).defenceMsg(0, 4, 8, 10, 16))
	a.Reach(repair.windowEnd)
	a.requireTrueHistory(10)
}

func TestADefenceCannotGoOnFromAnotherStateAtTheTipsHeight(t *testing.T) {
	a := newArena(t, 10)
	orphaned := a.fork(0, 6)
	orphaned.relay(0, 4)
	a.repair(0).submit()
	require.EqualValues(t, 4, orphaned.defend(0, 0, 4).DefendedTo)
	a.MineEmpty(1)
	a.Refuse(relaytypes.ErrWrongBase, a.Watcher, a.defenceMsg(0, 4, 11))
}

func TestACommitmentForgedBeyondTheSourcesTipCannotConvictItsRepair(t *testing.T) {
	a := newArena(t, 8)
	before := a.ledger()
	forged := a.fork(8, 4).forgery(0, 10, 12, 9, 10).accept()
	repair := a.repair(0).submit()
	a.Refuse(relaytypes.ErrDefenceShort, a.Cheat, &relaytypes.MsgDefendHistory{
		Sender: a.Cheat.String(), RelayId: a.RelayID, EvidenceIds: a.evidence(0, 8),
		Flanks: hashesOf(t, forged.trace.Tree(), rangetree.Range{First: 9, Last: 10}.Cover()),
	})
	a.Reach(repair.windowEnd)
	a.requireTrueHistory(6)
	a.requireSettled(before, ledger{})
}

func TestWhatWasDefendedAndThenCutMustBeDefendedAgain(t *testing.T) {
	a := newArena(t, 20, withSlowWindows)
	a.relay(0, 4, 8)
	a.evidence(0, 4, 8)
	high, low := a.fork(4, 4).repair(4), a.repair(0)
	high.submit()
	a.Advance(deepWindow/2, 3)
	low.submit()
	require.EqualValues(t, 8, a.defend(0, 0, 4, 8).DefendedTo)
	a.Reach(high.windowEnd)
	require.EqualValues(t, 4, a.Relay().Backtracks[0].DefendedTo)
}

func TestAMalformedDefenceIsRefused(t *testing.T) {
	a := newArena(t, 12)
	a.relay(0, 5, 10)
	a.fork(0, 3).repair(0).submit()
	a.Refuse(relaytypes.ErrNotPending, a.Watcher, a.defenceMsg(5, 5, 10))
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.defenceMsg(0, 0, 10), "not the history's own")
	msg := a.defenceMsg(0, 0, 4)
	msg.Flanks[0][0] ^= 1
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, msg)
	msg.Flanks[0] = nil
	a.Refuse(relaytypes.ErrMalformed, a.Watcher, msg, "flanks")
	msg.EvidenceIds = nil
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, msg)
}
