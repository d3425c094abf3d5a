package operator

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// lowFeeBytes is the size of 200 typical payments. By default the Operator warns when its fee coins would pay for
// less.
const lowFeeBytes = 200 * 400

// Stats describes an Operator after its last complete round. Amounts are in the source's base units.
type Stats struct {
	OpenBridges, OpenWithdrawals, Pending int
	FeeCoins, FeeRate, Shortfall          int64
	OpenPools, WaitingPayments            int
	// FreeCollateral is what the open pools have free, in base units of the collateral.
	FreeCollateral float64
	// NextDue is the earliest deadline of an open withdrawal, or zero.
	NextDue time.Time
}

// Stats returns the latest statistics. It is safe to call during a round.
func (o *Operator) Stats() Stats { return *o.stats.Load() }

// Alerts returns the active alerts. It is safe to call during a round.
func (o *Operator) Alerts() []alerts.Alert { return o.alertTracker.Alerts() }

// raise adds an alert to the round, unless it has one of that kind already.
func (r *round) raise(alert alerts.Alert) {
	if !slices.ContainsFunc(r.alerts, func(a alerts.Alert) bool { return a.Kind == alert.Kind }) {
		r.alerts = append(r.alerts, alert)
	}
}

// publishStatus publishes the round's statistics and alerts.
func (r *round) publishStatus(ctx context.Context) {
	stats := Stats{
		OpenBridges: len(r.bridges.open), OpenWithdrawals: len(r.owed), Pending: len(r.outbox.pending), FeeCoins: r.feeCoins(), FeeRate: r.outbox.fees.Rate,
		OpenPools: len(r.pools), WaitingPayments: r.waiting.total,
	}
	for _, pool := range r.pools {
		free, _ := pool.Free.BigInt().Float64()
		stats.FreeCollateral += free
	}
	for _, bridge := range oldestFirst(r.bridges.short) {
		stats.Shortfall += bridge.Shortfall().Int64()
		r.alertShortfall(ctx, bridge)
	}
	if len(r.owed) > 0 {
		stats.NextDue = r.owed[0].Deadline.Due
	}
	r.alertDeadlines()
	immature, matures := r.book.Immature(coinbook.FeeKey)
	switch low := r.lowFeeCoins(); {
	case r.hasLeft:
	case !r.canPayFees() && immature > 0:
		r.raise(alerts.Alarm("no_fee_coins", "the %s for fees were mined, and are immature until height %d: wait, or send other coins to %s",
			r.formatCoins(immature), matures, r.feeAddress()))
	case !r.canPayFees():
		r.raise(alerts.Alarm("no_fee_coins", "the coins for fees have run out, so no bridge is opened and withdrawals cannot be paid: send some to %s", r.feeAddress()))
	case stats.FeeCoins < low:
		r.raise(alerts.Warning("low_fee_coins", "only %s is left for fees, under %s: send more to %s", r.formatCoins(stats.FeeCoins), r.formatCoins(low), r.feeAddress()))
	}
	r.stats.Store(&stats)
	r.alertTracker.Update(r.env.Log, r.relay.Now.Time, r.alerts)
}

// lowFeeCoins returns the balance of the fee address below which the Operator warns.
func (r *round) lowFeeCoins() int64 {
	return cmp.Or(r.config.LowFeeCoins, r.outbox.fees.Rate*lowFeeBytes/1000)
}

// alertShortfall asks the owner for coins only if they are really gone.
func (r *round) alertShortfall(ctx context.Context, bridge *bridgetypes.Bridge) {
	found := r.formatCoins(bridge.Shortfall().Int64())
	if gone, err := r.missingAt(ctx, bridge); err != nil {
		r.raise(alerts.Alarm("shortfall", "the peg finds %s missing from bridge %d, and Hodlers can claim its collateral: %v", found, bridge.Id, err))
	} else if gone > 0 {
		r.raise(alerts.Alarm("shortfall",
			"the peg finds %s missing from bridge %d, and Hodlers can claim its collateral: pay %s to the fee address %s, then run `wowd agent top-up %[2]d`; `wowd agent sweep` takes back what is yours",
			found, bridge.Id, r.formatCoins(gone), r.feeAddress()))
	} else {
		r.raise(alerts.Alarm("unreported_coins", "the peg finds %s missing from bridge %d, but its head holds enough: pay nothing, and see that it is relayed and reported",
			found, bridge.Id))
	}
}

// alertUnpayable says why a withdrawal could not be paid even alone.
func (r *round) alertUnpayable(bridge *bridgetypes.Bridge, w bridgetypes.Withdrawal, failure error) {
	head := r.keyOf(bridge)
	immature, matures := r.book.Immature(head)
	switch held := sum(r.outbox.unspent.of(head)); {
	case rpc.IsNonstandardOutput(failure):
		r.raise(alerts.Alarm("payment_refused", "withdrawal %s cannot be paid: %v; see that its datacarrier is on, with a datacarriersize of 83", w.Id, failure))
	case errors.Is(failure, errRefused):
		r.raise(alerts.Alarm("payment_refused", "withdrawal %s cannot be paid: %v", w.Id, failure))
	case held+immature >= w.Amount.Int64():
		r.raise(alerts.Warning("immature_coins", "withdrawal %s must wait: %s at the head of bridge %d were mined, and are immature until height %d",
			w.Id, r.formatCoins(immature), bridge.Id, matures))
	default:
		r.raise(alerts.Alarm("head_short", "withdrawal %s of %s cannot be paid: the head of bridge %d holds only %s",
			w.Id, r.formatCoins(w.Amount.Int64()), bridge.Id, r.formatCoins(held+immature)))
	}
}

func (r *round) alertDeadlines() {
	if len(r.owed) == 0 {
		return
	}
	now, confirmed := r.relay.Now.Time, map[string]bool{}
	for _, payment := range r.book.Payments {
		confirmed[payment.Withdrawal] = true
	}
	for _, w := range r.owed {
		switch due := w.Deadline.Due; {
		case confirmed[w.Id] && now.After(due):
			r.raise(alerts.Alarm("unreported_payment", "withdrawal %s is paid, but past its deadline and not settled: see that a Relayer runs", w.Id))
		case confirmed[w.Id]:
		case !r.isTimely(w):
			r.raise(alerts.Alarm("missed_deadline", "it is too late to pay withdrawal %s: its escrow will go to the Hodler", w.Id))
		case due.Sub(now) < r.peg.Params.UnlockWindow/2:
			r.raise(alerts.Alarm("deadline_near", "no block pays withdrawal %s yet, and it is due at %s", w.Id, due.UTC().Format(time.RFC3339)))
		}
	}
}

func (o *Operator) feeAddress() string { return o.keys.Fee().Address(o.keys.network) }

func (o *Operator) formatCoins(amount int64) string {
	return bridgetypes.FormatCoins(math.NewInt(amount), o.keys.network)
}
