package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// headCoins divides a head's coins by whose they are.
type headCoins struct {
	// locked holds the Operator's change and the coins that minted. crossed holds those of them that counted towards
	// the crossing.
	locked, crossed []coinbook.Coin
	// given holds what another wallet has paid with the own memo. It never mints, and is nobody's to refund.
	given []coinbook.Coin
	// late holds what others have paid that will never mint.
	late []coinbook.Coin
	// waiting holds the later payments that may still mint.
	waiting []waitingPayment
}

type waitingPayment struct {
	coinbook.Coin
	// reported says that the peg knows of it, so it can be declined.
	reported bool
}

// backing returns the coins that are nobody else's.
func (h headCoins) backing() []coinbook.Coin { return slices.Concat(h.locked, h.given) }

// spendable returns all the coins that can no longer mint.
func (h headCoins) spendable() []coinbook.Coin { return slices.Concat(h.locked, h.given, h.late) }

// classifyCoins divides the coins of a bridge that is past its crossing.
func (r *round) classifyCoins(ctx context.Context, bridge *bridgetypes.Bridge) (held headCoins, _ error) {
	head, final := r.keyOf(bridge), map[wire.OutPoint]bridgetypes.Output{}
	for _, coin := range r.outbox.unspent.of(head) {
		if coin.Own {
			held.locked = append(held.locked, coin)
			continue
		}
		output, reported, err := r.lookUp(ctx, bridge, coin)
		if err != nil {
			return headCoins{}, fmt.Errorf("look up output %s: %w", coin.OutPoint(), err)
		}
		switch {
		case bridge.IsWaitingPayment(output):
			held.waiting = append(held.waiting, waitingPayment{coin, reported})
		case output.Credited && !output.Later:
			held.locked, held.crossed = append(held.locked, coin), append(held.crossed, coin)
		case output.Credited:
			held.locked = append(held.locked, coin)
		case output.Own:
			held.given = append(held.given, coin)
		default:
			held.late = append(held.late, coin)
		}
		if !bridge.IsWaitingPayment(output) {
			final[coin.OutPoint()] = output
		}
	}
	keepIf(r.outputs, head, final, len(final) > 0)
	return held, nil
}

// lookUp returns the peg's record of a coin, or else what a report would record before it mints anything.
func (r *round) lookUp(ctx context.Context, bridge *bridgetypes.Bridge, coin coinbook.Coin) (_ bridgetypes.Output, reported bool, _ error) {
	if output, known := r.outputs[coin.Key][coin.OutPoint()]; known {
		return output, true, nil
	}
	res, err := r.env.Host.Bridge.Output(ctx, &bridgetypes.QueryOutputRequest{PegId: r.peg.Id, Txid: coin.Txid.String(), Index: coin.Index})
	switch {
	case err == nil && res.Output.BridgeId == bridge.Id:
		return res.Output, true, nil
	case err == nil || errors.Is(err, bridgetypes.ErrOutputNotFound):
		return bridgetypes.Output{BridgeId: bridge.Id, Value: coin.Value, Own: coin.Marked && bridge.Pool != nil}, false, nil
	}
	return bridgetypes.Output{}, false, err
}

// mustHold returns what a head needs for its tokens and its unpaid withdrawals.
func (r *round) mustHold(bridge *bridgetypes.Bridge) int64 {
	needed := bridge.Locked.Int64()
	for _, w := range r.unpaid() {
		if w.BridgeId == bridge.Id {
			needed += w.Amount.Int64()
		}
	}
	return needed
}

// missingAt returns how much less a head holds than it must.
func (r *round) missingAt(ctx context.Context, bridge *bridgetypes.Bridge) (int64, error) {
	held, err := r.classifyCoins(ctx, bridge)
	immature, _ := r.book.Immature(r.keyOf(bridge))
	return max(r.mustHold(bridge)-sum(held.spendable())-immature, 0), err
}

// errChanged says that a bridge has changed since the round read it.
var errChanged = errors.New("the bridge has just changed")

// checkUnchanged makes sure that the round's record of a bridge, its list of withdrawals and the coins that it has
// classified all show the same moment. Otherwise a coin that has just minted, or is owed, could look spare.
func (r *round) checkUnchanged(ctx context.Context, bridge *bridgetypes.Bridge) error {
	res, err := r.env.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: bridge.Id})
	if err != nil {
		return fmt.Errorf("read bridge %d: %w", bridge.Id, err)
	}
	unlisted := bridge.Ledger.Owed
	for _, w := range r.owed {
		if w.BridgeId == bridge.Id {
			unlisted = unlisted.Sub(w.Amount)
		}
	}
	if res.Bridge.ChangedAt != bridge.ChangedAt || !unlisted.IsZero() {
		return errChanged
	}
	return nil
}
