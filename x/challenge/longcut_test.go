package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// withOneBlockWindows lets a test pile up commitments.
var withOneBlockWindows = withRelay(func(p *relaytypes.RelayParams) { p.Margin, p.MaxExtension = 3, 10_000 })

// pileUp has each of the source's blocks after base, up to last, accepted on its own.
func (a *arena) pileUp(base, last uint32) {
	a.t.Helper()
	for ; base < last; base++ {
		a.Reach(a.Submit(a.SubmitMsg(base, base+1, base+3)))
	}
}

func (a *arena) isCutting() bool { return a.Relay().Standing.CuttingFor != 0 }

func TestALongCutTakesSeveralBlocksAndSurvivesAnExport(t *testing.T) {
	a := newArena(t, 0, withOneBlockWindows)
	b, lock := a.Cross(1000 * testpeg.DOGE)
	a.MineEmpty(210)
	a.pileUp(1, 200)
	before, report := a.ledger(), a.ReportMsg(lock)
	proposal := a.as(a.Cheat).extension(0, 5, 7).proposed().submit()
	repair := a.repair(0).submit()

	a.requireRemoved(a.Reach(repair.windowEnd), proposal.id, relaytypes.RemovalVoid)
	require.EqualValues(t, 200-64, a.Relay().Tip.Height)
	a = a.restart(false)
	a.as(a.Watcher).extension(72, 80, 82).refused(relaytypes.ErrPaused, "being cut")
	require.True(t, a.isCutting())
	a.Refuse(relaytypes.ErrPaused, a.Reporter, report)

	a.requireTrueHistory(repair.last)
	require.EqualValues(t, 1, a.Relay().Standing.Cuts)
	require.Nil(t, a.Relay().Standing.Pause)
	require.True(t, a.Bridge(b.Id).Held.IsZero())
	a.requireSettled(before, ledger{})
}

// A cheat that can pile up commitments faster than a deep window could otherwise void every repair.
func TestALongCutOfBogusCommitmentsDoesNotVoidTheRepairBelowIt(t *testing.T) {
	a := newArena(t, 12, withOneBlockWindows)
	before := a.ledger()
	bogus := a.forgery(0, 1, 3, 1).accept().beyond(140)
	bogus.pileUp(1, 135)
	spoiler, repair := bogus.backtrack(1, 2, 4), a.repair(0)
	results := a.DeliverBlock(testapp.NewTx(a.Cheat, spoiler.MsgSubmit), testapp.NewTx(a.Relayer, repair.MsgSubmit))
	repair.took(results[1])

	// Blocks this slow end the repair's window while the cut is still under way.
	var accepted []string
	for range 6 {
		for _, event := range testapp.Events[*relaytypes.EventAccepted](t, a.NextBlock(time.Hour)) {
			accepted = append(accepted, event.Relayer)
		}
		a.requireValidExport()
	}
	require.Equal(t, []string{a.Cheat.String(), a.Relayer.String()}, accepted)
	a.requireTrueHistory(10)
	a.requireSettled(before, ledger{})
}

func TestALongCutLeavesAsManyBlocksAsBeforeToAnswerABacktrackBelowIt(t *testing.T) {
	a := newArena(t, 72, withOneBlockWindows)
	a.pileUp(0, 70)
	before := a.ledger()
	long, needless := a.repair(4), a.fork(0, 3).repair(0)
	defence := a.defenceMsg(0, 0, 1, 2, 3, 4)
	long.submit()
	a.NextBlock(time.Minute - time.Second)
	needless.submit()
	require.True(t, a.isCutting())

	a.NextBlock(time.Minute) // the one block of its window, in which no defence is taken
	require.False(t, a.isCutting())
	a.MustDeliver(a.Watcher, defence)
	a.requireTrueHistory(70)
	a.requireSettled(before, cheatConvicted)
}
