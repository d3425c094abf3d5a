package types

import (
	"errors"
	"math/big"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// Word returns the status in lower case.
func (s OfferStatus) Word() string {
	return strings.ToLower(strings.TrimPrefix(s.String(), "OFFER_STATUS_"))
}

// Left returns what the offer holds in escrow.
func (o Offer) Left() sdk.Coin {
	if o.Status != OfferOpen {
		return sdk.Coin{Denom: o.Give.Denom, Amount: math.ZeroInt()}
	}
	return o.Give.SubAmount(o.Taken)
}

// Price returns what one fill pays for an amount of the offered token, up to all of it. Each fill
// rounds up, so no way of splitting an offer leaves its owner with less than it wants.
func (o Offer) Price(amount math.Int) sdk.Coin {
	price := new(big.Int).Mul(amount.BigInt(), o.Want.Amount.BigInt())
	price.Add(price, o.Give.Amount.SubRaw(1).BigInt()).Quo(price, o.Give.Amount.BigInt())
	return sdk.Coin{Denom: o.Want.Denom, Amount: math.NewIntFromBigIntMut(price)}
}

// CheckTerms checks that an offer is of one WOW[y] for another.
func CheckTerms(give, want sdk.Coin) error {
	if err := errors.Join(checkTokens("give", give), checkTokens("want", want)); err != nil {
		return ErrInvalidOffer.Wrap(err.Error())
	}
	if give.Denom == want.Denom {
		return ErrInvalidOffer.Wrapf("give and want are both %s", give.Denom)
	}
	return nil
}

func checkTokens(field string, coin sdk.Coin) error {
	if _, err := ParseDenom(coin.Denom); err != nil {
		return modkit.BadField(field, err)
	}
	if err := modkit.CheckAmount(field, coin.Amount); err != nil || coin.IsPositive() {
		return err
	}
	return errors.New(field + " is zero")
}

// Validate checks that the offer's terms, status and sums agree.
func (o Offer) Validate() error {
	if err := errors.Join(
		CheckTerms(o.Give, o.Want),
		modkit.CheckStoredAccount("owner", o.Owner),
		modkit.CheckAmount("taken", o.Taken),
		modkit.CheckAmount("received", o.Received),
	); err != nil {
		return err
	}
	switch {
	case o.Status < OfferOpen || o.Status > OfferCancelled:
		return errors.New("its status is unknown")
	case o.Taken.GT(o.Give.Amount) || o.Taken.Equal(o.Give.Amount) != (o.Status == OfferFilled):
		return errors.New("what was taken does not agree with its status")
	case o.Received.LT(o.Price(o.Taken).Amount):
		return errors.New("its owner has received too little for what was taken")
	}
	return nil
}
