package cheats

import (
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// forks are valid traces that are off the best chain, or stop far short of its tip. A watcher that disputed one
// would lose.
func forks() []Script {
	displaced, fined := Tally{Displacements: 1}, Tally{Displacements: 1, Fines: 1}
	stale := func(offer Offer) func(*Arena) {
		return func(a *Arena) {
			a.Idle(3 * Window)
			a.Cheat.Submit(a.FromTip().Copy(1+Confirmations), offer)
		}
	}
	private := func(offer Offer) func(*Arena) {
		return func(a *Arena) { a.Cheat.Submit(a.FromTip().Copy(1).Mine(1+Confirmations), offer) }
	}
	return []Script{
		{Name: "a short range that is recent", Play: func(a *Arena) { a.Cheat.Submit(a.FromTip().Copy(1+Confirmations), Offer{}) }},
		{Name: "a stale range", Play: stale(Offer{}), Outcome: fined},
		{Name: "a stale range, proven", Play: stale(Offer{Proven: true}), Outcome: fined},
		{Name: "a stale range with a witness padded to the cap", Outcome: fined, Play: paddedWitness},
		{Name: "a short private fork", Play: private(Offer{}), Outcome: displaced},
		{Name: "a short private fork, proven", Play: private(Offer{Proven: true}), Outcome: displaced},
		{Name: "a private fork hidden at the cap", Outcome: displaced, Play: func(a *Arena) {
			a.Idle(Cap + Window)
			a.Cheat.Submit(a.FromTip().Copy(Cap-1-Confirmations).Mine(1+Confirmations), Offer{})
		}},
		{Name: "a valid orphan", Outcome: displaced, Play: func(a *Arena) {
			orphaned := a.FromTip().CopyAll()
			a.Reorganise(1 + Confirmations)
			a.Cheat.Submit(orphaned, Offer{})
		}},
		{Name: "a range that is orphaned in its window", Outcome: displaced, Play: func(a *Arena) {
			a.Cheat.Submit(a.FromTip().CopyAll(), Offer{})
			a.Ticks(Window - 2)
			a.Reorganise(Window - 1 + Confirmations)
		}},
		{
			Name: "a private fork where evidence is required", Play: private(Offer{Proven: true}), Outcome: displaced,
			Relay: func(p *relaytypes.RelayParams) { p.RequireEvidence = true },
		},
	}
}

func paddedWitness(a *Arena) {
	a.Idle(3 * Window)
	b := a.FromTip().Copy(1).Forge(NoWork).Mine(Cap - 2)
	msg := a.SubmitStatesMsg(b.base, b.states[:1], b.states[1:])
	msg.Relayer = a.Cheat.String()
	a.MustDeliver(a.Cheat.Account, msg)
}
