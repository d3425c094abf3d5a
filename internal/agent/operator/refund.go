package operator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// A refund spends the very outputs that it returns, so it cannot be made twice.

// maxRefundInputs keeps one refund from taking all the room for pending transactions.
const maxRefundInputs = 100

// bridgesToRefund returns the bridges that will mint no more, have an address for refunds, and hold a
// coin that the Operator did not put there.
func (r *round) bridgesToRefund(ctx context.Context) (bridges []*bridgetypes.Bridge, _ error) {
	live := map[uint32]*bridgetypes.Bridge{}
	for i, bridge := range r.bridges {
		live[r.keys.heads[bridge.Head]] = &r.bridges[i]
	}
	seen := map[uint32]bool{coinbook.FeeKey: true}
	for _, coin := range r.outbox.unspent.coins {
		if coin.Own || seen[coin.Key] || coin.Key > r.keys.Used() {
			continue
		}
		seen[coin.Key] = true
		bridge := live[coin.Key]
		if bridge == nil {
			closed, err := r.closedBridge(ctx, coin.Key)
			if err != nil {
				return bridges, err
			}
			bridge = &closed
		}
		if bridge.Operator == r.env.Sender.Address() && hasFinishedMinting(bridge) && refundAddress(bridge) != "" {
			bridges = append(bridges, bridge)
		}
	}
	return bridges, nil
}

// hasFinishedMinting reports whether a bridge has minted all that it ever will, which may be nothing.
func hasFinishedMinting(b *bridgetypes.Bridge) bool {
	return b.Status == bridgetypes.BridgeCrossed || b.Status == bridgetypes.BridgeEmptied || b.Status == bridgetypes.BridgeClosed
}

// refundAddress returns the address that the Crosser named for refunds, or "". The addresses of the payment's
// inputs are no substitute, because they may belong to an exchange.
func refundAddress(b *bridgetypes.Bridge) string {
	if b.Registration == nil {
		return ""
	}
	return b.Registration.RefundAddress
}

// closedBridge looks up the bridge of a key that is not the head of any of r.bridges. It returns a zero bridge
// unless that bridge is closed.
func (r *round) closedBridge(ctx context.Context, key uint32) (bridgetypes.Bridge, error) {
	if bridge, known := r.closed[key]; known {
		return bridge, nil
	}
	head := r.keys.derived[key].Address(r.keys.network)
	res, err := r.env.Host.Bridge.BridgeByHead(ctx, &bridgetypes.QueryBridgeByHeadRequest{PegId: r.peg.Id, Head: head})
	if err != nil {
		return bridgetypes.Bridge{}, fmt.Errorf("look up head %s: %w", head, err)
	}
	if res.Bridge.Status == bridgetypes.BridgeClosed {
		r.closed[key] = res.Bridge
	}
	return r.closed[key], nil
}

// classifyCoins divides a head's coins into those that back the bridge, and those that others paid but that minted
// nothing. The bridge must have finished minting.
func (r *round) classifyCoins(ctx context.Context, head uint32) (locked, late []coinbook.Coin, err error) {
	for _, coin := range r.outbox.unspent.of(head) {
		minted, known := r.minted[coin.OutPoint()]
		if !coin.Own && !known {
			if minted, err = r.env.Host.IsCredited(ctx, r.peg.Id, coin.OutPoint()); err != nil {
				return nil, nil, fmt.Errorf("look up output %s: %w", coin.OutPoint(), err)
			}
			r.minted[coin.OutPoint()] = minted
		}
		if coin.Own || minted {
			locked = append(locked, coin)
		} else {
			late = append(late, coin)
		}
	}
	return locked, late, nil
}

// forgetSpent keeps r.minted from growing for ever.
func (r *round) forgetSpent() {
	kept := map[wire.OutPoint]bool{}
	for _, coin := range r.outbox.unspent.coins {
		if minted, known := r.minted[coin.OutPoint()]; known {
			kept[coin.OutPoint()] = minted
		}
	}
	r.minted = kept
}

