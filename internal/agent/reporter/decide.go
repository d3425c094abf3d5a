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
			r.scan.noteSmall(bridge.Id, smallPayment{tx.TxHash().String(), height, max(counted.Int64(), slices.Max(values))})
		}
	}
	return false, nil
}
