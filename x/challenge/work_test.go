package challenge_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// withVerySlowWindows makes the window 30 minutes and 30 host blocks.
var withVerySlowWindows = withRelay(func(p *relaytypes.RelayParams) { p.Recency, p.DeepWindow = 31, time.Hour })

// confirmMsg has the Watcher cite the source's blocks after one height, up to another, for a backtrack.
func (a *arena) confirmMsg(backtrack *claim, after, last uint32) *relaytypes.MsgConfirmBacktrack {
	return &relaytypes.MsgConfirmBacktrack{
		Sender: a.Watcher.String(), RelayId: a.RelayID, SubmissionId: backtrack.id, EvidenceIds: a.evidence(after, last),
	}
}

func TestABacktrackMustOutweighTheProvenCommitmentsAfterItsBase(t *testing.T) {
	a := newArena(t, 20, withSlowWindows)
	a.extension(0, 3, 5).proven().accept()
	a.extension(3, 6, 8).proven().accept()
	a.extension(6, 9, 11).accept()
	a.extension(9, 12, 14).proven().accept()

	a.backtrack(0, 6, 20).refused(relaytypes.ErrBacktrackLight, "at height 6")
	a.backtrack(9, 12, 20).refused(relaytypes.ErrBacktrackLight, "at height 12")
	light := a.as(a.Cheat).backtrack(0, 7, 9).submit()
	a.fork(1, 15).backtrack(0, 6, 16).displacing(light).refused(relaytypes.ErrBacktrackLight)

	require.EqualValues(t, 6, a.Relay().Backtracks[0].DefendedTo, "nobody has to show proven blocks again")
	require.True(t, a.defend(0, 6, 9, 10).Cancelled)

	a.as(a.Cheat).backtrack(6, 7, 9).submit()
	a.backtrack(0, 7, 9).refused(relaytypes.ErrBacktrackLight, "and backtrack")
}

func TestACutTakesItsCommitmentsOutOfTheIndexOfUnprovenOnes(t *testing.T) {
	a := newArena(t, 12)
	a.forgery(0, 3, 5, 2).accept()
	a.repair(0).accept()
	a.backtrack(0, 10, 12).refused(relaytypes.ErrBacktrackLight, "at height 10")
}

func TestWorkShownForABacktrackCountsAgainstDefencesAndDisplacements(t *testing.T) {
	a := newArena(t, 8, withVerySlowWindows)
	before := a.ledger()
	fork := a.fork(0, 12)
	fork.extension(0, 3, 5).accept()
	repair := a.repair(0).submit()
	a.MineEmpty(6)

	confirmed := testapp.Event[*relaytypes.EventBacktrackConfirmed](t, a.MustDeliver(a.Watcher, a.confirmMsg(repair, 8, 11)))
	require.EqualValues(t, 11, confirmed.Height)
	a.MustDeliver(a.Watcher, a.confirmMsg(repair, 11, 13))
	pending := a.Relay().Backtracks[0]
	require.Equal(t, []any{repair.Witness.Root, repair.windowEnd}, []any{pending.WitnessRoot, pending.WindowEnd})

	require.False(t, fork.defend(0, 0, 3, 12).Cancelled)
	fork.backtrack(0, 10, 12).displacing(repair).refused(relaytypes.ErrDoesNotDisplace, "no more work")
	a = a.restart(false)
	a.Reach(repair.windowEnd)
	a.requireTrueHistory(6)
	a.requireSettled(before, ledger{})
}

