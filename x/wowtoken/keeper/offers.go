package keeper

import (
	"context"
	"errors"
	"slices"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// The methods here trust their caller to act for the account that it names, as x/bank's do. That may be a module
// account, even one that ordinary sends cannot pay. A refused call changes nothing.

// escrow holds what is left of every open offer. Mints and burns only pass through it.
var escrow = authtypes.NewModuleAddress(types.ModuleName)

// Offer returns a rollover offer, or types.ErrOfferNotFound.
func (k *Keeper) Offer(ctx context.Context, offerID uint64) (types.Offer, error) {
	return modkit.Get(ctx, k.offers, offerID, types.ErrOfferNotFound, "offer %d", offerID)
}

// CreateOffer moves the coin to give from the owner into escrow, in exchange for at least the coin wanted. It
// returns the offer's id.
func (k *Keeper) CreateOffer(ctx context.Context, owner sdk.AccAddress, give, want sdk.Coin) (uint64, error) {
	if err := types.CheckTerms(give, want); err != nil {
		return 0, err
	}
	// A WOW[y] may be wanted before its first mint. Any other coin that nobody holds is a mistake, such as a unit's name.
	if !types.IsToken(want.Denom) && k.bank.GetSupply(ctx, want.Denom).IsZero() {
		return 0, types.ErrInvalidOffer.Wrapf("want: this chain has no coin whose base denom is %s", want.Denom)
	}
	if err := k.vault.Collect(ctx, owner, give); err != nil {
		return 0, err
	}
	id, err := modkit.NextNumber(ctx, k.offerCount)
	if err != nil {
		return 0, err
	}
	offer := types.Offer{
		Id: id, Owner: owner.String(), Give: give, Want: want, Status: types.OfferOpen, Taken: math.ZeroInt(), Received: math.ZeroInt(),
	}
	return id, errors.Join(
		k.addOffer(ctx, offer),
		modkit.Emit(ctx, &types.EventOfferCreated{OfferId: id, Owner: offer.Owner, Give: give, Want: want}),
	)
}

// FillOffer has the filler pay the owner for some or all of what is left, and returns the price.
func (k *Keeper) FillOffer(ctx context.Context, filler sdk.AccAddress, offerID uint64, take, maxPay sdk.Coin) (sdk.Coin, error) {
	before, owner, err := k.openOffer(ctx, offerID)
	if err != nil {
		return sdk.Coin{}, err
	}
	price, err := priceOfFill(before, take, maxPay)
	if err != nil {
		return sdk.Coin{}, err
	}
	if err := k.bank.IsSendEnabledCoins(ctx, take, price); err != nil {
		return sdk.Coin{}, err
	}
	if err := k.bank.SendCoins(ctx, filler, owner, sdk.Coins{price}); err != nil {
		return sdk.Coin{}, err
	}
	if err := k.bank.SendCoins(ctx, escrow, filler, sdk.Coins{take}); err != nil {
		return sdk.Coin{}, err
	}
	after := before
	after.Taken, after.Received = before.Taken.Add(take.Amount), before.Received.Add(price.Amount)
	if after.Left().IsZero() {
		after.Status = types.OfferFilled
	}
	return price, errors.Join(k.saveOffer(ctx, before, after), modkit.Emit(ctx, &types.EventOfferFilled{
		OfferId: offerID, Owner: after.Owner, Filler: filler.String(), Taken: take, Paid: price, Left: after.Left(),
	}))
}

func priceOfFill(offer types.Offer, take, maxPay sdk.Coin) (sdk.Coin, error) {
	switch err := errors.Join(modkit.CheckCoin("take", take), modkit.CheckCoin("max_pay", maxPay)); {
	case err != nil:
		return sdk.Coin{}, types.ErrInvalidFill.Wrap(err.Error())
	case take.Denom != offer.Give.Denom || maxPay.Denom != offer.Want.Denom:
		return sdk.Coin{}, types.ErrInvalidFill.Wrapf("take must be in %s and max_pay in %s", offer.Give.Denom, offer.Want.Denom)
	case take.IsZero():
		return sdk.Coin{}, types.ErrInvalidFill.Wrap("take is zero")
	case offer.Left().IsLT(take):
		return sdk.Coin{}, types.ErrInvalidFill.Wrapf("take is above the %s left of offer %d", offer.Left(), offer.Id)
	}
	price := offer.Price(take.Amount)
	if maxPay.IsLT(price) {
		return sdk.Coin{}, types.ErrInvalidFill.Wrapf("the price is %s, above max_pay", price)
	}
	return price, nil
}

// CancelOffer returns what is left of an offer to its owner. It works even if governance has
// disabled sends of the denom, so that nobody can be stopped from redeeming.
func (k *Keeper) CancelOffer(ctx context.Context, owner sdk.AccAddress, offerID uint64) (sdk.Coin, error) {
	before, rightful, err := k.openOffer(ctx, offerID)
	if err != nil {
		return sdk.Coin{}, err
	}
	if !owner.Equals(rightful) {
		return sdk.Coin{}, types.ErrNotOwner.Wrapf("offer %d belongs to %s", offerID, rightful)
	}
	returned, after := before.Left(), before
	if err := k.bank.SendCoins(ctx, escrow, owner, sdk.Coins{returned}); err != nil {
		return sdk.Coin{}, err
	}
	after.Status = types.OfferCancelled
	return returned, errors.Join(
		k.saveOffer(ctx, before, after),
		modkit.Emit(ctx, &types.EventOfferCancelled{OfferId: offerID, Owner: after.Owner, Returned: returned}),
	)
}

// openOffer returns an offer that has not ended, and its owner.
func (k *Keeper) openOffer(ctx context.Context, offerID uint64) (types.Offer, sdk.AccAddress, error) {
	offer, err := k.Offer(ctx, offerID)
	if err != nil {
		return offer, nil, err
	}
	if offer.Status != types.OfferOpen {
		return offer, nil, types.ErrOfferEnded.Wrapf("offer %d is %s", offerID, offer.Status.Word())
	}
	owner, err := modkit.ParseAccount("owner", offer.Owner)
	return offer, owner, err
}

func (k *Keeper) addOffer(ctx context.Context, added types.Offer) error {
	return k.saveOffer(ctx, types.Offer{}, added)
}

func (k *Keeper) saveOffer(ctx context.Context, before, after types.Offer) error {
	return errors.Join(
		k.offers.Set(ctx, after.Id, after),
		k.offerTags.Update(ctx, after.Id, tagsOfOffer(before), tagsOfOffer(after)),
		k.byPrice.update(ctx, before, after),
	)
}

func tagsOfOffer(o types.Offer) []string {
	return slices.Concat(
		modkit.Tag("o", o.Owner), modkit.Tag("s", int32(o.Status)), modkit.Tag("g", o.Give.Denom), modkit.Tag("w", o.Want.Denom),
	)
}
