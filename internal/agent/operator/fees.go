package operator

import (
	"cmp"
	"context"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// FeePolicy bounds what an Operator pays the source's miners. Rates are base units per 1000 virtual bytes.
type FeePolicy struct {
	MinRate, MaxRate int64
	// BumpAfter is how many blocks may leave a transaction out before it is replaced at a higher rate.
	BumpAfter uint32
}

func (p FeePolicy) withDefaults(policy wallet.Policy) FeePolicy {
	usual, most := policy.Rates()
	defaults := FeePolicy{MaxRate: 5 * wallet.DOGE, BumpAfter: 5}
	if policy == wallet.Bitcoin {
		defaults = FeePolicy{MaxRate: 200_000, BumpAfter: 2}
	}
	p.MaxRate = min(cmp.Or(p.MaxRate, max(defaults.MaxRate, p.MinRate)), most)
	p.MinRate = min(cmp.Or(p.MinRate, usual), p.MaxRate)
	p.BumpAfter = cmp.Or(p.BumpAfter, defaults.BumpAfter)
	return p
}

// marketRate returns the node's estimate, within the policy's bounds. Payments do not wait for one,
// since a fee that proves too low is raised.
func (r *round) marketRate(ctx context.Context) int64 {
	fees := r.config.Fees
	estimate, err := r.env.Node.FeeRate(ctx, int(fees.BumpAfter))
	if err != nil {
		r.raise(alerts.Warning("no_fee_rate", "the source node gives no fee rate, so payments start at operator.min_fee_rate: %v", err))
	}
	if warning := r.env.Node.EstimatorWarning(ctx); warning != "" {
		r.raise(alerts.Warning("old_source_node", "%s", warning))
	}
	return min(max(estimate, fees.MinRate), fees.MaxRate)
}

// bumped returns the rate for the replacement of a transaction.
func (p FeePolicy) bumped(rate int64) int64 { return min(rate+(rate+1)/2, p.MaxRate) }
