package reporter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// paymentsByBridge returns the values that a transaction pays to each head, in the order of its outputs.
func paymentsByBridge(found watchlist.Finding) map[*bridgetypes.Bridge][]int64 {
	values := map[*bridgetypes.Bridge][]int64{}
	for _, paid := range found.Paid {
		values[paid.Bridge] = append(values[paid.Bridge], paid.Value)
	}
	return values
}

// settlement is a withdrawal that a transaction pays, and its bridge.
type settlement struct {
	bridgetypes.Withdrawal
	bridge bridgetypes.Bridge
}

// settledBy returns the open withdrawals that a transaction's memo names and its outputs really pay.
func (r *round) settledBy(ctx context.Context, tx *wire.MsgTx, memo bridgetypes.Memo) (settled []settlement, _ error) {
	for _, named := range memo.Settlements {
		res, err := r.Host.Bridge.Withdrawal(ctx, &bridgetypes.QueryWithdrawalRequest{WithdrawalId: named.Withdrawal.String()})
		if errors.Is(err, bridgetypes.ErrWithdrawalNotFound) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("read withdrawal %s: %w", named.Withdrawal, err)
		}
		w := res.Withdrawal
		if w.PegId != r.peg.Id || w.Status != bridgetypes.WithdrawalOpen || !w.IsPaidBy(r.Node.Network(), tx, named.Output) {
			continue
		}
		if _, known := r.bridges[w.BridgeId]; !known {
			of, err := r.Host.Bridge.Bridge(ctx, &bridgetypes.QueryBridgeRequest{BridgeId: w.BridgeId})
			if err != nil {
				return nil, fmt.Errorf("read bridge %d: %w", w.BridgeId, err)
			}
			r.bridges[w.BridgeId] = of.Bridge
		}
		settled = append(settled, settlement{w, r.bridges[w.BridgeId]})
	}
	return settled, nil
}

// takesCoins reports whether more leaves the heads than comes back or pays their withdrawals.
func takesCoins(found watchlist.Finding, settled []settlement) bool {
	lost := map[uint64]int64{}
	for _, spent := range found.Spent {
		lost[spent.Bridge.Id] += spent.Value
	}
	for _, paid := range found.Paid {
		lost[paid.Bridge.Id] -= paid.Value
	}
	for _, s := range settled {
		lost[s.BridgeId] -= s.Amount.Int64()
	}
	return slices.ContainsFunc(found.Spent, func(o watchlist.HeadOutput) bool { return lost[o.Bridge.Id] > 0 })
}
