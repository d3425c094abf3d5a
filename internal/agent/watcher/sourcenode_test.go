package watcher_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestStuckNodeNeitherChallengesNorBacktracks(t *testing.T) {
	a := newArena(t)
	a.Node.Stuck = a.Source.Fork(a.Source.Height())
	for range 4 {
		a.Cheat.Submit(a.FromTip().CopyAll(), cheats.Offer{})
		a.AwaitListening()
	}
	require.Greater(t, a.Relay().Tip.Height, a.Node.Stuck.Height())
	require.Contains(t, a.Log.String(), "so it is not challenged: check the node")
	require.Contains(t, a.Log.String(), "so it is not repaired: check the node")
	a.Node.Stuck = nil
	a.Finish()
	require.Zero(t, a.Tally)
}

func TestSlowNodeGetsTimeToCatchUp(t *testing.T) {
	a := newArena(t)
	a.Node.Stuck = a.Source.Fork(a.Source.Height())
	a.MineEmpty(10)
	a.Cheat.Submit(a.FromTip().CopyAll(), cheats.Offer{})
	a.Ticks(cheats.Window/2 - 1)
	a.Node.Stuck = nil
	a.Finish()
	require.Zero(t, a.Tally)
}

func TestChallengerConcedesOnceItsNodeAgrees(t *testing.T) {
	a := newArena(t)
	a.AllowFalseHistory()
	better := a.Source.Fork(a.Relay().Tip.Height)
	better.MineEmpty(a.Now(), 2*cheats.Window)
	a.Node.Stuck, a.Source = a.Source, better
	a.Cheat.Submit(a.FromTip().Copy(cheats.Window+cheats.Confirmations), cheats.Offer{})
	a.Round()
	a.Node.Stuck = nil
	a.Ticks(1)
	require.Equal(t, cheats.Tally{Disputes: 1, FalseChallenges: 1}, a.Tally)
	require.Equal(t, -a.RelayParams.Reward().Add(a.RelayParams.DisputeFee()).Int64(), a.Profit(), "no block was shown")
}

func TestOddTimesDoNotDisableTheWatcher(t *testing.T) {
	for name, times := range map[string][]time.Duration{
		"one at the limit":      {nakamoto.MaxFutureDrift},
		"a median at the limit": {nakamoto.MaxFutureDrift - time.Minute, 0, 0, 0, 0, 0, 0},
		"just over the median":  {-24 * time.Hour, -24 * time.Hour},
		"out of order":          {time.Hour, -time.Hour, 30 * time.Minute, -time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, func(p *relaytypes.RelayParams) { p.ResponseTime = 5 * time.Hour })
			mineOdd := func() {
				for _, offset := range times {
					if offset == 0 {
						offset = times[0]
					}
					a.Source.Mine(a.Now().Add(offset))
				}
			}
			mineOdd()
			a.Round()
			require.NoError(t, a.Cheat.Challenge(challengetypes.FormWhole))
			a.NextBlock(4 * time.Hour) // the verdict must not depend on when it is heard
			a.Round()
			require.Equal(t, 1, a.Tally.FalseChallenges)

			a.AwaitListening()
			mineOdd()
			forge(a)
			a.Round()
			require.Equal(t, 2, a.Tally.Disputes)
			a.MustDeliver(a.Cheat.Account, &challengetypes.MsgConcede{Sender: a.Cheat.String(), DisputeId: 2})
			a.Finish()
		})
	}
}

func TestAfterAnIdleWeekASlowForkAndABogusRangeBothLose(t *testing.T) {
	for name, cheat := range map[string]func(*cheats.Arena){
		"a slow fork": func(a *cheats.Arena) { a.Cheat.Submit(a.FromTip().Mine(20), cheats.Offer{}) },
		"a bogus range": func(a *cheats.Arena) {
			a.Cheat.Submit(a.FromTip().Forge(cheats.NoWork).Inflate(1<<30).Mine(20), cheats.Offer{})
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, func(p *relaytypes.RelayParams) { p.MaxExtension = 10_000 })
			const week = 7 * 24 * 60
			for minute := range week {
				a.Source.Mine(a.Now().Add(time.Duration(minute) * time.Minute))
			}
			a.NextBlock(week * time.Minute)
			cheat(a)
			a.Finish()
			require.Equal(t, 1, a.Tally.Displacements+a.Tally.Convictions, "%+v", a.Tally)
			require.Zero(t, a.Tally.FalseChallenges)
		})
	}
}

func TestDeepReorganisationIsRepairedAndMintsNothingTwice(t *testing.T) {
	a := newArena(t)
	const amount = 500 * testpeg.DOGE
	bridge := a.Open(2*amount, testpeg.ByMemo)
	lock := a.Send(a.Source.To(bridge.Head, amount), a.LockMemo(a.Hodler.Address, 0))
	height := a.Source.Height()
	a.Finish()
	a.Report(lock)

	a.AllowFalseHistory()
	depth := a.Source.Height() - height + 1
	a.Source = a.Source.Fork(height - 1)
	a.MineEmpty(int(depth))
	a.Mine(lock)
	a.Finish()
	require.Equal(t, cheats.Tally{Cuts: 1}, a.Tally)
	require.Zero(t, a.Bridge(bridge.Id).Held.Int64())
	a.Report(lock)
	a.RequireRefused(bridgetypes.ErrAlreadyReported, a.Reporter, a.ReportMsg(lock))
	require.Equal(t, amount, a.Bridge(bridge.Id).Held.Int64())
	require.Equal(t, amount, a.TokenBalance(a.Hodler))
}

func TestTracesTooLongToProveCostTheWatcherNothing(t *testing.T) {
	slow.Test(t)
	a := newArena(t, func(p *relaytypes.RelayParams) { p.MaxExtension = 2 * evidence.MaxProvenBlocks })
	for i := range evidence.MaxProvenBlocks + 10 {
		a.Source.Mine(a.Now().Add(time.Duration(i) * time.Second))
	}
	a.NextBlock(evidence.MaxProvenBlocks*time.Second + time.Minute)
	honest := a.FromTip().CopyAll()
	a.Cheat.Submit(honest, cheats.Offer{})
	a.Idle(cheats.Window - 1)
	a.Round()
	require.Zero(t, a.Tally, "a true extension is not challenged")

	// The cheat drops that one, and has a forgery with the same start accepted as a proposal.
	a.Stop()
	require.NoError(t, a.Cheat.Challenge(challengetypes.FormBisection))
	a.Cheat.Submit(honest.Forge(cheats.NoWork).Mine(cheats.Confirmations), cheats.Offer{Kind: relaytypes.KindProposal})
	a.Cheat.MaxMoves = 0
	a.Ticks(2*cheats.Window + 1)
	a.Start()
	a.Round()
	require.Empty(t, a.Relay().Backtracks)
	require.Equal(t, a.Relayer.String(), a.Relay().Proposal.Relayer)
}

func TestRestartDoesNotReadTheWholeHistoryAgain(t *testing.T) {
	a := newArena(t, longCap)
	a.MineEmpty(900)
	a.Finish()
	a.Round()
	served := func() int {
		a.Node.Served = 0
		a.Start()
		a.Round()
		return a.Node.Served
	}
	require.Less(t, served(), 50)
	a.Config.Dir = t.TempDir()
	require.Greater(t, served(), 900)
}
