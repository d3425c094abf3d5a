package reporter

import (
	"context"
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// deadlineOf returns the earliest deadline that depends on a transaction's report, or zero. Dust has no deadline,
// so it cannot get ahead of real payments or make the Reporter raise its gas price.
func (r *round) deadlineOf(found watchlist.Finding, settled []settlement) (due time.Time) {
	serve := func(deadline time.Time) {
		if due.IsZero() || deadline.Before(due) {
			due = deadline
		}
	}
	for _, s := range settled {
		serve(s.Deadline.Due)
	}
	for bridge, values := range paymentsByBridge(found) {
		_, amount := bridge.CountLockOutputs(values)
		switch shortfall := bridge.Shortfall(); {
		case amount.IsZero():
		case bridge.Status == bridgetypes.BridgeRegistered:
			serve(bridge.Registration.Deadline.Due)
		case bridge.Status == bridgetypes.BridgeClosing && isMemoLock(bridge, found.Memo.Lock, amount):
			serve(bridge.CloseDeadline.Due)
		case shortfall.IsPositive() && amount.GTE(bridgetypes.LeastPart(shortfall)):
			serve(r.relay.Now.Time) // Hodlers can claim the collateral until it is reported
		}
	}
	return due
}

func isMemoLock(bridge *bridgetypes.Bridge, memo *bridgetypes.LockMemo, amount math.Int) bool {
	return bridge.Mode == bridgetypes.CrossByMemo && memo != nil && amount.GTE(bridge.MinLock)
}

// isUrgent reports whether a deadline is due within one grace period. The peg enforces a deadline no sooner than a
// grace period after it is due.
func (r *round) isUrgent(due time.Time) bool {
	return !due.IsZero() && due.Sub(r.relay.Now.Time) <= r.peg.Params.GracePeriod
}

func (r *round) withUrgency(ctx context.Context, due time.Time) context.Context {
	if r.isUrgent(due) {
		return host.WithUrgency(ctx)
	}
	return ctx
}