// refundSurplus refunds what was paid above a bridge's capacity. Less than the capacity had been paid before the
// last payment, so the largest payment covers the surplus.
func (r *round) refundSurplus(ctx context.Context, bridge *bridgetypes.Bridge) error {
	if !hasFinishedMinting(bridge) || refundAddress(bridge) == "" || bridge.Registration.LargestPayment == nil {
		return nil
	}
	surplus, largest := bridge.Registration.Paid.Sub(bridge.Ledger.Minted), bridge.Registration.LargestPayment
	if !surplus.IsPositive() || !surplus.IsInt64() {
		return nil
	}
	locked, _, err := r.classifyCoins(ctx, r.keys.heads[bridge.Head])
	if err != nil {
		return err
	}
	coins := slices.DeleteFunc(locked, func(coin coinbook.Coin) bool { return coin.Txid.String() != largest.Txid })
	if !largest.Amount.IsInt64() || sum(coins) != largest.Amount.Int64() {
		return nil
	}
	sortLargestFirst(coins)
	for len(coins) > 1 && sum(coins[:len(coins)-1]) >= surplus.Int64() {
		coins = coins[:len(coins)-1]
	}
	return r.refund(ctx, bridge, coins, surplus.Int64(), "refunded a surplus")
}

// refundLate refunds the payments that minted nothing, once they have as many confirmations as the relay requires.
func (r *round) refundLate(ctx context.Context, bridge *bridgetypes.Bridge) error {
	// A withdrawal that ended during this round's reads is in neither the bridge's totals nor the list, so the refund waits.
	unlisted := bridge.Ledger.Owed
	for _, w := range r.owed {
		if w.BridgeId == bridge.Id {
			unlisted = unlisted.Sub(w.Amount)
		}
	}
	if unlisted.IsPositive() {
		return nil
	}
	_, late, err := r.classifyCoins(ctx, r.keys.heads[bridge.Head])
	if err != nil {
		return err
	}
	late = slices.DeleteFunc(late, func(coin coinbook.Coin) bool {
		return coin.Height+r.relay.Params.Confirmations > r.node.Height || coin.Value < r.policy.MinOutput()
	})
	sortLargestFirst(late)
	late = late[:min(len(late), maxRefundInputs)]
	return r.refund(ctx, bridge, late, sum(late), "refunded a late payment")
}

// refund pays an amount back out of some coins of a head, unless the head needs it. That check matters because
// coins which made up for a shortfall look like a late payment.
func (r *round) refund(ctx context.Context, bridge *bridgetypes.Bridge, coins []coinbook.Coin, amount int64, what string) error {
	if amount == 0 {
		return nil
	}
	head := r.keys.heads[bridge.Head]
	spare := sum(r.outbox.unspent.of(head)) - bridge.Locked.Int64()
	for _, w := range r.unpaid() {
		if w.BridgeId == bridge.Id {
			spare -= w.Amount.Int64()
		}
	}
	if spare < amount {
		return nil
	}
	// Coins for which Hodlers have taken collateral belong to the Operator. So does a top-up that came too late
	// to stop that claim.
	if compensated := bridge.Ledger.Compensated.Int64(); compensated >= r.policy.MinOutput() && spare-compensated < amount {
		r.raise(alerts.Warning("refund_withheld", "%s at the head of bridge %d may be your own top-up: if it is the Crosser's, return it to %s by hand",
			r.formatCoins(amount), bridge.Id, refundAddress(bridge)))
		return nil
	}
	script, err := r.keys.network.AddressScript(refundAddress(bridge))
	if err != nil {
		return err
	}
	signed, err := wallet.Refund(r.outbox.unspent.funds(head, coins, r.outbox.fees), amount, script)
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, nil, what, "bridge", bridge.Id, "amount", r.formatCoins(amount), "to", refundAddress(bridge))
	}
	if err == nil || errors.Is(err, wallet.ErrDust) {
		return nil
	}
	return fmt.Errorf("refund from bridge %d: %w", bridge.Id, err)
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
