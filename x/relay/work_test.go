package relay_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// withVerySlowWindows makes the window 30 minutes and 30 host blocks.
var withVerySlowWindows = testpeg.WithRelay(func(p *types.RelayParams) { p.Recency, p.DeepWindow = 31, time.Hour })

func TestABacktrackMustOutweighTheProvenCommitmentsAfterItsBase(t *testing.T) {
	w := relaytest.New(t, 20, relaytest.WithSlowWindows)
	w.Extension(0, 3, 5).Proven().Accept()
	w.Extension(3, 6, 8).Proven().Accept()
	w.Extension(6, 9, 11).Accept()
	w.Extension(9, 12, 14).Proven().Accept()

	w.Backtrack(0, 6, 20).Refused(types.ErrBacktrackLight, "at height 6")
	w.Backtrack(9, 12, 20).Refused(types.ErrBacktrackLight, "at height 12")
	light := w.As(w.Cheat).Backtrack(0, 7, 9).Submit()
	w.Fork(1, 15).Backtrack(0, 6, 16).Displacing(light).Refused(types.ErrBacktrackLight)

	require.EqualValues(t, 6, w.Relay().Backtracks[0].DefendedTo, "nobody has to show proven blocks again")
	require.True(t, w.Defend(0, 6, 9, 10).Cancelled)

	w.As(w.Cheat).Backtrack(6, 7, 9).Submit()
	w.Backtrack(0, 7, 9).Refused(types.ErrBacktrackLight, "and backtrack")
}

func TestACutTakesItsCommitmentsOutOfTheIndexOfUnprovenOnes(t *testing.T) {
	w := relaytest.New(t, 12)
	w.Forgery(0, 3, 5, 2).Accept()
	w.Repair(0).Accept()
	w.Backtrack(0, 10, 12).Refused(types.ErrBacktrackLight, "at height 10")
}

func TestWorkShownForABacktrackCountsAgainstDefencesAndDisplacements(t *testing.T) {
	w := relaytest.New(t, 8, withVerySlowWindows)
	before := w.Balances()
	fork := w.Fork(0, 12)
	fork.Extension(0, 3, 5).Accept()
	repair := w.Repair(0).Submit()
	w.MineEmpty(6)

	confirmed := testapp.Event[*types.EventBacktrackConfirmed](t, w.MustDeliver(w.Watcher, w.ConfirmMsg(repair, 8, 11)))
	require.EqualValues(t, 11, confirmed.Height)
	w.MustDeliver(w.Watcher, w.ConfirmMsg(repair, 11, 13))
	pending := w.Relay().Backtracks[0]
	require.Equal(t, []any{repair.Witness.Root, repair.WindowEnd}, []any{pending.WitnessRoot, pending.WindowEnd})

	require.False(t, fork.Defend(0, 0, 3, 12).Cancelled)
	fork.Backtrack(0, 10, 12).Displacing(repair).Refused(types.ErrDoesNotDisplace, "no more work")
	w = w.ExportAndImport(false)
	w.Reach(repair.WindowEnd)
	w.RequireTrueHistory(6)
	w.RequireGains(before, relaytest.Balances{})
}

func TestABacktrackIsConfirmedOnlyByMoreWorkAboveItsCommitment(t *testing.T) {
	w := relaytest.New(t, 8, withVerySlowWindows)
	w.Forgery(0, 3, 5, 2).Accept()
	repair := w.Repair(0).Submit()
	orphaning := w.Fork(7, 3)
	w.MineEmpty(1)

	w.RequireRefused(types.ErrBacktrackLight, w.Watcher, w.ConfirmMsg(repair, 6, 8))
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.Fork(5, 9).ConfirmMsg(repair, 6, 14))
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, w.ConfirmMsg(repair, 0, 9))
	empty := w.ConfirmMsg(repair, 8, 9)
	empty.EvidenceIds = nil
	w.RequireRefused(types.ErrEvidenceMismatch, w.Watcher, empty)

	w.MustDeliver(w.Watcher, orphaning.ConfirmMsg(repair, 6, 10))
	require.Equal(t, orphaning.Source.State(10).Bytes(), w.Relay().Backtracks[0].ConfirmedLast)
	w.RequireRefused(types.ErrBacktrackLight, w.Watcher, w.ConfirmMsg(repair, 8, 9))

	proposal := w.As(w.Cheat).Extension(0, 6, 8).Proposed().Submit()
	w.RequireRefused(types.ErrWrongAnswer, w.Watcher, w.ConfirmMsg(proposal, 8, 9))
}

