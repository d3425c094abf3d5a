package relaytest

import (
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// Held returns the part of an account's deposit that is held for submissions and disputes.
func (w *World) Held(account testapp.Account) int64 { return w.DepositOf(account).Held.Int64() }

// Balances are the coins of the Relayer, the Watcher and the Cheat, deposits included, and the total supply.
type Balances struct{ Relayer, Watcher, Cheat, Supply int64 }

// Balances returns the present balances.
func (w *World) Balances() Balances {
	wealth := func(account testapp.Account) int64 {
		return w.StakeBalance(account) + w.DepositOf(account).Amount.Int64()
	}
	return Balances{wealth(w.Relayer), wealth(w.Watcher), wealth(w.Cheat), w.App.BankKeeper.GetSupply(w.Context(), app.NativeDenom).Amount.Int64()}
}

// RequireGains lets every takeover window end. It then checks how each balance has changed since before, and that
// no deposit is held.
func (w *World) RequireGains(before, gains Balances) {
	w.TB.Helper()
	w.AwaitTakeovers()
	now := w.Balances()
	require.Equal(w.TB, gains, Balances{now.Relayer - before.Relayer, now.Watcher - before.Watcher, now.Cheat - before.Cheat, now.Supply - before.Supply})
	for _, account := range []testapp.Account{w.Relayer, w.Watcher, w.Cheat} {
		require.Zero(w.TB, w.Held(account))
	}
}

// CheatConvicted is how the balances change when the Watcher convicts the Cheat.
var CheatConvicted = Balances{Watcher: Reward, Cheat: -Deposit, Supply: Reward - Deposit}

// LostChallenge returns how the balances change when the Cheat challenges the Relayer and loses, with that many
// blocks shown.
func LostChallenge(shown int64) Balances {
	paid := Reward + shown*BlockFee
	return Balances{Relayer: paid, Cheat: -paid - DisputeFee, Supply: -DisputeFee}
}

// AwaitTakeovers waits until none of the listed contests can be taken over any more.
func (w *World) AwaitTakeovers() {
	w.TB.Helper()
	for _, contest := range w.Relay().Contests {
		if contest.TakeoverEnd != nil {
			w.Reach(*contest.TakeoverEnd)
		}
	}
}
