package sponsorship

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// The user's node may be a few blocks behind the sponsor's, so a bridge that it lacks is asked for again.
const (
	lagAllowed = 20 * time.Second
	lagPoll    = 500 * time.Millisecond
)

// Reserve has a sponsor reserve an offer, and returns the bridge as the chain has it, once every field has been checked
// against the offer. Only then may the address be shown.
func Reserve(ctx context.Context, sponsor Sponsor, chain host.Queries, offer guide.Offer) (types.Bridge, error) {
	mark, err := MarkChain(ctx, chain, offer.PegID)
	if err != nil {
		return types.Bridge{}, err
	}
	reply, err := sponsor.Reserve(ctx, RequestFor(offer))
	if err != nil {
		return types.Bridge{}, explain(err)
	}
	b, err := awaitBridge(ctx, chain, reply.BridgeID)
	if err != nil {
		return types.Bridge{}, err
	}
	p, err := guide.LoadPeg(ctx, chain, offer.PegID)
	if err == nil {
		err = Check(p, offer, mark, b)
	}
	if err != nil {
		return types.Bridge{}, err
	}
	return b, nil
}

// RequestFor returns the request for an offer that was quoted under a sponsor's terms.
func RequestFor(o guide.Offer) Request {
	return Request{
		PegID: o.PegID, PoolID: o.PoolID, OrAnother: o.AllowsAnotherPool(), Y: o.Y, Amount: o.Amount.Int, MinReceived: o.Received.Int,
		Recipient: o.Recipient, LockBounty: o.LockBounty.Int, RefundAddress: o.Request().RefundAddress, SponsorFee: o.SponsorFee.Int, Gift: o.Gift,
	}
}

// Mark is where the chain stood before a request was made.
type Mark struct {
	// LastBridge is the peg's newest bridge, or 0 if it had none.
	LastBridge uint64
	// Time is that of the last block.
	Time time.Time
}

// MarkChain notes where the chain stands.
func MarkChain(ctx context.Context, chain host.Queries, pegID uint64) (Mark, error) {
	p, err := guide.LoadPeg(ctx, chain, pegID)
	if err != nil {
		return Mark{}, err
	}
	mark := Mark{Time: p.Relay.Now.Time}
	res, err := chain.Bridge.Bridges(ctx, &types.QueryBridgesRequest{PegId: pegID, Pagination: &query.PageRequest{Limit: 1, Reverse: true}})
	for _, b := range res.GetBridges() {
		mark.LastBridge = b.Id
	}
	return mark, err
}

func awaitBridge(ctx context.Context, chain host.Queries, id uint64) (types.Bridge, error) {
	for start := time.Now(); ; {
		res, err := chain.Bridge.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: id})
		switch {
		case err == nil:
			return res.Bridge, nil
		case !errors.Is(err, types.ErrBridgeNotFound):
			return types.Bridge{}, err
		case id == 0 || time.Since(start) > lagAllowed:
			return types.Bridge{}, lie(id, "is not on the chain")
		}
		select {
		case <-ctx.Done():
			return types.Bridge{}, ctx.Err()
		case <-time.After(lagPoll):
		}
	}
}

func lie(bridgeID uint64, format string, args ...any) error {
	return refuse("the sponsor did not reserve what was asked for: its bridge %d %s. Do not pay it", bridgeID, fmt.Sprintf(format, args...))
}

// Check returns a [guide.Refusal] unless the bridge is a new and unpaid one from a pool, on the offer's terms or better.
// p is the offer's peg, and the mark was taken before the sponsor was asked.
func Check(p guide.PegInfo, o guide.Offer, mark Mark, b types.Bridge) error {
	r := b.Registration
	switch {
	case b.PegId != o.PegID:
		return lie(b.Id, "is on peg %d, not %d", b.PegId, o.PegID)
	case b.Pool == nil || r.GetReservation() == nil:
		// Whoever registered such a bridge can end the crossing just before the payment is reported.
		return lie(b.Id, "is not a pool's")
	case b.Id <= mark.LastBridge:
		// It may have been given out before, and a second payment to it could be declined and kept.
		return lie(b.Id, "was opened before the request was made")
	case b.Status != types.BridgeRegistered:
		return lie(b.Id, "is no longer reserved")
	}
	c, gift := p.CrossingOf(b, nil), r.Reservation.Gift
	left := b.ShareMint(p.Peg.Params, r.Amount, r.LockBounty).Received
	switch {
	case b.PoolID() != o.PoolID && !o.AllowsAnotherPool():
		return lie(b.Id, "is from pool %d, not %d", b.PoolID(), o.PoolID)
	case b.Y != o.Y:
		return lie(b.Id, "has y = %s, not %s", b.Y, o.Y)
	case r.Recipient != o.Recipient:
		return lie(b.Id, "has another recipient, %s", r.Recipient)
	case !r.Amount.Equal(o.Amount.Int):
		return lie(b.Id, "has an amount of %s, not %s", p.Coins(r.Amount), o.Amount)
	case !r.LockBounty.Equal(o.LockBounty.Int):
		return lie(b.Id, "has a lock bounty of %s, not %s", p.Coins(r.LockBounty), o.LockBounty)
	case c.SponsorFee.GT(o.SponsorFee.Int):
		return lie(b.Id, "has a sponsor's fee of %s, not %s", p.Coins(c.SponsorFee.Int), o.SponsorFee)
	case left.Sub(c.SponsorFee.Int).LT(o.Received.Int):
		return lie(b.Id, "has a higher crossing fee than the quote's %s", p.Coins(o.CrossingFee.Int))
	case o.Gift != nil && (gift.Denom != o.Gift.Denom || gift.Amount.LT(o.Gift.Amount)):
		return lie(b.Id, "lacks the gift of %s", o.Gift)
	case r.RefundAddress != o.Request().RefundAddress:
		return lie(b.Id, "has another refund address")
	case r.Paid.IsPositive():
		return lie(b.Id, "has been paid %s already", p.Coins(r.Paid))
	case r.Deadline.Due.Before(mark.Time.Add(p.Peg.Params.LockWindow)) || c.State != guide.AwaitingPayment:
		return lie(b.Id, "leaves too little time to pay")
	}
	return nil
}
