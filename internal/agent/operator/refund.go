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

// paidByOthers returns the bridges that will mint no more, have an address for refunds, and hold a
// coin that the Operator did not put there.
func (r *round) paidByOthers(ctx context.Context) (bridges []*bridgetypes.Bridge, _ error) {
	live := map[uint32]*bridgetypes.Bridge{}
	for i, bridge := range r.bridges {
		live[r.keys.heads[bridge.Head]] = &r.bridges[i]
	}
	seen := map[uint32]bool{coinbook.FeeKey: true}
	for _, coin := range r.outbox.purse.coins {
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
		if bridge.Operator == r.env.Sender.Address() && hasMinted(bridge) && refundAddress(bridge) != "" {
			bridges = append(bridges, bridge)
		}
	}
	return bridges, nil
}

// hasMinted reports whether a bridge has minted all that it ever will, which may be nothing.
func hasMinted(b *bridgetypes.Bridge) bool {
	return b.Status == bridgetypes.BridgeCrossed || b.Status == bridgetypes.BridgeEmptied || b.Status == bridgetypes.BridgeClosed
}

// refundAddress is empty unless the Crosser named one. The inputs of a payment would not do: they may
// be an exchange's.
func refundAddress(b *bridgetypes.Bridge) string {
	if b.Registration == nil {
		return ""
	}
	return b.Registration.RefundAddress
}

// closedBridge returns the bridge of a key that is the head of none of r.bridges, or else a zero one.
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

// sortCoins tells the coins that back a bridge from those that others paid and that minted nothing. The
// bridge must have minted all that it will.
func (r *round) sortCoins(ctx context.Context, head uint32) (locked, late []coinbook.Coin, err error) {
	for _, coin := range r.outbox.purse.of(head) {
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
	for _, coin := range r.outbox.purse.coins {
		if minted, known := r.minted[coin.OutPoint()]; known {
			kept[coin.OutPoint()] = minted
		}
	}
	r.minted = kept
}

// refundSurplus returns what was paid above a bridge's capacity. Less than the capacity had been paid
// before the last payment, so the largest one covers the surplus.
func (r *round) refundSurplus(ctx context.Context, bridge *bridgetypes.Bridge) error {
	if !hasMinted(bridge) || refundAddress(bridge) == "" || bridge.Registration.LargestPayment == nil {
		return nil
	}
	surplus, largest := bridge.Registration.Paid.Sub(bridge.Ledger.Minted), bridge.Registration.LargestPayment
	if !surplus.IsPositive() || !surplus.IsInt64() {
		return nil
	}
	locked, _, err := r.sortCoins(ctx, r.keys.heads[bridge.Head])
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

// refundLate returns the payments that minted nothing, once they are as deep as the relay asks.
func (r *round) refundLate(ctx context.Context, bridge *bridgetypes.Bridge) error {
	// A withdrawal that ended during this round's reads is in neither the bridge's figures nor the list.
	unlisted := bridge.Ledger.Owed
	for _, w := range r.owed {
		if w.BridgeId == bridge.Id {
			unlisted = unlisted.Sub(w.Amount)
		}
	}
	if unlisted.IsPositive() {
		return nil
	}
	_, late, err := r.sortCoins(ctx, r.keys.heads[bridge.Head])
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

// refund returns an amount out of some coins of a head, unless the head needs it. Coins that made up
// for a shortfall look like a late payment.
func (r *round) refund(ctx context.Context, bridge *bridgetypes.Bridge, coins []coinbook.Coin, amount int64, what string) error {
	if amount == 0 {
		return nil
	}
	head := r.keys.heads[bridge.Head]
	spare := sum(r.outbox.purse.of(head)) - bridge.Locked.Int64()
	for _, w := range r.unpaid() {
		if w.BridgeId == bridge.Id {
			spare -= w.Amount.Int64()
		}
	}
	if spare < amount {
		return nil
	}
	// What collateral has paid for is the Operator's, and so is a top-up that came too late to stop a claim.
	if compensated := bridge.Ledger.Compensated.Int64(); compensated >= r.policy.MinOutput() && spare-compensated < amount {
		r.raise(alerts.Warning("refund_withheld", "%s at the head of bridge %d may be your own top-up: if it is the Crosser's, return it to %s by hand",
			r.coins(amount), bridge.Id, refundAddress(bridge)))
		return nil
	}
	script, err := r.keys.network.AddressScript(refundAddress(bridge))
	if err != nil {
		return err
	}
	signed, err := wallet.Refund(r.outbox.purse.funds(head, coins, r.outbox.fees), amount, script)
	if err == nil {
		err = r.issue(ctx, signed, nil, what, "bridge", bridge.Id, "amount", r.coins(amount), "to", refundAddress(bridge))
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
