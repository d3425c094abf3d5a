package guide

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// MaxParts is the most reservations that one amount is split into. Each needs a payment of its own.
const MaxParts = 32

// part is one reservation of a split amount.
type part struct {
	from   supplier
	amount math.Int
}

// Split returns offers whose amounts add up to the request's, for an amount that no one bridge or pool takes. All are
// at the lowest y that can take the whole, so the recipient gets one token. The lock bounty, the sponsor's fee and
// MinReceived apply to each part.
func (p PegInfo) Split(ctx context.Context, r Request, check CheckpointCheck) ([]Offer, error) {
	r = r.withZeros()
	byRate, err := p.suppliersByRate(ctx, r)
	if err != nil {
		return nil, err
	}
	for _, y := range slices.SortedFunc(maps.Keys(byRate), CompareRates) {
		if parts := splitAmong(byRate[y], r, p.Peg.Params); parts != nil {
			return p.quoteParts(ctx, parts, r, check)
		}
	}
	return nil, noOffer(fmt.Sprintf("there is no room for %s at one y, even in %d parts", p.Coins(r.Amount), MaxParts))
}

func (p PegInfo) suppliersByRate(ctx context.Context, r Request) (map[string][]supplier, error) {
	all, err := p.listPools(ctx, r)
	if err != nil {
		return nil, err
	}
	if r.takesBridges() && r.BridgeID == 0 {
		open, err := p.chain.Bridges(ctx, types.QueryBridgesRequest{PegId: p.Peg.Id, Status: types.BridgeOpen, Mode: types.CrossByRegistration})
		if err != nil {
			return nil, err
		}
		for _, b := range open {
			all = append(all, bridgeSupplier(b))
		}
	}
	byRate := map[string][]supplier{}
	for _, s := range all {
		if r.AllowsY(s.y) {
			byRate[s.y] = append(byRate[s.y], s)
		}
	}
	return byRate, nil
}

func (p PegInfo) quoteParts(ctx context.Context, parts []part, whole Request, check CheckpointCheck) ([]Offer, error) {
	var offers []Offer
	for _, part := range parts {
		r := whole
		r.Amount, r.BridgeID, r.PoolID, r.OrAnother = part.amount, part.from.bridgeID, part.from.poolID, whole.PoolID == 0 || whole.OrAnother
		o, err := p.BestOffer(ctx, r, check)
		if err != nil {
			return nil, err
		}
		o.SmallBalance = "" // the parts are redeemed together
		offers = append(offers, o)
	}
	return offers, nil
}

// splitAmong divides the amount, or returns nil if it cannot. It tries first without those whose fee is unusual, so
// that one large trap does not spoil a split.
func splitAmong(all []supplier, r Request, peg types.PegParams) []part {
	usual := slices.DeleteFunc(slices.Clone(all), func(s supplier) bool {
		largest := math.MinInt(s.most, r.Amount)
		return isUnusualFee(s.shares(largest, r, peg).CrossingFee, largest)
	})
	if parts := takeLargestParts(usual, r, peg); parts != nil {
		return parts
	}
	return takeLargestParts(slices.Clone(all), r, peg)
}

// takeLargestParts makes the fewest parts, by always taking the largest that it can. It uses up the suppliers.
func takeLargestParts(left []supplier, r Request, peg types.PegParams) (parts []part) {
	for rest := r.Amount; rest.IsPositive(); {
		// A last part below its minimum lock is made up from what the earlier ones can spare.
		spare := math.ZeroInt()
		for _, taken := range parts {
			spare = spare.Add(taken.amount.Sub(taken.from.least))
		}
		sizeAt := func(s supplier) math.Int { return math.MaxInt(s.least, math.MinInt(s.most, rest)) }
		received := func(s supplier) math.Int { return s.shares(sizeAt(s), r, peg).Received }
		fitting := slices.DeleteFunc(slices.Clone(left), func(s supplier) bool {
			return s.most.LT(s.least) || s.least.GT(rest.Add(spare)) || !received(s).IsPositive()
		})
		if len(fitting) == 0 || len(parts) == MaxParts {
			return nil
		}
		fees := func(s supplier) math.Int { return sizeAt(s).Sub(received(s)) }
		best := slices.MinFunc(fitting, func(a, b supplier) int {
			return cmp.Or(math.MinInt(b.most, rest).BigInt().Cmp(math.MinInt(a.most, rest).BigInt()), fees(a).BigInt().Cmp(fees(b).BigInt()))
		})
		size := sizeAt(best)
		if size.GT(rest) {
			shrink(parts, size.Sub(rest))
		}
		parts, rest = append(parts, part{best, size}), rest.Sub(size)
		left[slices.IndexFunc(left, func(s supplier) bool { return s.bridgeID == best.bridgeID && s.poolID == best.poolID })].take(size, peg)
	}
	return parts
}

// shrink takes an amount off the parts, from the last, and leaves each at least its minimum lock.
func shrink(parts []part, by math.Int) {
	for i := range slices.Backward(parts) {
		taken := math.MinInt(by, parts[i].amount.Sub(parts[i].from.least))
		parts[i].amount, by = parts[i].amount.Sub(taken), by.Sub(taken)
	}
}

// take leaves the supplier as it would be after a reservation of the amount.
func (s *supplier) take(amount math.Int, peg types.PegParams) {
	if s.poolID == 0 {
		s.most = math.ZeroInt()
		return
	}
	s.available = s.available.Sub(s.price.Backing(amount))
	s.most = peg.CappedCapacity(s.price, s.available)
}
