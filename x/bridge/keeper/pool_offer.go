package keeper

import (
	"context"
	"errors"
	"fmt"

	errorsmod "cosmossdk.io/errors"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// poolRequest is what a reservation, or a quote for one, asks of a pool.
type poolRequest struct {
	amount, lockBounty, sponsorFee, minReceived math.Int
	rates                                       rateLimit
	// pegID may be 0 if poolID is not. orAnother says that any pool will do if the named one does not.
	pegID, poolID uint64
	orAnother     bool
}

// poolOffer is a pool that meets a request, and how it would share the mint.
type poolOffer struct {
	*pool
	// shares leaves out the sponsor's fee, which received takes into account.
	shares   types.MintShares
	received math.Int
}

// offer returns the pool's offer, or why it does not meet the request.
func (p *pool) offer(ctx context.Context, r poolRequest) (poolOffer, error) {
	shares := types.ShareMint(r.amount, p.peg.Params.RelayTax, r.lockBounty, p.Terms.Fee)
	o := poolOffer{pool: p, shares: shares, received: shares.Received.Sub(r.sponsorFee)}
	format := p.peg.format
	switch {
	case r.pegID != 0 && r.pegID != p.PegId:
		return o, types.ErrPoolNotFound.Wrapf("pool %d is on peg %d, not %d", p.Id, p.PegId, r.pegID)
	case p.Status != types.PoolOpen:
		return o, types.ErrPoolClosed.Wrapf("pool %d", p.Id)
	case !r.rates.allows(p.y):
		return o, types.ErrWorseTerms.Wrapf("pool %d has y = %s", p.Id, p.Y)
	case r.amount.LT(p.Terms.MinLock):
		return o, types.ErrInvalidAmount.Wrapf("pool %d takes at least %s, not %s", p.Id, format(p.Terms.MinLock), format(r.amount))
	case r.amount.GT(p.room(ctx)):
		return o, types.ErrNoRoom.Wrapf("pool %d has room for %s, not %s, because of %s", p.Id, format(p.room(ctx)), format(r.amount), p.limitOnRoom(ctx))
	case !o.received.IsPositive():
		return o, types.ErrWorseTerms.Wrapf("at pool %d the fees would take all of %s", p.Id, format(r.amount))
	case o.received.LT(r.minReceived):
		return o, types.ErrWorseTerms.Wrapf("pool %d would deliver only %s, not %s", p.Id, format(o.received), format(r.minReceived))
	}
	return o, nil
}

// limitOnRoom names what keeps the pool's room from being larger.
func (p *pool) limitOnRoom(ctx context.Context) string {
	switch {
	case p.room(ctx).Equal(p.peg.Params.MaxCapacity()):
		return "the peg's limit on a bridge"
	case p.Available(hostTime(ctx)).LT(p.Free):
		return "its daily limit"
	}
	return "its free collateral"
}

// deposit returns what a Crosser posts to reserve the amount. The pool's Operator ties up only its own collateral,
// and so posts nothing.
func (p *pool) deposit(crosser string, amount math.Int) math.Int {
	if crosser == p.Operator {
		return math.ZeroInt()
	}
	return p.peg.Params.RegistrationDeposit(p.price, amount)
}

// choosePool returns the offer of the pool that the request names, or else the best that a search finds.
func (k *Keeper) choosePool(ctx context.Context, r poolRequest, maxSteps int) (_ poolOffer, partial bool, _ error) {
	var refusal error
	if r.poolID != 0 {
		named, err := k.loadPool(ctx, r.poolID)
		if err != nil {
			return poolOffer{}, false, err
		}
		var offer poolOffer
		offer, refusal = named.offer(ctx, r)
		if refusal == nil && r.orAnother && isSimulation(ctx) {
			// The named pool may be spent by the time that the message runs, so the estimate of gas includes a search.
			_, err := k.searchPools(ctx, named.peg, r, maxSteps)
			return offer, false, err
		}
		if refusal == nil || !r.orAnother || errors.Is(refusal, types.ErrPoolNotFound) {
			return offer, false, refusal
		}
		r.pegID = named.PegId
	}
	p, err := k.loadPeg(ctx, r.pegID)
	if err != nil {
		return poolOffer{}, false, err
	}
	found, err := k.searchPools(ctx, p, r, maxSteps)
	switch {
	case err != nil:
		return poolOffer{}, false, err
	case found.best != nil:
		return *found.best, found.partial, nil
	case refusal != nil:
		return poolOffer{}, found.partial, errorsmod.Wrap(refusal, "no other pool was found")
	}
	return poolOffer{}, found.partial, types.ErrNoPool.Wrap(r.describeNoMatch(p, found))
}

// describeNoMatch says what was searched for and not found.
func (r poolRequest) describeNoMatch(p peg, found poolSearch) string {
	text := fmt.Sprintf("peg %d has no open pool that takes %s%s", p.Id, p.format(r.amount), r.rates.describe())
	if found.partial {
		text += " among those looked at, so name a pool"
	}
	if found.refusal != nil {
		text += " (" + found.refusal.Error() + ")"
	}
	return text
}
