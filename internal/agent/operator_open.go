package agent

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	tokentypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Offer is the terms of a bridge, all of them set, and how many such bridges to keep open.
type Offer struct {
	Count      uint32
	Collateral sdk.Coin
	Y          tokentypes.Rate
	Mode       bridgetypes.CrossingMode
	Fee        bridgetypes.CrossingFee
	MinLock    math.Int
	BurnBounty math.Int
}

func (o Offer) isMetBy(b bridgetypes.Bridge) bool {
	return b.Status == bridgetypes.BridgeOpen && b.Y == o.Y.String() && b.Mode == o.Mode && b.Collateral.Equal(o.Collateral.Amount) &&
		b.Fee.Flat.Equal(o.Fee.Flat) && b.Fee.Bps == o.Fee.Bps && b.MinLock.Equal(o.MinLock) && b.BurnBounty.Equal(o.BurnBounty)
}

// missingBridges returns an offer for each bridge that is still to be opened.
func missingBridges(offers []Offer, bridges []bridgetypes.Bridge) (missing []Offer) {
	unmatched := slices.Clone(bridges)
	for _, offer := range offers {
		for range offer.Count {
			if i := slices.IndexFunc(unmatched, offer.isMetBy); i >= 0 {
				unmatched = slices.Delete(unmatched, i, i+1)
			} else {
				missing = append(missing, offer)
			}
		}
	}
	return missing
}

func (o *Operator) openBridges(ctx context.Context, bridges []bridgetypes.Bridge) (err error) {
	for _, offer := range missingBridges(o.config.Offers, bridges) {
		if failure := o.open(ctx, offer); failure != nil {
			err = errors.Join(err, fmt.Errorf("open a bridge with %s at y = %s: %w", offer.Collateral, offer.Y, failure))
		}
	}
	return err
}

func (o *Operator) open(ctx context.Context, offer Offer) error {
	key, err := o.nextHead()
	if err != nil {
		return err
	}
	// The node must watch the head before anybody can pay it.
	head, err := o.watch(ctx, key)
	if err != nil {
		return err
	}
	result, err := o.env.Sender.Send(ctx, &bridgetypes.MsgOpenBridge{
		Operator: o.env.Sender.Address(), PegId: o.config.PegID, Head: head,
		Collateral: offer.Collateral, Y: offer.Y.String(), Mode: offer.Mode,
		Fee: offer.Fee, MinLock: offer.MinLock, BurnBounty: offer.BurnBounty,
	})
	if err != nil {
		return err
	}
	o.heads[head] = key
	opened, err := host.Response[*bridgetypes.MsgOpenBridgeResponse](result)
	if err == nil {
		o.env.Log.Info("opened a bridge", "bridge", opened.BridgeId, "head", head)
	}
	return err
}
