package keeper

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// quoteRequest is a parsed and checked request for a quote.
type quoteRequest struct {
	amount, lockBounty, minReceived math.Int
	mode                            types.CrossingMode
	rates                           rateLimit
}

func parseQuoteRequest(req *types.QueryQuoteRequest) (quoteRequest, error) {
	var read modkit.Fields
	q := quoteRequest{
		amount:      read.PositiveAmount("amount", req.Amount),
		lockBounty:  read.Amount("lock_bounty", req.LockBounty),
		minReceived: read.Amount("min_received", req.MinReceived),
		mode:        types.CrossingMode(read.Enum("mode", int32(req.Mode), types.CrossingMode_name)),
	}
	switch {
	case req.PegId == 0 && req.BridgeId == 0:
		read.Check("peg_id", errors.New("give either peg_id or bridge_id"))
	case q.lockBounty.GTE(q.amount):
		read.Check("lock_bounty", errors.New("it must be below the amount"))
	}
	q.rates = readRateLimit(&read, req.Y, req.MaxY)
	return q, read.Err
}

// shares returns how the bridge would share the mint, or why it does not meet the request.
func (q quoteRequest) shares(b *bridge) (types.MintShares, error) {
	shares, err := b.checkLock(q.amount, q.lockBounty)
	if err == nil && shares.Received.LT(q.minReceived) {
		err = fmt.Errorf("bridge %d would deliver only %s", b.Id, b.peg.format(shares.Received))
	}
	return shares, err
}

func (s queryServer) Quote(ctx context.Context, req *types.QueryQuoteRequest) (*types.QueryQuoteResponse, error) {
	q, err := parseQuoteRequest(req)
	if err != nil {
		return nil, err
	}
	var b *bridge
	partial := false
	if req.BridgeId != 0 {
		b, err = s.k.namedBridge(ctx, req.PegId, req.BridgeId, q)
	} else {
		b, partial, err = s.k.bestBridge(ctx, req.PegId, q)
	}
	if err != nil {
		return nil, err
	}
	shares, err := q.shares(b)
	if err != nil {
		return nil, types.ErrNoQuote.Wrap(err.Error())
	}
	quote := &types.QueryQuoteResponse{
		Bridge: b.Bridge, Y: b.Y, Denom: b.Denom, Amount: q.amount, Partial: partial,
		RelayTax: shares.RelayTax, LockBounty: shares.LockBounty, CrossingFee: shares.CrossingFee, Received: shares.Received,
		Deposit: b.peg.Collateral(math.ZeroInt()),
	}
	if b.Mode == types.CrossByMemo {
		return quote, nil
	}
	quote.Deposit.Amount, quote.LockWindow = b.peg.Params.RegistrationDeposit(b.price, q.amount), b.peg.Params.LockWindow
	deadline, err := s.k.newDeadline(ctx, b.peg, quote.LockWindow)
	quote.PayBy = &deadline.Due
	return quote, err
}

// namedBridge returns the bridge with that id if it is open, and has a mode and a y that the request allows.
func (k *Keeper) namedBridge(ctx context.Context, pegID, bridgeID uint64, q quoteRequest) (*bridge, error) {
	b, err := k.loadBridge(ctx, bridgeID)
	if err != nil {
		return nil, err
	}
	y, err := wowtypes.ParseRate(b.Y)
	if err != nil {
		return nil, err
	}
	q.mode = cmp.Or(q.mode, b.Mode)
	switch {
	case pegID != 0 && pegID != b.PegId:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is on peg %d", b.Id, b.PegId)
	case b.Status != types.BridgeOpen:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is %s", b.Id, b.Status.Word())
	case b.Mode != q.mode:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is crossed by %s", b.Id, b.Mode.Word())
	case !q.rates.allows(y):
		return nil, types.ErrNoQuote.Wrapf("bridge %d has y = %s", b.Id, b.Y)
	}
	return b, nil
}

// bestBridge finds the lowest y at which a bridge meets the request, and returns the one there that delivers most.
func (k *Keeper) bestBridge(ctx context.Context, pegID uint64, q quoteRequest) (best *bridge, partial bool, err error) {
	p, err := k.loadPeg(ctx, pegID)
	if err != nil {
		return nil, false, err
	}
	q.mode = cmp.Or(q.mode, types.CrossByRegistration)
	first, last := q.rates.ranks()
	most := math.ZeroInt()
	partial, err = k.searchMarket(ctx, p, priceLevel(q.mode, first), priceLevel(q.mode, last), q.amount, func(b *bridge) bool {
		shares, err := q.shares(b)
		if err == nil && shares.Received.GT(most) {
			best, most = b, shares.Received
		}
		return err == nil
	})
	if err != nil || best != nil {
		return best, partial, err
	}
	return nil, partial, types.ErrNoQuote.Wrap(q.describeNoMatch(p, partial))
}

// describeNoMatch says what was searched for and not found.
func (q quoteRequest) describeNoMatch(p peg, partial bool) string {
	text := fmt.Sprintf("peg %d has no open bridge that takes %s by %s%s", p.Id, p.format(q.amount), q.mode.Word(), q.rates.describe())
	if q.minReceived.IsPositive() {
		text += " and delivers " + p.format(q.minReceived)
	}
	if partial {
		text += fmt.Sprintf(" among the first %d looked at: name a y or a bridge", maxQuoteSteps)
	}
	return text
}