func TestALowerBacktrackIsCancelledOnceTheHistoryUpToAHeavierOneIsShown(t *testing.T) {
	for name, tc := range map[string]struct{ lowerFirst, shown bool }{
		"it falls due first":         {true, true},
		"the higher one comes first": {false, true},
		"nobody shows the history":   {true, false},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 12, relaytest.WithSlowWindows)
			w.RelayEach(0, 3)
			w.Forgery(3, 5, 7, 5).Accept()
			fork := w.Fork(1, 8)
			order := []*relaytest.Submission{w.Repair(3), fork.Repair(0)}
			if tc.lowerFirst {
				slices.Reverse(order)
			}
			order[0].Submit()
			order[1].Submit()
			if tc.shown {
				require.True(t, w.Defend(0, 0, 3).Cancelled)
			}
			w.Reach(order[0].WindowEnd)
			w.Reach(order[1].WindowEnd)
			if tc.shown {
				w.RequireTrueHistory(10)
			} else {
				fork.RequireTrueHistory(7) // the work of a backtrack on an unproven base may be made up
			}
			require.Zero(t, w.Held(w.Cheat)+w.Held(w.Relayer))
		})
	}
}

func TestAnOutweighedBacktrackIsConvicted(t *testing.T) {
	for name, outweigh := range map[string]func(w *relaytest.World){
		"by a higher one that comes after the defence": func(w *relaytest.World) {
			require.False(w.T, w.Defend(0, 0, 3).Cancelled)
			w.Repair(3).Submit()
		},
		"by a defence that comes after the higher one": func(w *relaytest.World) {
			w.Repair(3).Submit()
			require.True(w.T, w.Defend(0, 0, 3).Cancelled)
		},
		"by more work for the higher one": func(w *relaytest.World) {
			higher := w.Backtrack(3, 6, 8).Submit()
			require.False(w.T, w.Defend(0, 0, 3).Cancelled)
			w.MustDeliver(w.Watcher, w.ConfirmMsg(higher, 8, 10))
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 12, withVerySlowWindows)
			w.RelayEach(0, 3)
			w.Forgery(3, 5, 7, 5).Accept()
			w.As(w.Cheat).Backtrack(0, 8, 10).Submit()
			before := w.Balances()
			outweigh(w)
			require.Equal(t, before.Supply+relaytest.Reward-relaytest.Deposit, w.Balances().Supply)
			require.Zero(t, w.Held(w.Cheat))
			require.EqualValues(t, 3, w.Relay().Standing.Pause.Above)
			w.RequireValidExport()
		})
	}
}

// The base has the work of eight of the blocks that follow, as if a fork had lowered its difficulty.
func TestAProvenTraceGivesWayOnlyToALeadOfHalfABlock(t *testing.T) {
	w := relaytest.New(t, 2)
	checkpoint, base := w.Source.Checkpoint(), w.Source.State(1)
	base.Bits = 0x200fffff
	base.BlockWork().FillBytes(base.ChainWork[:])
	easier := testsource.From(t, w.Source.Network, base)
	easier.Append(w.Source.Block(2))
	w = w.Following(easier)
	w.MineEmpty(17)
	w.ExtensionOf(checkpoint, easier.States(1, 3), 1).Accept()

	old := w.Extension(1, 3, 19).Proven().Submit()
	fork := w.Fork(2, 21)
	fork.Extension(1, 3, 22).Proven().Displacing(old).Refused(types.ErrDoesNotDisplace, "less than half a block's work")
	fork.Extension(1, 3, 23).Proven().Displacing(old).Submit()
}
