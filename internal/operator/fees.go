package operator

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/wallet"
)

// FeePolicy bounds what an Operator pays the source's miners. Rates are base units per 1000 virtual bytes.
type FeePolicy struct {
	MinRate, MaxRate int64
	// BumpAfter is how many blocks may leave a transaction out before it is replaced at a higher rate.
	BumpAfter uint32
}

func (p FeePolicy) withDefaults(policy wallet.Policy) FeePolicy {
	usual, most := policy.Rates()
	defaults := FeePolicy{MaxRate: wallet.DOGE / 2, BumpAfter: 5}
	if policy == wallet.Bitcoin {
		defaults = FeePolicy{MaxRate: 200_000, BumpAfter: 2}
	}
	p.MaxRate = min(cmp.Or(p.MaxRate, max(defaults.MaxRate, p.MinRate)), most)
	p.MinRate = min(cmp.Or(p.MinRate, usual), p.MaxRate)
	p.BumpAfter = cmp.Or(p.BumpAfter, defaults.BumpAfter)
	return p
}

// marketRate returns the node's estimate, within the policy's bounds.
func (o *Operator) marketRate(ctx context.Context) (int64, error) {
	fees := o.config.Fees
	estimate, err := o.env.Node.FeeRate(ctx, int(fees.BumpAfter))
	if err != nil {
		return 0, fmt.Errorf("estimate the source's fee: %w", err)
	}
	return min(max(estimate, fees.MinRate), fees.MaxRate), nil
}

// bumped returns the rate for the replacement of a transaction that is stuck.
func (p FeePolicy) bumped(rate int64) int64 { return min(rate+(rate+1)/2, p.MaxRate) }
