package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Offer holds the complete terms of a bridge, and how many such bridges to keep open.
type Offer struct {
	Count      uint32
	Collateral sdk.Coin
	Y          tokentypes.Rate
	Mode       bridgetypes.CrossingMode
	Fee        bridgetypes.CrossingFee
	MinLock    math.Int
	BurnBounty math.Int
}

func (o Offer) isMetBy(b *bridgetypes.Bridge) bool {
	return b.Y == o.Y.String() && b.Mode == o.Mode && b.Collateral.Equal(o.Collateral.Amount) &&
		b.Fee.Flat.Equal(o.Fee.Flat) && b.Fee.Bps == o.Fee.Bps && b.MinLock.Equal(o.MinLock) && b.BurnBounty.Equal(o.BurnBounty)
}

// matchOffers returns an offer for each bridge that is still to be opened, and the open bridges that match no
// offer.
func matchOffers(offers []Offer, open []*bridgetypes.Bridge) (missing []Offer, unlisted []*bridgetypes.Bridge) {
	unlisted = open
	for _, offer := range offers {
		for range offer.Count {
			if i := slices.IndexFunc(unlisted, offer.isMetBy); i >= 0 {
				unlisted = slices.Delete(unlisted, i, i+1)
			} else {
				missing = append(missing, offer)
			}
		}
	}
	return missing, unlisted
}

// keepOffers opens and closes bridges until the open ones match the offers. With no offers it does nothing.
func (r *round) keepOffers(ctx context.Context) (err error) {
	offers := r.config.Offers
	if r.config.WindDown != nil {
		offers = nil
	} else if len(offers) == 0 {
		return nil
	}
	missing, unlisted := matchOffers(offers, oldestFirst(r.bridges.open))
	for _, bridge := range unlisted {
		if _, failure := r.env.Sender.Send(ctx, &bridgetypes.MsgCloseBridge{Operator: r.env.Sender.Address(), BridgeId: bridge.Id}); failure != nil {
			err = errors.Join(err, fmt.Errorf("close bridge %d: %w", bridge.Id, failure))
		} else {
			r.env.Log.Info("gave notice on a bridge that the settings no longer ask for", "bridge", bridge.Id)
		}
	}
	if !r.canPayFees() {
		return err // it could pay no withdrawal, and says so in an alert
	}
	if len(missing) > 0 {
		if behind, failure := r.isBehindOnMerges(ctx); behind || failure != nil {
			return errors.Join(err, failure)
		}
	}
	for _, offer := range missing {
		if failure := r.open(ctx, offer); failure != nil {
			err = errors.Join(err, fmt.Errorf("open a bridge with %s at y = %s: %w", offer.Collateral, offer.Y, failure))
		}
	}
	return err
}

// canAfford reports whether the account can pay a cost and keep its reserve for gas. If not, it raises an alert.
func (r *round) canAfford(ctx context.Context, what string, cost sdk.Coin) (bool, error) {
	balance, err := r.env.Host.Balance(ctx, r.env.Sender.Address(), cost.Denom)
	if err != nil {
		return false, err
	}
	if balance.Amount.Sub(r.env.GasReserve.AmountOf(cost.Denom)).LT(cost.Amount) {
		r.raise(alerts.Warning("low_collateral", "%s needs %s besides the reserve for gas, and %s has %s", what, cost, r.env.Sender.Address(), balance))
		return false, nil
	}
	return true, nil
}

func (r *round) open(ctx context.Context, offer Offer) error {
	if can, err := r.canAfford(ctx, "the next bridge", offer.Collateral.AddAmount(offer.BurnBounty)); !can {
		return err
	}
	head, err := r.keys.nextHead()
	if err != nil {
		return err
	}
	result, err := r.env.Sender.Send(ctx, &bridgetypes.MsgOpenBridge{
		Operator: r.env.Sender.Address(), PegId: r.peg.Id, Head: head,
		Collateral: offer.Collateral, Y: offer.Y.String(), Mode: offer.Mode,
		Fee: offer.Fee, MinLock: offer.MinLock, BurnBounty: offer.BurnBounty,
	})
	if err != nil {
		return err
	}
	r.keys.noteUsed(head)
	opened, err := host.Response[*bridgetypes.MsgOpenBridgeResponse](result)
	if err == nil {
		r.env.Log.Info("opened a bridge", "bridge", opened.BridgeId, "head", head)
	}
	return err
}
