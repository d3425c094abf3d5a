package cheats

import (
	"fmt"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var convicted = Tally{Disputes: 1, Convictions: 1}

// forged is a script that submits one unproven extension and is convicted for it.
func forged(name string, forge func(*Branch) *Branch) Script {
	return Script{Name: name, Outcome: convicted, Play: func(a *Arena) { a.Cheat.Submit(forge(a.FromTip()), Offer{}) }}
}

// forgeries are traces that break a rule.
func forgeries() []Script {
	scripts := []Script{
		forged("no work at the start", func(b *Branch) *Branch { return b.Forge(NoWork).Outgrow() }),
		forged("no work in the middle", func(b *Branch) *Branch { return b.Copy(3).Forge(NoWork).Outgrow() }),
		forged("no work at the end", func(b *Branch) *Branch { return b.Copy(Window).Forge(NoWork).Mine(Confirmations) }),
		forged("wrong bits", func(b *Branch) *Branch { return b.Copy(2).Forge(WrongBits).Outgrow() }),
		forged("a broken link", func(b *Branch) *Branch { return b.Copy(2).Forge(BrokenLink).Outgrow() }),
		forged("inflated work", func(b *Branch) *Branch { return b.Copy(2).Inflate(100).CopyAll() }),
		forged("a false block under a true last state", func(b *Branch) *Branch { return b.CopyAll().ReplaceWithForgery(2) }),
		forged("a valid sample, then no work", func(b *Branch) *Branch { return b.Mine(Confirmations + 1).Forge(NoWork).Outgrow() }),
		forged("a range in the future", func(b *Branch) *Branch { return b.CopyAll().Forge(NoWork).Mine(30) }),
		{Name: "a range years in the future", Play: yearsAhead},
		{Name: "a forged lock", Play: forgedLock, Outcome: convicted},
		{Name: "a forgery that claims little work", Outcome: Tally{Displacements: 1}, Play: func(a *Arena) {
			a.Cheat.Submit(a.FromTip().Forge(NoWork).Mine(Confirmations), Offer{})
		}},
		{Name: "a false confirmation witness", Play: func(a *Arena) {
			b := a.FromTip().Copy(Window).Forge(NoWork).Mine(Confirmations - 1)
			id := a.Cheat.Submit(b, Offer{})
			a.AwaitListening()
			history := a.History()
			require.Equal(a.T, id, history[len(history)-1].SubmissionId, "a true commitment is let in")
		}},
	}
	// A trace this long takes two openings, then a sample, and then the rest.
	for maxMoves := range 4 {
		scripts = append(scripts, Script{
			Name: fmt.Sprintf("a forger silent after %d moves", maxMoves), Outcome: convicted,
			Relay: func(p *relaytypes.RelayParams) { p.MaxExtension = 1000 },
			Play: func(a *Arena) {
				a.Cheat.MaxMoves = maxMoves
				a.Cheat.Submit(a.FromTip().Mine(Confirmations+1).Forge(NoWork).Mine(600), Offer{})
			},
		})
	}
	return scripts
}

func yearsAhead(a *Arena) {
	b := a.FromTip().CopyAll()
	future := a.Now().Add(3 * 365 * 24 * time.Hour)
	b.states[b.Len()-1].Times[0] = uint32(future.Unix())
	msg := a.SubmitStatesMsg(b.base, b.states[:Window], b.states[Window:])
	msg.Relayer = a.Cheat.String()
	a.RequireRefused(relaytypes.ErrInvalidTrace, a.Cheat.Account, msg, "after latest_time")
	msg.LatestTime = future.Unix()
	a.RequireRefused(relaytypes.ErrFutureTime, a.Cheat.Account, msg)
}

func forgedLock(a *Arena) {
	const amount = 1000 * testpeg.DOGE
	bridge := a.Open(amount)
	a.Register(bridge, amount)
	lock := a.Source.Fund(a.Source.To(bridge.Head, amount))
	b := a.FromTip().Forge(NoWork, lock).Outgrow()
	a.Cheat.Submit(b, Offer{})
	for range 3 * Window {
		a.RequireRefused(relaytypes.ErrNotInHistory, a.Cheat.Account, &bridgetypes.MsgReport{Reporter: a.Cheat.String(), PegId: a.Peg.Id, Proof: b.Prove(lock)})
		a.Ticks(1)
	}
	require.Zero(a.T, a.TokenBalance(a.Hodler))
}
