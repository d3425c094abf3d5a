package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func backtrackIDs(w *relaytest.World) (ids []uint64) {
	for _, pending := range w.Relay().Backtracks {
		ids = append(ids, pending.Id)
	}
	return ids
}

func TestABacktrackRepairsABogusHistoryThatIsStillBeingExtended(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowWindows)
	before := w.Balances()
	w.RelayEach(0, 3)
	bogus := w.Forgery(3, 8, 10, 8).Accept().MineOnTop(10)
	w.Extension(8, 12, 14).Refused(types.ErrWrongBase)

	first := bogus.Extension(8, 10, 12).Submit()
	repair := w.Repair(3).Submit()
	require.Equal(t, types.KindBacktrack, repair.Kind)
	w.Reach(first.WindowEnd)
	require.EqualValues(t, 10, w.Relay().Tip.Height)
	second := bogus.Extension(10, 12, 14).Submit()

	result := w.Reach(repair.WindowEnd)
	w.RequireRemoved(result, second.ID, types.RemovalVoid)
	require.Equal(t, types.Cut{RelayId: w.RelayID, Number: 1, Above: 3}, testapp.Event[*types.EventHistoryCut](t, result).Cut)
	w.Reach(second.WindowEnd)
	w.RequireTrueHistory(18)
	w.RequireGains(before, relaytest.Balances{})
	w.RelayAll()
}

func TestABacktrackMustBeProvenAndStartAtTheEndOfAnEarlierCommitment(t *testing.T) {
	w := relaytest.New(t, 120)
	w.RelayEach(0, 3, 6)
	w.Extension(3, 10, 12).OfKind(types.KindBacktrack).Refused(types.ErrEvidenceRequired)
	w.Backtrack(4, 10, 12).Refused(types.ErrWrongBase, "end of a commitment")
	w.Backtrack(6, 10, 12).Refused(types.ErrWrongBase, "submit an extension")
	w.Backtrack(8, 10, 12).Refused(types.ErrWrongBase)
	w.Fork(2, 10).Backtrack(3, 10, 12).Refused(types.ErrWrongBase)
	w.As(w.Stranger).Backtrack(3, 10, 12).Refused(types.ErrDepositShort)
	w.Extension(6, 10, 12).OfKind(9).Refused(types.ErrMalformed)

	c := w.Repair(0).Submit() // from the checkpoint, and longer than the cap
	w.As(w.Cheat).Repair(0).Refused(types.ErrNotListening)
	w.RequireRefused(types.ErrWrongAnswer, w.Cheat, c.ChallengeMsg(w.Cheat, challengetypes.FormWhole))
	w.RequireRefused(types.ErrWrongAnswer, w.Stranger, w.ObjectMsg(c))
}

func TestAnAcceptedBacktrackVoidsThoseAboveItAndSparesThoseBelow(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowWindows)
	before := w.Balances()
	w.RelayEach(0, 3, 6, 9)
	w.Evidence(0, 18, 20)
	middle := w.As(w.Watcher).Repair(3).Submit()
	low, high := w.Repair(0).Submit(), w.As(w.Cheat).Repair(6).Submit()
	proposal := w.As(w.Cheat).Extension(0, 18, 20).Proposed().Submit()

	result := w.Reach(middle.WindowEnd)
	w.RequireRemoved(result, high.ID, types.RemovalVoid)
	w.RequireRemoved(result, proposal.ID, types.RemovalVoid)
	require.Equal(t, []uint64{low.ID}, backtrackIDs(w))
	w.Reach(low.WindowEnd)
	require.Len(t, w.History(), 1)
	w.RequireGains(before, relaytest.Balances{})
}

func TestABacktrackIsDisplacedAsAnyProvenSubmissionIs(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowWindows)
	before := w.Balances()
	w.Forgery(0, 5, 7, 1).Accept()
	stale := w.As(w.Cheat).Backtrack(0, 1, 3)
	w.Wait(relaytest.DeepWindow)
	stale.Submit()
	w.Extension(0, 18, 20).OfKind(types.KindBacktrack).Displacing(stale).Refused(types.ErrEvidenceRequired)

	fork := w.Fork(0, 15).Backtrack(0, 13, 15).Displacing(stale).Submit()
	w.Repair(0).Displacing(fork).Accept()
	w.RequireTrueHistory(18)
	w.RequireGains(before, relaytest.Balances{Cheat: -relaytest.Penalty, Supply: -relaytest.Penalty})
}

func TestBacktracksOnBogusStatesCannotCrowdOutARepair(t *testing.T) {
	w := relaytest.New(t, 30, relaytest.WithCap(1000))
	w.Fund(w.Cheat, 20*relaytest.Deposit)
	before := w.Balances()
	bogus := w.Forgery(0, 1, 3, 1).Accept().MineOnTop(22)
	var flood []*relaytest.Submission
	var txs []testapp.Tx
	for base := uint32(1); base <= types.MaxBacktracks+1; base++ {
		bogus.RelayEach(base, base+1)
		flood = append(flood, bogus.Backtrack(base, base+1, base+3))
		txs = append(txs, testapp.NewTx(w.Cheat, flood[base-1].MsgSubmit))
	}
	repair := w.Repair(0)
	results := w.DeliverBlock(txs...)
	require.ErrorIs(t, results[types.MaxBacktracks].Err, types.ErrNotListening)
	highest := flood[types.MaxBacktracks-1]
	highest.Record(results[types.MaxBacktracks-1])

	w.RequireRemoved(repair.Submit().Result, highest.ID, types.RemovalVoid)
	require.Len(t, backtrackIDs(w), types.MaxBacktracks)
	w.Reach(repair.WindowEnd)
	w.RequireTrueHistory(28)
	w.RequireGains(before, relaytest.Balances{})
}
