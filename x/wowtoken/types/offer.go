package types

import (
	"errors"
	"fmt"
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

// Price returns what one fill pays for an amount of the offered coin, up to all of it. Each fill
// rounds up, so no way of splitting an offer leaves its owner with less than it wants.
func (o Offer) Price(amount math.Int) sdk.Coin {
	price := new(big.Int).Mul(amount.BigInt(), o.Want.Amount.BigInt())
	price.Add(price, o.Give.Amount.SubRaw(1).BigInt()).Quo(price, o.Give.Amount.BigInt())
	return sdk.Coin{Denom: o.Want.Denom, Amount: math.NewIntFromBigIntMut(price)}
}

// CheckTerms checks that an offer is of one coin for another, and that at least one of them is a WOW[y].
func CheckTerms(give, want sdk.Coin) error {
	if err := errors.Join(checkSide("give", give), checkSide("want", want)); err != nil {
		return ErrInvalidOffer.Wrap(err.Error())
	}
	if give.Denom == want.Denom {
		return ErrInvalidOffer.Wrapf("give and want are both %s", give.Denom)
	}
	if !IsToken(give.Denom) && !IsToken(want.Denom) {
		return ErrInvalidOffer.Wrapf("neither %s nor %s is a WOW[y]", give.Denom, want.Denom)
	}
	return nil
}

// CheckOfferDenom checks a denom that an offer may name: that of any bank coin, with a WOW[y] in its one spelling.
func CheckOfferDenom(denom string) error {
	if IsToken(denom) {
		_, err := ParseDenom(denom)
		return err
	}
	if sdk.ValidateDenom(denom) != nil {
		return fmt.Errorf("%.140q is not a valid denom", denom)
	}
	return nil
}

func checkSide(field string, coin sdk.Coin) error {
	if err := CheckOfferDenom(coin.Denom); err != nil {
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
	); err != nil {
		return err
	}
	switch {
	case o.Status < OfferOpen || o.Status > OfferCancelled:
		return errors.New("its status is unknown")
	case o.Taken.GT(o.Give.Amount) || o.Taken.Equal(o.Give.Amount) != (o.Status == OfferFilled):
		return errors.New("what was taken does not agree with its status")
	case o.Received.IsNil():
		return errors.New("received is missing")
	// Each fill rounds up by less than one unit, so the sum may be above the limit on a single amount.
	case o.Received.GT(o.Want.Amount.Add(o.Taken)):
		return errors.New("its owner has received too much for what was taken")
	case o.Received.LT(o.Price(o.Taken).Amount):
		return errors.New("its owner has received too little for what was taken")
	}
	return nil
}
