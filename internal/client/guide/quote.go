package guide

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Request is what a Crosser asks for. Only Amount is required, and rates are in their canonical spelling.
type Request struct {
	Amount, LockBounty math.Int
	// MinReceived passes over offers that would leave less.
	MinReceived math.Int
	// Y is the only rate to take, and MaxY the highest. At most one is set.
	Y, MaxY string
	// BridgeID or PoolID is the only one to consider. With OrAnother, a pool on terms that are no worse may replace
	// that one: in the reservation and, if Y and MinReceived give those terms, in the quote too.
	BridgeID, PoolID uint64
	OrAnother        bool
	// Crosser is the account that will reserve, if it is known.
	Crosser, Recipient, RefundAddress string

	// PoolsOnly passes over open bridges. A sponsor needs it, since only a pool takes a SponsorFee and a Gift.
	PoolsOnly  bool
	SponsorFee math.Int
	Gift       *sdk.Coin
	// AcceptPool, if set, passes over the pools for which it returns false.
	AcceptPool func(types.Pool) bool
}

func (r Request) withZeros() Request {
	r.LockBounty, r.MinReceived, r.SponsorFee = modkit.OrZero(r.LockBounty), modkit.OrZero(r.MinReceived), modkit.OrZero(r.SponsorFee)
	return r
}

// AllowsY reports whether a rate is within the request's limit.
func (r Request) AllowsY(y string) bool { return (r.Y == "" || r.Y == y) && !IsHigher(y, r.MaxY) }

func (r Request) takesBridges() bool { return r.PoolID == 0 && !r.PoolsOnly }

func (r Request) takesPool(pool types.Pool) bool {
	return r.BridgeID == 0 && (r.PoolID == 0 || r.PoolID == pool.Id) && (r.AcceptPool == nil || r.AcceptPool(pool))
}

// ErrNoOffer matches the refusal of a request that no single bridge or pool meets.
var ErrNoOffer = errors.New("no bridge or pool meets the request")

// noOffer is a [Refusal] that matches ErrNoOffer.
type noOffer string

func (e noOffer) Error() string   { return string(e) }
func (e noOffer) Unwrap() []error { return []error{Refusal(e), ErrNoOffer} }

// asNoOffer turns the chain's refusal to quote into a noOffer. It leaves any other error as it is.
func asNoOffer(err error) error {
	for _, cause := range []error{types.ErrNoQuote, types.ErrNoPool, types.ErrNoRoom, types.ErrWorseTerms, types.ErrInvalidAmount} {
		if errors.Is(err, cause) {
			return noOffer(strings.TrimSuffix(display.Error(err), ": "+cause.Error()))
		}
	}
	return err
}

// BestOffer returns the offer with the lowest y, and there the one that delivers most, among the peg's open bridges and
// pools. On a tie it takes the open bridge, whose collateral can serve nothing else.
func (p PegInfo) BestOffer(ctx context.Context, r Request, check CheckpointCheck) (Offer, error) {
	if err := p.RefuseReserving(check); err != nil {
		return Offer{}, err
	}
	if err := p.checkSourceTime(ctx, check.Node, p.Peg.Params.LockWindow); err != nil {
		return Offer{}, err
	}
	o, err := p.quote(ctx, r.withZeros())
	o.Checkpoint = check
	return o, err
}

func (p PegInfo) quote(ctx context.Context, r Request) (Offer, error) {
	switch {
	case r.BridgeID != 0 && !r.takesBridges():
		return Offer{}, Refusal("an open bridge cannot be named together with a pool or a sponsor")
	case r.BridgeID != 0:
		return p.quoteBridges(ctx, r)
	case r.PoolID != 0:
		return p.quoteNamedPool(ctx, r)
	}
	searches := []func(context.Context, Request) (Offer, error){p.quoteBridges, p.quotePools}
	if r.PoolsOnly {
		searches = searches[1:]
	}
	var offers []Offer
	var refusals []string
	for _, search := range searches {
		switch o, err := search(ctx, r); {
		case err == nil:
			offers = append(offers, o)
		case errors.Is(err, ErrNoOffer):
			refusals = append(refusals, err.Error())
		default:
			return Offer{}, err
		}
	}
	if len(offers) == 0 {
		return Offer{}, noOffer(strings.Join(refusals, "; "))
	}
	return slices.MinFunc(offers, func(a, b Offer) int {
		return cmp.Or(CompareRates(a.Y, b.Y), b.Received.BigInt().Cmp(a.Received.BigInt()))
	}), nil
}

// CompareRates orders two rates in their canonical spelling, lowest first.
func CompareRates(a, b string) int {
	switch {
	case IsHigher(a, b):
		return 1
	case IsHigher(b, a):
		return -1
	}
	return 0
}

