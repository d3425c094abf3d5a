package reporter

import (
	"context"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// A payment is dust if it is less than the peg's minimum lock divided by dustPerMinLock, for each dustBytes of
	// its transaction. Anybody can send dust to a head, to make its Operator spend gas.
	dustPerMinLock = 100
	dustBytes      = 1000
)

// sendRule says when a Reporter sends a report.
type sendRule int

const (
	never sendRule = iota
	ifProfitable
	always
)

// sendRuleFor decides on a report, as far as that is possible without knowing its fee.
func (r *round) sendRuleFor(ctx context.Context, height uint32, tx *wire.MsgTx, found watchlist.Finding, settled []settlement) (sendRule, error) {
	if r.config.OthersOnly && !r.concernsOthers(found, settled) {
		return never, nil
	}
	if abandoned, err := r.concernsOnlyAbandoned(ctx, found, settled); abandoned || err != nil {
		return never, err
	}
	if !r.config.OwnOnly && r.config.Prices == nil {
		return always, nil
	}
	switch own, err := r.mattersToOwnBridge(ctx, height, tx, found, settled); {
	case own:
		return always, err
	case err != nil || r.config.OwnOnly:
		return never, err
	case takesCoins(found, settled):
		return always, nil // missing coins earn nothing, but they put every reward that was paid in WOW[y] at risk
	}
	return ifProfitable, nil
}

func (r *round) concernsOthers(found watchlist.Finding, settled []settlement) bool {
	me := r.Sender.Address()
	return slices.ContainsFunc(settled, func(s settlement) bool { return s.bridge.Operator != me }) ||
		slices.ContainsFunc(slices.Concat(found.Paid, found.Spent), func(o watchlist.HeadOutput) bool { return o.Bridge.Operator != me })
}

// isAbandoned reports whether a bridge is a closed one of somebody else's closed pool. It can never mint or owe again,
// so what happens at its head matters only to its Operator, which must have a payment reported to decline it.
func (r *round) isAbandoned(ctx context.Context, bridge *bridgetypes.Bridge) (bool, error) {
	if bridge.Pool == nil || bridge.Status != bridgetypes.BridgeClosed || bridge.Operator == r.Sender.Address() {
		return false, nil
	}
	pool, err := r.pool(ctx, bridge.PoolID())
	return pool.Status == bridgetypes.PoolClosed, err
}

func (r *round) concernsOnlyAbandoned(ctx context.Context, found watchlist.Finding, settled []settlement) (bool, error) {
	outputs := slices.Concat(found.Paid, found.Spent)
	if len(settled) > 0 || len(outputs) == 0 {
		return false, nil
	}
	checked := map[uint64]bool{}
	for _, output := range outputs {
		if checked[output.Bridge.Id] {
			continue
		}
		checked[output.Bridge.Id] = true
		if abandoned, err := r.isAbandoned(ctx, output.Bridge); !abandoned || err != nil {
			return false, err
		}
		// The bridge was read before its pool, and may have reopened just before the pool closed.
		res, err := r.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: output.Bridge.Id})
		if err != nil || res.Bridge.Status != bridgetypes.BridgeClosed {
			return false, err
		}
	}
	return true, nil
}

func (r *round) mattersToOwnBridge(ctx context.Context, height uint32, tx *wire.MsgTx, found watchlist.Finding, settled []settlement) (bool, error) {
	me := r.Sender.Address()
	if r.completing[tx.TxHash().String()] ||
		slices.ContainsFunc(settled, func(s settlement) bool { return s.bridge.Operator == me }) ||
		slices.ContainsFunc(found.Spent, func(o watchlist.HeadOutput) bool { return o.Bridge.Operator == me }) {
		return true, nil
	}
	parts := min(int64(tx.SerializeSizeStripped()/dustBytes+1), dustPerMinLock)
	least := r.peg.Params.MinLock.Int64() / dustPerMinLock * parts
	var total int64
	for _, paid := range found.Paid {
		if paid.Bridge.Operator != me {
			continue
		}
		total += paid.Value
		if total >= least || paid.Bridge.Shortfall().IsPositive() {
			return true, nil
		}
		// Dust that has minted must be reported again after a cut.
		if credited, err := r.Host.IsCredited(ctx, r.peg.Id, paid.OutPoint); credited || err != nil {
			return credited, err
		}
	}
	for bridge, values := range paymentsByBridge(found) {
		if bridge.Operator == me && bridge.Status == bridgetypes.BridgeRegistered {
			// If nothing of it counts yet, its largest output may still complete the amount.
			_, counted := bridge.CountLockOutputs(values)
			r.noteSmall(bridge.Id, smallPayment{tx.TxHash().String(), height, max(counted.Int64(), slices.Max(values))})
		}
	}
	return false, nil
}
