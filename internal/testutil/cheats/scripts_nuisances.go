package cheats

import (
	"fmt"

	"github.com/stretchr/testify/require"

	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// nuisances try to stall the relay, or to wear the watcher out.
func nuisances() []Script {
	acquitted := Tally{Disputes: 1, FalseChallenges: 1}
	scripts := []Script{
		{Name: "a false challenge of the whole", Outcome: acquitted, Play: func(a *Arena) {
			a.Round()
			require.NoError(a.T, a.Cheat.Challenge(challengetypes.FormWhole))
		}},
		{Name: "a false challenge of a witness that is then orphaned", Outcome: acquitted, Play: func(a *Arena) {
			a.Round()
			a.Reorganise(Confirmations)
			require.NoError(a.T, a.Cheat.Challenge(challengetypes.FormBisection))
			a.Start()
		}},
		{Name: "one party on both sides", Play: bothSides, Outcome: Tally{Disputes: 3, FalseChallenges: 3}},
		{Name: "resubmitting to stall", Play: resubmitting, Outcome: Tally{Displacements: 3, Fines: 3}},
		{
			Name: "a flood of forgeries", Play: flood, Outcome: Tally{Disputes: 3, Convictions: 3},
			Relay: func(p *relaytypes.RelayParams) { p.ResponseTime = 8 * Window * Interval },
		},
		{Name: "a stack of submissions of every kind", Play: stack, Outcome: Tally{Disputes: 1, Convictions: 5, Cancellations: 4, Objections: 1}},
	}
	// A trace this long has the Challenger point twice, and then demand the rest.
	for maxMoves := range 4 {
		scripts = append(scripts, Script{
			Name: fmt.Sprintf("a false Challenger silent after %d moves", maxMoves), Outcome: acquitted,
			Relay: func(p *relaytypes.RelayParams) { p.MaxExtension = 1000 },
			Play: func(a *Arena) {
				a.MineEmpty(600)
				a.Round()
				a.Cheat.MaxMoves, a.Cheat.NodeChoice = maxMoves, 0.5
				require.NoError(a.T, a.Cheat.Challenge(challengetypes.FormBisection))
			},
		})
	}
	return scripts
}

// bothSides challenges its own true submission whenever it can. That costs it each time, and the
// history grows all the same.
func bothSides(a *Arena) {
	for range 3 {
		wealth, height := a.Wealth(a.Cheat.Account), a.Relay().Tip.Height
		a.Cheat.Submit(a.FromTip().CopyAll(), Offer{})
		a.Ticks(Window - 2)
		require.NoError(a.T, a.Cheat.Challenge(challengetypes.FormWhole))
		_, err := a.Cheat.Try(a.FromTip().CopyAll(), Offer{})
		require.ErrorIs(a.T, err, relaytypes.ErrEvidenceRequired)
		a.Round()
		a.AwaitListening()
		require.Greater(a.T, a.Relay().Tip.Height, height)
		require.Equal(a.T, wealth-a.RelayParams.DisputeFee().Int64(), a.Wealth(a.Cheat.Account))
	}
}

// resubmitting displaces its own stale submissions to renew the window, until the watcher's is there.
func resubmitting(a *Arena) {
	a.Idle(8 * Window)
	var id uint64
	for step := range 3 {
		id = a.Cheat.Submit(a.FromTip().Copy(1+Confirmations+step*int(a.RelayParams.Recency)), Offer{Displaces: id, Proven: step > 1})
	}
	a.Ticks(Window - 1)
	honest := a.Relay().Submission
	require.Equal(a.T, a.Relayer.String(), honest.Relayer)
	_, err := a.Cheat.Try(a.FromTip().CopyAll(), Offer{Displaces: honest.Id, Proven: true})
	require.ErrorIs(a.T, err, relaytypes.ErrDoesNotDisplace)
}

// flood forges at every opening and drags each dispute out, to tie up the watcher's deposits.
func flood(a *Arena) {
	a.Cheat.MaxMoves = 0
	safe := a.depositOf(a.Relayer).Amount
	for opening := range a.RelayParams.MaxOpenDisputes + 2 {
		_, err := a.Cheat.Try(a.FromTip().Forge(NoWork).Outgrow(), Offer{})
		if opening < a.RelayParams.MaxOpenDisputes {
			require.NoError(a.T, err)
			a.Round()
			_, err = a.Cheat.Try(a.FromTip().Forge(NoWork).Outgrow(), Offer{})
		}
		require.ErrorIs(a.T, err, relaytypes.ErrEvidenceRequired)
		a.Round()
		a.AwaitListening()
	}
	require.Len(a.T, a.Relay().Contests, int(a.RelayParams.MaxOpenDisputes))
	require.Equal(a.T, safe, a.depositOf(a.Relayer).Amount, "the watcher needed no more deposits than it keeps")
}

// stack has a forgery, a proposal and a fork from each of four bases pending at once.
func stack(a *Arena) {
	a.Ticks(3 * Window)
	a.AwaitListening()
	a.Cheat.Submit(a.FromTip().Forge(NoWork).Outgrow(), Offer{})
	a.Cheat.Submit(a.FromTip().Forge(NoWork).Outgrow(), Offer{Kind: relaytypes.KindProposal})
	for _, commitment := range a.History()[:4] {
		a.Cheat.Submit(a.Branch(a.Source.State(commitment.FirstHeight-1)).Mine(1+Confirmations), Offer{Kind: relaytypes.KindBacktrack})
	}
	a.Round()
	relay := a.Relay()
	require.True(a.T, relay.Submission == nil && relay.Proposal == nil && len(relay.Backtracks) == 0, "one round answers them all")
}
