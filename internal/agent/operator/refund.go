package operator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// A refund spends the very outputs that it returns, so it cannot be made twice.

// maxRefundInputs keeps one refund from taking all the room for pending transactions.
const maxRefundInputs = 100

// errWithheld says that a refund is left to the owner, whom an alert has told.
var errWithheld = errors.New("the refund is withheld")

// refundAddress returns the address that the Crosser named for refunds, or "". The addresses of the payment's
// inputs are no substitute, because they may belong to an exchange.
func refundAddress(b *bridgetypes.Bridge) string {
	if b.Registration == nil {
		return ""
	}
	return b.Registration.RefundAddress
}

// refundSurplus refunds what was paid above a bridge's capacity. Less than the capacity had been paid before the
// last payment, so the largest payment covers the surplus.
func (r *round) refundSurplus(ctx context.Context, bridge *bridgetypes.Bridge) error {
	if !isPastCrossing(bridge) || refundAddress(bridge) == "" || bridge.Registration.LargestPayment == nil {
		return nil
	}
	surplus, largest := bridge.Surplus(), bridge.Registration.LargestPayment
	if !surplus.IsPositive() || !surplus.IsInt64() {
		return nil
	}
	held, err := r.classifyCoins(ctx, bridge)
	if err != nil {
		return err
	}
	coins := slices.DeleteFunc(slices.Clone(held.crossed), func(coin coinbook.Coin) bool { return coin.Txid.String() != largest.Txid })
	if !largest.Amount.IsInt64() || sum(coins) != largest.Amount.Int64() {
		return nil
	}
	sortLargestFirst(coins)
	for len(coins) > 1 && sum(coins[:len(coins)-1]) >= surplus.Int64() {
		coins = coins[:len(coins)-1]
	}
	return r.refund(ctx, bridge, held, coins, surplus.Int64(), "refunded a surplus")
}

// refundLate refunds the payments that will never mint, once they have as many confirmations as the relay requires.
// It reports whether one still lacks those.
func (r *round) refundLate(ctx context.Context, bridge *bridgetypes.Bridge) (unconfirmed bool, _ error) {
	held, err := r.classifyCoins(ctx, bridge)
	if err != nil {
		return false, err
	}
	var due []coinbook.Coin
	for _, coin := range held.late {
		switch {
		case coin.Value < r.policy.MinOutput():
		case r.isConfirmed(coin):
			due = append(due, coin)
		default:
			unconfirmed = true
		}
	}
	if len(due) == 0 {
		return unconfirmed, nil
	}
	if err := r.checkUnchanged(ctx, bridge); err != nil {
		return unconfirmed, err
	}
	sortLargestFirst(due)
	due = due[:min(len(due), maxRefundInputs)]
	return unconfirmed, r.refund(ctx, bridge, held, due, sum(due), "refunded a late payment")
}

func (r *round) isConfirmed(coin coinbook.Coin) bool {
	return coin.Height != 0 && coin.Height+r.relay.Params.Confirmations <= r.node.Height
}

// refund pays an amount back out of some coins of a head, unless the head needs it. That check matters because
// coins which made up for a shortfall look like a late payment.
func (r *round) refund(ctx context.Context, bridge *bridgetypes.Bridge, held headCoins, coins []coinbook.Coin, amount int64, what string) error {
	spare := sum(held.spendable()) - r.mustHold(bridge)
	if spare < amount {
		return nil
	}
	// Coins for which Hodlers have taken collateral belong to the Operator. So does a top-up that came too late
	// to stop that claim. At a pool's head a top-up has the own memo, and cannot be mistaken.
	if compensated := bridge.Ledger.Compensated.Int64(); bridge.Pool == nil && compensated >= r.policy.MinOutput() && spare-compensated < amount {
		r.raise(alerts.Warning("refund_withheld",
			"%s at the head of bridge %d may be your own top-up: take it with `wowd agent sweep ADDRESS --bridge %[2]d --unminted`, and return to %s what is the Crosser's",
			r.formatCoins(amount), bridge.Id, refundAddress(bridge)))
		return errWithheld
	}
	signed, err := r.payOutOfHead(bridge, coins, amount, refundAddress(bridge))
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, purpose{}, what, "bridge", bridge.Id, "amount", r.formatCoins(amount), "to", refundAddress(bridge))
	}
	if err == nil || errors.Is(err, wallet.ErrDust) {
		return nil
	}
	return fmt.Errorf("refund from bridge %d: %w", bridge.Id, err)
}

// payOutOfHead spends coins, pays an amount less the fee to an address, and returns the rest to the bridge's head.
func (r *round) payOutOfHead(bridge *bridgetypes.Bridge, coins []coinbook.Coin, amount int64, to string) (*wallet.Signed, error) {
	script, err := r.keys.network.AddressScript(to)
	if err != nil {
		return nil, err
	}
	return wallet.Refund(r.outbox.unspent.funds(r.keyOf(bridge), coins, r.outbox.fees), amount, script)
}

func sum(coins []coinbook.Coin) (total int64) {
	for _, coin := range coins {
		total += coin.Value
	}
	return total
}

func sortLargestFirst(coins []coinbook.Coin) {
	slices.SortStableFunc(coins, func(a, b coinbook.Coin) int { return cmp.Compare(b.Value, a.Value) })
}
