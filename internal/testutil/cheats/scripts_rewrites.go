package cheats

import (
	"github.com/stretchr/testify/require"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var backtrack = Offer{Kind: relaytypes.KindBacktrack}

// rewrites attack a true history, or leave a false one while nobody watches.
func rewrites() []Script {
	cancelled, repaired := Tally{Cancellations: 1, Convictions: 1}, Tally{Cuts: 1}
	fromStart := func(a *Arena) *Branch { return a.Branch(a.Source.Checkpoint()) }
	return []Script{
		{Name: "a needless backtrack", Outcome: cancelled, Play: func(a *Arena) { a.Cheat.Submit(fromStart(a).CopyAll(), backtrack) }},
		{Name: "a needless backtrack with a block of its own", Outcome: cancelled, Play: func(a *Arena) {
			a.Cheat.Submit(fromStart(a).CopyAll().Mine(1), backtrack)
		}},
		{Name: "a backtrack to a private fork", Outcome: cancelled, Play: func(a *Arena) {
			a.Cheat.Submit(fromStart(a).Copy(2).Mine(1+Confirmations), backtrack)
		}},
		{Name: "a forged deep proposal", Outcome: Tally{Objections: 1}, Play: func(a *Arena) {
			a.Config.WatchOnly = true // or its next extension would stop the proposal
			a.Idle(2 * Cap)
			a.Cheat.Submit(fromStart(a).Copy(2).Forge(NoWork).Outgrow(), Offer{Kind: relaytypes.KindProposal})
			a.Ticks(3 * Window)
			a.Config.WatchOnly = false
			a.Start()
		}},
		{Name: "a forged proposal past the tip", Outcome: Tally{Objections: 1}, Play: func(a *Arena) {
			a.Config.WatchOnly = true
			a.Start()
			a.Cheat.Submit(a.FromTip().CopyAll().Forge(NoWork).Mine(2*Cap), Offer{Kind: relaytypes.KindProposal})
			a.Ticks(3 * Window)
			a.Config.WatchOnly = false
			a.Start()
		}},
		{Name: "a bogus commitment, withheld and extended", Play: extendedForgery, Outcome: repaired},
		{Name: "an unwatched false block under a true last state", Outcome: repaired, Play: func(a *Arena) {
			a.AcceptUnwatched(a.FromTip().CopyAll().ReplaceWithForgery(2))
			a.AcceptUnwatched(a.FromTip().CopyAll())
			a.Start()
		}},
		{Name: "an unwatched commitment that runs past the tip", Outcome: repaired, Play: func(a *Arena) {
			a.AcceptUnwatched(a.FromTip().CopyAll().Forge(NoWork).Mine(40))
			a.Start()
		}},
		{Name: "an unwatched private fork, then defended", Play: defendedFork, Outcome: repaired},
		{Name: "a false backtrack in the repair's place", Outcome: Tally{Displacements: 1, Cuts: 1}, Play: func(a *Arena) {
			forgery := a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
			a.Cheat.Submit(a.Branch(forgery.base).Mine(1+Confirmations), backtrack)
			a.Start()
		}},
		{Name: "a bait below the repair", Play: bait, Outcome: outweighed(1)},
		{Name: "a true proposal timed to undercut the repair", Play: undercut, Outcome: repaired},
		{Name: "a forgery left until it is deep", Outcome: repaired, Play: func(a *Arena) {
			a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
			a.Idle(Cap)
		}},
		{Name: "a deep forgery whose repair is objected to", Outcome: Tally{Objections: 1, Cuts: 1}, Play: func(a *Arena) {
			a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
			a.Idle(Cap)
			a.Round()
			require.NoError(a.T, a.Cheat.Object())
			a.Until("a deep backtrack", func() bool { return len(a.Relay().Backtracks) > 0 })
			require.Equal(a.T, relaytypes.KindDeepBacktrack, a.Relay().Backtracks[0].Kind)
		}},
	}
}

// extendedForgery never opens its trees, and keeps Verification busy all through the repair.
func extendedForgery(a *Arena) {
	a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
	a.AcceptUnwatched(a.FromTip().Outgrow())
	a.Cheat.Submit(a.FromTip().Mine(1).Outgrow(), Offer{})
	a.Ticks(2)
	a.Start()
	a.Round()
	a.AwaitListening()
	a.Cheat.Submit(a.FromTip().Mine(1).Outgrow(), Offer{})
	require.NotNil(a.T, a.Relay().Standing.Pause)
}

// defendedFork shows its valid fork, and all that it has mined since, against the repair.
func defendedFork(a *Arena) {
	fork := a.AcceptUnwatched(a.FromTip().Mine(1 + Confirmations))
	a.Start()
	a.Ticks(Window - 1)
	require.NoError(a.T, a.Cheat.Defend(fork.Mine(Window/2)))
	require.ErrorIs(a.T, a.Cheat.Defend(fork.Mine(1)), relaytypes.ErrDefenceShort)
}

// bait invites the watcher to displace a lower backtrack. Once the repair had made the history true,
// the cheat could cancel that replacement and have the watcher convicted.
func bait(a *Arena) {
	history := a.History()
	lower := a.Source.State(history[len(history)-1].FirstHeight - 1)
	a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
	a.Start()
	a.Ticks(3)
	a.Cheat.Submit(a.Branch(lower).Mine(Window+Confirmations), backtrack)
	a.Until("the repair", a.HistoryIsTrue)
	require.Empty(a.T, a.Relay().Backtracks)
}

// undercut would make the history true while the watcher's backtrack is pending, so that the cheat could cancel
// it.
func undercut(a *Arena) {
	forgery := a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
	a.Cheat.Submit(a.Branch(forgery.base).CopyAll(), Offer{Kind: relaytypes.KindProposal})
	a.Ticks(2*Window - 2)
	a.Start()
	a.Round()
	a.Until("the repair", a.HistoryIsTrue)
	require.Empty(a.T, a.Relay().Backtracks)
}
