package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func isCutting(w *relaytest.World) bool { return w.Relay().Standing.CuttingFor != 0 }

func TestALongCutTakesSeveralBlocksAndSurvivesAnExport(t *testing.T) {
	slow.Test(t)
	w := relaytest.New(t, 0, relaytest.WithOneBlockWindows)
	b, lock := w.Cross(1000 * testpeg.DOGE)
	w.MineEmpty(210)
	w.RelayOneByOne(1, 200)
	before, report := w.Balances(), w.ReportMsg(lock)
	proposal := w.As(w.Cheat).Extension(0, 5, 7).Proposed().Submit()
	repair := w.Repair(0).Submit()

	w.RequireRemoved(w.Reach(repair.WindowEnd), proposal.ID, types.RemovalVoid)
	require.EqualValues(t, 200-64, w.Relay().Tip.Height)
	w = w.ExportAndImport(false)
	w.As(w.Watcher).Extension(72, 80, 82).Refused(types.ErrPaused, "being cut")
	require.True(t, isCutting(w))
	w.RequireRefused(types.ErrPaused, w.Reporter, report)

	w.RequireTrueHistory(repair.Last)
	require.EqualValues(t, 1, w.Relay().Standing.Cuts)
	require.Nil(t, w.Relay().Standing.Pause)
	require.True(t, w.Bridge(b.Id).Held.IsZero())
	w.RequireGains(before, relaytest.Balances{})
}

// A cheat that can pile up commitments faster than a deep window could otherwise void every repair.
func TestALongCutOfBogusCommitmentsDoesNotVoidTheRepairBelowIt(t *testing.T) {
	slow.Test(t)
	w := relaytest.New(t, 12, relaytest.WithOneBlockWindows)
	before := w.Balances()
	bogus := w.Forgery(0, 1, 3, 1).Accept().MineOnTop(140)
	bogus.RelayOneByOne(1, 135)
	spoiler, repair := bogus.Backtrack(1, 2, 4), w.Repair(0)
	results := w.DeliverBlock(testapp.NewTx(w.Cheat, spoiler.MsgSubmit), testapp.NewTx(w.Relayer, repair.MsgSubmit))
	repair.Record(results[1])

	// Blocks this slow end the repair's window while the cut is still under way.
	var accepted []string
	for range 6 {
		for _, event := range testapp.Events[*types.EventAccepted](t, w.NextBlock(time.Hour)) {
			accepted = append(accepted, event.Relayer)
		}
		w.RequireValidExport()
	}
	require.Equal(t, []string{w.Cheat.String(), w.Relayer.String()}, accepted)
	w.RequireTrueHistory(10)
	w.RequireGains(before, relaytest.Balances{})
}

func TestALongCutLeavesAsManyBlocksAsBeforeToAnswerABacktrackBelowIt(t *testing.T) {
	w := relaytest.New(t, 72, relaytest.WithOneBlockWindows)
	w.RelayOneByOne(0, 70)
	before := w.Balances()
	long, needless := w.Repair(4), w.Fork(0, 3).Repair(0)
	defence := w.DefenceMsg(0, 0, 1, 2, 3, 4)
	long.Submit()
	w.NextBlock(time.Minute - time.Second)
	needless.Submit()
	require.True(t, isCutting(w))

	w.NextBlock(time.Minute) // the one block of its window, in which no defence is taken
	require.False(t, isCutting(w))
	w.MustDeliver(w.Watcher, defence)
	w.RequireTrueHistory(70)
	w.RequireGains(before, relaytest.CheatConvicted)
}
