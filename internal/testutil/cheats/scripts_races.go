package cheats

import (
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// races get in ahead of the watcher's moves, or use the time that those take.
func races() []Script {
	repaired, takenOver := Tally{Cuts: 1}, Tally{Disputes: 2, FalseChallenges: 1, Convictions: 1}
	longCap := func(p *relaytypes.RelayParams) { p.MaxExtension = 1000 }
	manyConfirmations := func(p *relaytypes.RelayParams) { p.Confirmations = 2 * Window }
	return []Script{
		{Name: "a forger that keeps displacing itself", Play: selfDisplacing, Outcome: Tally{Displacements: 1, Disputes: 1, Convictions: 1}},
		{Name: "a forger that challenges itself", Outcome: takenOver, Play: func(a *Arena) {
			a.Cheat.Submit(a.FromTip().Forge(NoWork).Outgrow(), Offer{})
			a.Cheat.acquitItself()
			a.Idle(2) // by now the true chain is the heavier
		}},
		{Name: "a Relayer of true blocks that challenges itself", Outcome: Tally{Disputes: 1, FalseChallenges: 1}, Play: func(a *Arena) {
			a.Cheat.Submit(a.FromTip().CopyAll(), Offer{})
			a.Cheat.acquitItself()
		}},
		{Name: "a light valid fork that challenges itself, as bait", Outcome: Tally{Disputes: 1, FalseChallenges: 1}, Play: func(a *Arena) {
			a.Cheat.Submit(a.FromTip().Mine(1+Confirmations), Offer{})
			a.Cheat.acquitItself()
		}},
		{Name: "a commitment to the very tip", Relay: manyConfirmations, Outcome: convicted, Play: func(a *Arena) {
			a.Cheat.Submit(a.unconfirmed(), Offer{})
		}},
		{Name: "a commitment to the very tip that challenges itself", Relay: manyConfirmations, Outcome: takenOver, Play: func(a *Arena) {
			a.Cheat.Submit(a.unconfirmed(), Offer{})
			a.Cheat.acquitItself()
		}},
		{
			Name: "a light backtrack against a proven history", Relay: func(p *relaytypes.RelayParams) { p.RequireEvidence = true },
			Play: func(a *Arena) {
				_, err := a.Cheat.Try(a.Branch(a.Source.Checkpoint()).Copy(1+Confirmations), backtrack)
				require.ErrorIs(a.T, err, relaytypes.ErrBacktrackLight)
			},
		},
		{Name: "a needless backtrack that stays one block ahead of each defence", Play: stayingAhead, Outcome: Tally{Cancellations: 1, Convictions: 1}},
		{Name: "a true stale backtrack in the repair's place", Relay: longCap, Play: staleRepair, Outcome: Tally{Displacements: 1, Fines: 1, Cuts: 1}},
		{Name: "true stale backtracks in every place below the repair", Relay: longCap, Play: crowdingOut, Outcome: outweighed(relaytypes.MaxBacktracks)},
		{Name: "a minority fork that passes the repair's trace", Outcome: repaired, Play: func(a *Arena) {
			fork := a.AcceptUnwatched(a.FromTip().Mine(1 + Confirmations))
			a.Start()
			a.Round()
			repairedTo := a.Source.Height()
			a.Ticks(2)
			require.NoError(a.T, a.Cheat.Defend(fork.Mine(int(repairedTo-fork.Last().Height)+1)))
		}},
		{Name: "a lighter fork from a lower base, just ahead of the repair", Play: underminingFork(Offer{}), Outcome: outweighed(1)},
		{Name: "the same on a history that is a proven fork", Play: underminingFork(Offer{Proven: true}), Outcome: outweighed(1)},
		{Name: "a forged lock reported under a deep repair", Play: reportUnderDeepRepair, Outcome: Tally{Objections: 1, Cuts: 1}},
		{Name: "a range challenge to a submission that a halt has held", Play: afterAHalt},
	}
}

// outweighed is the outcome of a repair that cancels that many lower backtracks.
func outweighed(backtracks int) Tally {
	return Tally{Cuts: 1, Cancellations: backtracks, Convictions: backtracks}
}

// acquitItself challenges the pending extension, and concedes as the Challenger.
func (c *Cheat) acquitItself() {
	require.NoError(c.arena.T, c.Challenge(challengetypes.FormWhole))
	require.NoError(c.arena.T, c.Concede(c.arena.Relay().Contests[0].DisputeId))
}

// unconfirmed commits to the whole true chain, under a made-up witness.
func (a *Arena) unconfirmed() *Branch {
	b := a.FromTip().CopyAll()
	for range a.RelayParams.Confirmations {
		b.Forge(NoWork)
	}
	return b
}

// selfDisplacing replaces its forgery ahead of each move of the watcher's, by one that says it is stale.
func selfDisplacing(a *Arena) {
	var id uint64
	var claimed uint32
	replace := func([]sdk.Msg) error {
		claimed += 100
		b := a.FromTip().Forge(NoWork).Inflate(claimed)
		for i := range b.states[0].Times {
			b.states[0].Times[i] = b.base.Time()
		}
		b.states[0].Times[0] = 1 // makes it stale, and leaves the median alone
		if next, err := a.Cheat.Try(b.Mine(Confirmations), Offer{Displaces: id}); err == nil {
			id = next
		}
		return nil
	}
	_ = replace(nil)
	a.Intercept = replace
}

// stayingAhead would cut the history short. It confirms its backtrack just enough to beat each defence.
func stayingAhead(a *Arena) {
	a.Ticks(3 * Window)
	b := a.Branch(a.Source.Checkpoint()).Copy(1 + Confirmations)
	id := a.Cheat.Submit(b, backtrack)
	a.Intercept = func([]sdk.Msg) error {
		_ = a.Cheat.Confirm(id, a.Branch(b.Last()).Copy(2))
		b.Copy(2)
		return nil
	}
	for range 2 {
		_ = a.TryRound()
	}
	a.Intercept = nil
	require.Empty(a.T, a.Relay().Backtracks)
}

func staleRepair(a *Arena) {
	base := a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow()).base
	a.Ticks(5 * Window)
	id := a.Cheat.Submit(a.Branch(base).Copy(1+Confirmations), backtrack)
	_, err := a.Cheat.Try(a.Branch(base).Copy(1+Confirmations+int(a.RelayParams.Recency)), Offer{Kind: relaytypes.KindBacktrack, Displaces: id})
	require.ErrorIs(a.T, err, relaytypes.ErrDoesNotDisplace, "it renewed its window")
	a.Start()
}