func TestABacktrackIsConfirmedOnlyByMoreWorkAboveItsCommitment(t *testing.T) {
	a := newArena(t, 8, withVerySlowWindows)
	a.forgery(0, 3, 5, 2).accept()
	repair := a.repair(0).submit()
	orphaning := a.fork(7, 3)
	a.MineEmpty(1)

	a.Refuse(relaytypes.ErrBacktrackLight, a.Watcher, a.confirmMsg(repair, 6, 8))
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.fork(5, 9).confirmMsg(repair, 6, 14))
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, a.confirmMsg(repair, 0, 9))
	empty := a.confirmMsg(repair, 8, 9)
	empty.EvidenceIds = nil
	a.Refuse(relaytypes.ErrEvidenceMismatch, a.Watcher, empty)

	a.MustDeliver(a.Watcher, orphaning.confirmMsg(repair, 6, 10))
	require.Equal(t, orphaning.Source.State(10).Bytes(), a.Relay().Backtracks[0].ConfirmedLast)
	a.Refuse(relaytypes.ErrBacktrackLight, a.Watcher, a.confirmMsg(repair, 8, 9))

	proposal := a.as(a.Cheat).extension(0, 6, 8).proposed().submit()
	a.Refuse(relaytypes.ErrWrongAnswer, a.Watcher, a.confirmMsg(proposal, 8, 9))
}

func TestALowerBacktrackIsCancelledOnceTheHistoryUpToAHeavierOneIsShown(t *testing.T) {
	for name, tc := range map[string]struct{ lowerFirst, shown bool }{
		"it falls due first":         {true, true},
		"the higher one comes first": {false, true},
		"nobody shows the history":   {true, false},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 12, withSlowWindows)
			a.relay(0, 3)
			a.forgery(3, 5, 7, 5).accept()
			fork := a.fork(1, 8)
			order := []*claim{a.repair(3), fork.repair(0)}
			if tc.lowerFirst {
				slices.Reverse(order)
			}
			order[0].submit()
			order[1].submit()
			if tc.shown {
				require.True(t, a.defend(0, 0, 3).Cancelled)
			}
			a.Reach(order[0].windowEnd)
			a.Reach(order[1].windowEnd)
			if tc.shown {
				a.requireTrueHistory(10)
			} else {
				fork.requireTrueHistory(7) // the work of a backtrack on an unproven base may be made up
			}
			require.Zero(t, a.held(a.Cheat)+a.held(a.Relayer))
		})
	}
}

func TestAnOutweighedBacktrackIsConvicted(t *testing.T) {
	for name, outweigh := range map[string]func(a *arena){
		"by a higher one that comes after the defence": func(a *arena) {
			require.False(a.T, a.defend(0, 0, 3).Cancelled)
			a.repair(3).submit()
		},
		"by a defence that comes after the higher one": func(a *arena) {
			a.repair(3).submit()
			require.True(a.T, a.defend(0, 0, 3).Cancelled)
		},
		"by more work for the higher one": func(a *arena) {
			higher := a.backtrack(3, 6, 8).submit()
			require.False(a.T, a.defend(0, 0, 3).Cancelled)
			a.MustDeliver(a.Watcher, a.confirmMsg(higher, 8, 10))
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 12, withVerySlowWindows)
			a.relay(0, 3)
			a.forgery(3, 5, 7, 5).accept()
			a.as(a.Cheat).backtrack(0, 8, 10).submit()
			before := a.ledger()
			outweigh(a)
			require.Equal(t, before.supply+reward-deposit, a.ledger().supply)
			require.Zero(t, a.held(a.Cheat))
			require.EqualValues(t, 3, a.Relay().Standing.Pause.Above)
			a.requireValidExport()
		})
	}
}

// The base has the work of eight of the blocks that follow, as if a fork had lowered its difficulty.
func TestAProvenTraceGivesWayOnlyToALeadOfHalfABlock(t *testing.T) {
	a := newArena(t, 2)
	checkpoint, base := a.Source.Checkpoint(), a.Source.State(1)
	base.Bits = 0x200fffff
	base.BlockWork().FillBytes(base.ChainWork[:])
	easier := testsource.From(t, a.Source.Network, base)
	easier.Append(a.Source.Block(2))
	a = a.following(easier)
	a.MineEmpty(17)
	a.claimStates(checkpoint, easier.States(1, 3), 1).accept()

	old := a.extension(1, 3, 19).proven().submit()
	fork := a.fork(2, 21)
	fork.extension(1, 3, 22).proven().displacing(old).refused(relaytypes.ErrDoesNotDisplace, "less than half a block's work")
	fork.extension(1, 3, 23).proven().displacing(old).submit()
}
