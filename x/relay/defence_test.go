package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestShowingTheHistoryCancelsANeedlessBacktrackAndConvictsItsRelayer(t *testing.T) {
	t.Parallel()
	// The history is 1 to 4, 5 to 8 and 9 to 12, and the source has 16 blocks.
	for name, tc := range map[string]struct {
		backtrack       func(*relaytest.World) *relaytest.Submission
		tooLittle, ends []uint32
	}{
		"within one commitment": {func(w *relaytest.World) *relaytest.Submission { return w.Fork(0, 3).Repair(0) }, []uint32{0, 3}, []uint32{0, 4}},
		"into a later one":      {func(w *relaytest.World) *relaytest.Submission { return w.Fork(4, 5).Repair(4) }, []uint32{4, 7}, []uint32{4, 8, 10}},
		"past the tip":          {func(w *relaytest.World) *relaytest.Submission { return w.Fork(8, 6).Repair(8) }, []uint32{8, 11}, []uint32{8, 12, 15}},
		"with as much work":     {func(w *relaytest.World) *relaytest.Submission { return w.As(w.Cheat).Repair(8) }, []uint32{8, 9}, []uint32{8, 12, 16}},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 16)
			w.RelayEach(0, 4, 8, 12)
			before, base := w.Balances(), tc.ends[0]
			c := tc.backtrack(w).Submit()
			w.RequireRefused(types.ErrDefenceShort, w.Watcher, w.DefenceMsg(base, tc.tooLittle...))
			defence := w.DefenceMsg(base, tc.ends...)
			w.RequireRemoved(w.MustDeliver(w.Watcher, defence), c.ID, types.RemovalCancelled)
			w.RequireRefused(types.ErrNotPending, w.Watcher, defence)

			w.Reach(c.WindowEnd)
			require.Len(t, w.History(), 3)
			require.Nil(t, w.Relay().Standing.Pause)
			w.RequireGains(before, relaytest.CheatConvicted)
		})
	}
}

func TestADefenceInPartsIsRememberedEvenIfTheBacktrackIsDisplaced(t *testing.T) {
	w := relaytest.New(t, 16)
	w.RelayEach(0, 4, 8, 12)
	before := w.Balances()
	first := w.Fork(0, 13).Repair(0).Submit()
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.DefenceMsg(0, 4, 8, 12, 16), "starts after height 4")
	require.Equal(t, &types.MsgDefendHistoryResponse{DefendedTo: 4}, w.Defend(0, 0, 4, 6))
	w.RequireRefused(types.ErrDefenceShort, w.Watcher, w.DefenceMsg(0, 0, 4))

	w.Fork(0, 14).Repair(0).Displacing(first).Submit()
	require.EqualValues(t, 12, w.Defend(0, 4, 8, 12).DefendedTo)
	require.True(t, w.Defend(0, 12, 14).Cancelled)
	w.RequireGains(before, relaytest.CheatConvicted)
}

func TestABogusHistoryCannotBeDefended(t *testing.T) {
	w := relaytest.New(t, 12)
	w.RelayEach(0, 4)
	w.Forgery(4, 8, 10, 6).Accept() // its last state is true
	w.RelayEach(8, 10)
	repair := w.Repair(0).Submit()
	w.MineEmpty(4)
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.DefenceMsg(0, 0, 4, 8, 10, 16), "not the history's own")
	require.EqualValues(t, 4, w.Defend(0, 0, 4).DefendedTo)
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.DefenceMsg(0, 8, 10, 16), "starts after height 8")

	// Nor does a heavier chain that is not the history's count, from the base or from a state like it.
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.Fork(4, 12).DefenceMsg(0, 4, 8, 10, 16))
	w.RequireRefused(types.ErrWrongBase, w.Watcher, w.Fork(3, 13).DefenceMsg(0, 4, 8, 10, 16))
	w.Reach(repair.WindowEnd)
	w.RequireTrueHistory(10)
}

func TestADefenceCannotGoOnFromAnotherStateAtTheTipsHeight(t *testing.T) {
	w := relaytest.New(t, 10)
	orphaned := w.Fork(0, 6)
	orphaned.RelayEach(0, 4)
	w.Repair(0).Submit()
	require.EqualValues(t, 4, orphaned.Defend(0, 0, 4).DefendedTo)
	w.MineEmpty(1)
	w.RequireRefused(types.ErrWrongBase, w.Watcher, w.DefenceMsg(0, 4, 11))
}

func TestACommitmentForgedBeyondTheSourcesTipCannotConvictItsRepair(t *testing.T) {
	w := relaytest.New(t, 8)
	before := w.Balances()
	forged := w.Fork(8, 4).Forgery(0, 10, 12, 9, 10).Accept()
	repair := w.Repair(0).Submit()
	w.RequireRefused(types.ErrDefenceShort, w.Cheat, &types.MsgDefendHistory{
		Sender: w.Cheat.String(), RelayId: w.RelayID, EvidenceIds: w.Evidence(0, 8),
		Flanks: relaytest.HashesOf(t, forged.Trace.Tree(), rangetree.Range{First: 9, Last: 10}.Cover()),
	})
	w.Reach(repair.WindowEnd)
	w.RequireTrueHistory(6)
	w.RequireGains(before, relaytest.Balances{})
}

func TestWhatWasDefendedAndThenCutMustBeDefendedAgain(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowWindows)
	w.RelayEach(0, 4, 8)
	w.Evidence(0, 4, 8)
	high, low := w.Fork(4, 4).Repair(4), w.Repair(0)
	high.Submit()
	w.Advance(relaytest.DeepWindow/2, 3)
	low.Submit()
	require.EqualValues(t, 8, w.Defend(0, 0, 4, 8).DefendedTo)
	w.Reach(high.WindowEnd)
	require.EqualValues(t, 4, w.Relay().Backtracks[0].DefendedTo)
}

func TestAMalformedDefenceIsRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	w.RelayEach(0, 5, 10)
	w.Fork(0, 3).Repair(0).Submit()
	w.RequireRefused(types.ErrNotPending, w.Watcher, w.DefenceMsg(5, 5, 10))
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.DefenceMsg(0, 0, 10), "not the history's own")
	msg := w.DefenceMsg(0, 0, 4)
	msg.Flanks[0][0] ^= 1
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, msg)
	msg.Flanks[0] = nil
	w.RequireRefused(types.ErrMalformed, w.Watcher, msg, "flanks")
	msg.EvidenceIds = nil
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, msg)
}

func TestTheFlanksOfADefenceAreJudgedUpToTheirLimit(t *testing.T) {
	w := relaytest.New(t, 12)
	w.RelayEach(0, 10)
	w.Fork(0, 4).As(w.Cheat).Repair(0).Submit()
	defence := w.DefenceMsg(0, 0, 6)
	defence.Flanks = relaytest.BlankHashes(challengetypes.MaxFlanks)
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, defence)
	defence.Flanks = relaytest.BlankHashes(challengetypes.MaxFlanks + 1)
	w.RequireRefused(types.ErrMalformed, w.Watcher, defence, "flanks", "at most 128 hashes, not 129")
}