func (p PegInfo) quoteBridges(ctx context.Context, r Request) (Offer, error) {
	q, err := p.chain.Bridge.Quote(ctx, &types.QueryQuoteRequest{
		PegId: p.Peg.Id, Mode: types.CrossByRegistration, BridgeId: r.BridgeID, Amount: r.Amount.String(), Y: r.Y, MaxY: r.MaxY,
		LockBounty: r.LockBounty.String(), MinReceived: r.MinReceived.String(),
	})
	if errors.Is(err, types.ErrNoQuote) {
		return Offer{}, noOffer(asNoOffer(err).Error() + p.describeOpenBridges(ctx))
	} else if err != nil {
		return Offer{}, err
	}
	o := p.newOffer(r, q.Y, q.Denom, q.Deposit, types.MintShares{RelayTax: q.RelayTax, LockBounty: q.LockBounty, CrossingFee: q.CrossingFee, Received: q.Received})
	o.BridgeID = q.Bridge.Id
	return o, nil
}

func (p PegInfo) quoteNamedPool(ctx context.Context, r Request) (Offer, error) {
	o, err := p.quotePools(ctx, r)
	if r.OrAnother && r.Y != "" && r.MinReceived.IsPositive() && (errors.Is(err, ErrNoOffer) || errors.Is(err, types.ErrPoolClosed)) {
		r.PoolID = 0
		if another, anotherErr := p.quotePools(ctx, r); anotherErr == nil {
			return another, nil
		}
	}
	return o, err
}

// quotePools asks the chain for the best pool. The chain's search is bounded, so anyone can hide a pool behind many
// useless ones. If it may have missed one, this lists them all and names the best.
func (p PegInfo) quotePools(ctx context.Context, r Request) (Offer, error) {
	q, err := p.askPoolQuote(ctx, r, r.PoolID)
	if r.PoolID == 0 && (errors.Is(err, ErrNoOffer) || err == nil && (q.Partial || !r.takesPool(q.Pool))) {
		pools, listErr := p.listPools(ctx, r)
		if listErr != nil {
			return Offer{}, listErr
		}
		best, found := bestSupplier(pools, r, p.Peg.Params)
		if !found {
			refusal := cmp.Or(err, error(noOffer("no pool that may be used takes "+p.Coins(r.Amount))))
			return Offer{}, noOffer(refusal.Error() + p.describeSuppliers("pools", pools))
		}
		q, err = p.askPoolQuote(ctx, r, best.poolID)
	}
	switch {
	case err != nil:
		return Offer{}, err
	case !r.takesPool(q.Pool):
		return Offer{}, noOffer(Offer{PoolID: q.Pool.Id}.Source() + " is not among the pools that may be used")
	}
	o := p.newOffer(r, q.Pool.Y, q.Pool.Denom, q.Deposit, types.MintShares{RelayTax: q.RelayTax, LockBounty: q.LockBounty, CrossingFee: q.CrossingFee, Received: q.Received})
	o.PoolID, o.Guarantee, o.ownPool = q.Pool.Id, p.guarantee(r.Amount, q.Pool.Terms.MinLock), q.Pool.Operator == r.Crosser
	return o, nil
}

func (p PegInfo) askPoolQuote(ctx context.Context, r Request, poolID uint64) (*types.QueryPoolQuoteResponse, error) {
	q, err := p.chain.Bridge.PoolQuote(ctx, &types.QueryPoolQuoteRequest{
		PegId: p.Peg.Id, PoolId: poolID, Amount: r.Amount.String(), Y: r.Y, MaxY: r.MaxY, Crosser: r.Crosser,
		LockBounty: r.LockBounty.String(), SponsorFee: r.SponsorFee.String(), MinReceived: r.MinReceived.String(),
	})
	return q, asNoOffer(err)
}

func (p PegInfo) newOffer(r Request, y, denom string, deposit sdk.Coin, shares types.MintShares) Offer {
	return Offer{
		PegID: p.Peg.Id, Network: p.Network.Name(), Coin: p.Network.Coin(), Y: y, Denom: denom, Recipient: cmp.Or(r.Recipient, r.Crosser),
		Amount: Amount{r.Amount}, RelayTax: Amount{shares.RelayTax}, LockBounty: Amount{shares.LockBounty}, CrossingFee: Amount{shares.CrossingFee},
		SponsorFee: Amount{r.SponsorFee}, Received: Amount{shares.Received}, Gift: r.Gift, Deposit: deposit,
		PayBy: p.PayBy(p.Now().Add(p.Peg.Params.LockWindow)).UTC(), SmallBalance: p.SmallBalanceWarning(shares.Received, denom), request: r,
	}
}
