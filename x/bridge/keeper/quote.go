package keeper

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// wish is a checked request for a quote.
type wish struct {
	amount, lockBounty, minReceived math.Int
	mode                            types.CrossingMode
	// y, if set, is the only rate wanted, or with upToY the largest.
	y     *wowtypes.Rate
	upToY bool
}

func readWish(req *types.QueryQuoteRequest) (wish, error) {
	var read modkit.Fields
	w := wish{
		amount:      read.PositiveAmount("amount", req.Amount),
		lockBounty:  read.Amount("lock_bounty", req.LockBounty),
		minReceived: read.Amount("min_received", req.MinReceived),
		mode:        types.CrossingMode(read.Enum("mode", int32(req.Mode), types.CrossingMode_name)),
		upToY:       req.MaxY != "",
	}
	switch {
	case req.PegId == 0 && req.BridgeId == 0:
		read.Check("peg_id", errors.New("give it or bridge_id"))
	case req.Y != "" && w.upToY:
		read.Check("max_y", errors.New("give it or y, not both"))
	case w.lockBounty.GTE(w.amount):
		read.Check("lock_bounty", errors.New("it must be below the amount"))
	}
	for _, rate := range []struct{ field, text string }{{"y", req.Y}, {"max_y", req.MaxY}} {
		if rate.text != "" {
			y, err := wowtypes.ParseRate(rate.text)
			read.Check(rate.field, err)
			w.y = &y
		}
	}
	return w, read.Err
}

// shelves returns the bounds of the part of the market that the wish allows.
func (w wish) shelves() (first, last []byte) {
	first, last = allShelves(w.mode)
	if w.y != nil {
		if last = shelfOf(w.mode, *w.y); !w.upToY {
			first = last
		}
	}
	return first, last
}

// shares returns how the bridge would share the mint, or why it will not do.
func (w wish) shares(b *bridge) (types.MintShares, error) {
	shares, err := b.checkLock(w.amount, w.lockBounty)
	if err == nil && shares.Received.LT(w.minReceived) {
		err = fmt.Errorf("bridge %d would deliver only %s", b.Id, b.peg.format(shares.Received))
	}
	return shares, err
}

func (s queryServer) Quote(ctx context.Context, req *types.QueryQuoteRequest) (*types.QueryQuoteResponse, error) {
	w, err := readWish(req)
	if err != nil {
		return nil, err
	}
	var b *bridge
	partial := false
	if req.BridgeId != 0 {
		b, err = s.k.namedBridge(ctx, req.PegId, req.BridgeId, w)
	} else {
		b, partial, err = s.k.bestBridge(ctx, req.PegId, w)
	}
	if err != nil {
		return nil, err
	}
	shares, err := w.shares(b)
	if err != nil {
		return nil, types.ErrNoQuote.Wrap(err.Error())
	}
	quote := &types.QueryQuoteResponse{
		Bridge: b.Bridge, Y: b.Y, Denom: b.Denom, Amount: w.amount, Partial: partial,
		RelayTax: shares.RelayTax, LockBounty: shares.LockBounty, CrossingFee: shares.CrossingFee, Received: shares.Received,
		Deposit: b.peg.Collateral(math.ZeroInt()),
	}
	if b.Mode == types.CrossByMemo {
		return quote, nil
	}
	quote.Deposit.Amount, quote.LockWindow = b.peg.Params.RegistrationDeposit(b.price, w.amount), b.peg.Params.LockWindow
	deadline, err := s.k.newDeadline(ctx, b.peg, quote.LockWindow)
	quote.PayBy = &deadline.Due
	return quote, err
}

// namedBridge returns a bridge if it is on the part of the market that the wish allows.
func (k *Keeper) namedBridge(ctx context.Context, pegID, bridgeID uint64, w wish) (*bridge, error) {
	b, err := k.loadBridge(ctx, bridgeID)
	if err != nil {
		return nil, err
	}
	y, err := wowtypes.ParseRate(b.Y)
	if err != nil {
		return nil, err
	}
	w.mode = cmp.Or(w.mode, b.Mode)
	first, last := w.shelves()
	switch shelf := shelfOf(b.Mode, y); {
	case pegID != 0 && pegID != b.PegId:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is on peg %d", b.Id, b.PegId)
	case b.Status != types.BridgeOpen:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is %s", b.Id, b.Status.Word())
	case b.Mode != w.mode:
		return nil, types.ErrNoQuote.Wrapf("bridge %d is crossed by %s", b.Id, b.Mode.Word())
	case bytes.Compare(shelf, first) < 0 || bytes.Compare(shelf, last) > 0:
		return nil, types.ErrNoQuote.Wrapf("bridge %d has y = %s", b.Id, b.Y)
	}
	return b, nil
}

// bestBridge returns the bridge that delivers most among those of the lowest y that will do.
func (k *Keeper) bestBridge(ctx context.Context, pegID uint64, w wish) (best *bridge, partial bool, err error) {
	p, err := k.loadPeg(ctx, pegID)
	if err != nil {
		return nil, false, err
	}
	w.mode = cmp.Or(w.mode, types.CrossByRegistration)
	first, last := w.shelves()
	most := math.ZeroInt()
	partial, err = k.searchMarket(ctx, p, first, last, w.amount, func(b *bridge) bool {
		shares, err := w.shares(b)
		if err == nil && shares.Received.GT(most) {
			best, most = b, shares.Received
		}
		return err == nil
	})
	if err != nil || best != nil {
		return best, partial, err
	}
	return nil, partial, types.ErrNoQuote.Wrap(w.unmet(p, partial))
}

// unmet says what was not found.
func (w wish) unmet(p peg, partial bool) string {
	text := fmt.Sprintf("peg %d has no open bridge that takes %s by %s", p.Id, p.format(w.amount), w.mode.Word())
	if w.upToY {
		text += " at y up to " + w.y.String()
	} else if w.y != nil {
		text += " at y = " + w.y.String()
	}
	if w.minReceived.IsPositive() {
		text += " and delivers " + p.format(w.minReceived)
	}
	if partial {
		text += fmt.Sprintf(" among the first %d looked at: name a y or a bridge", maxQuoteSteps)
	}
	return text
}

func (s queryServer) BurnQuote(ctx context.Context, req *types.QueryBurnQuoteRequest) (*types.QueryBurnQuoteResponse, error) {
	var read modkit.Fields
	offer := sdk.Coin{Denom: req.Denom, Amount: read.PositiveAmount("amount", req.Amount)}
	if read.Err != nil {
		return nil, read.Err
	}
	p, err := s.pegOfDenom(ctx, req.Denom)
	if err != nil {
		return nil, err
	}
	shares, left, err := s.k.splitBurn(ctx, p, offer)
	if err != nil {
		return nil, err
	}
	deadline, err := s.k.newDeadline(ctx, p, p.Params.UnlockWindow)
	quote := &types.QueryBurnQuoteResponse{
		Burned: offer.SubAmount(left), Unburned: sdk.Coin{Denom: offer.Denom, Amount: left},
		UnlockWindow: p.Params.UnlockWindow, PayBy: deadline.Due,
	}
	for _, share := range shares {
		quote.Shares = append(quote.Shares, types.BurnShare{
			BridgeId: share.bridge.Id, Operator: share.bridge.Operator, Amount: share.amount,
			Escrow: p.Collateral(share.bridge.price.Worth(share.amount)), TooSmall: share.tooSmall,
		})
	}
	return quote, err
}