// crowdingOut takes every place for a backtrack with ones that the true part of the history cannot cancel.
func crowdingOut(a *Arena) {
	a.Stop()
	for range relaytypes.MaxBacktracks {
		a.AcceptUnwatched(a.FromTip().Copy(1 + Confirmations))
	}
	history := a.History()
	a.AcceptUnwatched(a.FromTip().Forge(NoWork).Outgrow())
	for _, commitment := range history[len(history)-relaytypes.MaxBacktracks:] {
		a.Cheat.Submit(a.Branch(a.Source.State(commitment.FirstHeight-1)).Copy(2*relaytypes.MaxBacktracks), backtrack)
	}
	a.Start()
	a.Ticks(2)
	backtracks := a.Relay().Backtracks
	require.Len(a.T, backtracks, 1)
	require.Equal(a.T, a.Relayer.String(), backtracks[0].Relayer)
}

// underminingFork has a valid fork accepted, and offers more of it from a true commitment further down, which the
// true part of the history is too light to cancel.
func underminingFork(offer Offer) func(*Arena) {
	return func(a *Arena) {
		a.Stop()
		lower := a.FromTip()
		for _, b := range []func() *Branch{
			func() *Branch { return a.FromTip().Copy(1 + Confirmations) },
			func() *Branch { return a.FromTip().Mine(1 + Confirmations) },
		} {
			a.Cheat.Submit(b(), offer)
			a.AwaitListening()
		}
		a.Cheat.Submit(lower.Copy(1).Mine(2*Confirmations), backtrack)
		a.Start()
	}
}

func reportUnderDeepRepair(a *Arena) {
	const amount = 1000 * testpeg.DOGE
	bridge := a.Open(amount)
	lock := a.Source.Fund(a.Source.To(bridge.Head, amount))
	forgery := a.AcceptUnwatched(a.FromTip().Forge(NoWork, lock).Outgrow())
	a.Idle(Cap)
	a.Round()
	require.NoError(a.T, a.Cheat.Object())
	a.Until("a deep backtrack", func() bool { return len(a.Relay().Backtracks) > 0 })
	a.Register(bridge, amount)
	a.RequireRefused(relaytypes.ErrPaused, a.Cheat.Account, &bridgetypes.MsgReport{Reporter: a.Cheat.String(), PegId: a.Peg.Id, Proof: forgery.Prove(lock)})
}

// afterAHalt waits for the watcher's submission to run an hour late, so as to have it fined.
func afterAHalt(a *Arena) {
	a.Intercept = func([]sdk.Msg) error {
		for minute := range 60 {
			a.Source.Mine(a.Now().Add(time.Duration(minute) * time.Minute))
		}
		a.NextBlock(time.Hour)
		a.Intercept = nil
		return nil
	}
	a.Round()
	require.Nil(a.T, a.Relay().Submission, "there is a stale submission to displace")
}
