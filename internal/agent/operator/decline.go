package operator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// defaultDeclineAfter outlasts the 25 hours in which a pool's daily limit frees up.
	defaultDeclineAfter = 26 * time.Hour
	// maxMsgsPerTx bounds the declines or retirements of one round, which go in one transaction.
	maxMsgsPerTx = 50
)

// chooseDeclines returns the declines of the later payments that can never mint, or have waited too long for room.
// It declines none that it could not refund, since a payment that waits may at least still mint.
func (r *round) chooseDeclines(bridge *bridgetypes.Bridge, held headCoins) (declines []*bridgetypes.MsgDecline, _ error) {
	if len(held.waiting) == 0 || refundAddress(bridge) == "" || sum(held.spendable()) < r.mustHold(bridge) {
		return nil, nil
	}
	price, err := r.peg.Price(*bridge)
	if err != nil {
		return nil, err
	}
	pool, patience := r.openPool(bridge.PoolID()), int64(r.config.DeclineAfter/r.relay.Params.BlockInterval)
	for _, payment := range held.waiting {
		value := math.NewInt(payment.Value)
		switch {
		case !payment.reported:
			continue
		case pool == nil, value.GT(r.peg.Params.MaxCapacity()), bridge.ShareLaterPayment(r.peg.Params, value).Received.IsZero():
		case value.LTE(pool.RoomAt(*bridge, r.peg.Params, price, r.relay.Now.Time)):
			continue // the next report of it mints
		case int64(r.node.Height)-int64(payment.Height) < patience:
			r.raise(alerts.Warning("no_room", "a later payment of %s to bridge %d waits for room in pool %d, and is refunded if none comes",
				r.formatCoins(payment.Value), bridge.Id, pool.Id))
			continue
		}
		declines = append(declines, r.declineOf(bridge, payment))
	}
	return declines, nil
}

// openPool returns a pool, or nil if it is closed.
func (r *round) openPool(id uint64) *bridgetypes.Pool {
	if i := slices.IndexFunc(r.pools, func(pool bridgetypes.Pool) bool { return pool.Id == id }); i >= 0 {
		return &r.pools[i]
	}
	return nil
}

func (r *round) declineOf(bridge *bridgetypes.Bridge, payment waitingPayment) *bridgetypes.MsgDecline {
	return &bridgetypes.MsgDecline{Operator: r.env.Sender.Address(), BridgeId: bridge.Id, Txid: payment.Txid.String(), OutputIndex: payment.Index}
}

// decline sends the first declines. A payment is refunded only once a later reading of the host shows it declined.
func (r *round) decline(ctx context.Context, declines []*bridgetypes.MsgDecline) error {
	declines = declines[:min(len(declines), maxMsgsPerTx)]
	if len(declines) == 0 {
		return nil
	}
	msgs := make([]sdk.Msg, len(declines))
	for i, msg := range declines {
		msgs[i] = msg
	}
	if _, err := r.env.Sender.Send(ctx, msgs...); err != nil {
		return fmt.Errorf("decline later payments: %w", err)
	}
	for _, msg := range declines {
		r.env.Log.Info("declined a later payment", "bridge", msg.BridgeId, "txid", msg.Txid, "output", msg.OutputIndex)
	}
	return nil
}
