package simulation

import (
	"math/big"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var tokenOperations = []operation{
	{9, createOffer},
	{8, createOfferWithCoin},
	{13, onOffer(fillOffer)},
	{7, onOffer(fillCheapestOffer)},
	{6, onOffer(cancelOffer)},
	{6, sendTokens},
}

func onOffer(play func(*turn, wowtypes.Offer)) func(*turn) {
	return func(t *turn) {
		if offer, found := pickWhere(t.r, must(t.Token.Offers(t.ctx, &wowtypes.QueryOffersRequest{Status: wowtypes.OfferOpen})).Offers, nil); found {
			play(t, offer)
		}
	}
}

func createOffer(t *turn) {
	owner, give, found := t.holding()
	if !found {
		return
	}
	give.Amount = amountUpTo(t.r, give.Amount.QuoRaw(2))
	want := pick(t.r, must(t.Token.Tokens(t.ctx, &wowtypes.QueryTokensRequest{})).Tokens...).Token.Denom
	t.send(owner, &wowtypes.MsgCreateOffer{Owner: owner.AddressBech32, Give: give, Want: sdk.NewCoin(want, amountUpTo(t.r, give.Amount))})
}

// createOfferWithCoin offers a WOW[y] for another coin, such as STAKE, or that coin for a WOW[y].
func createOfferWithCoin(t *turn) {
	owner, token, holds := t.holding()
	coin, found := pickWhere(t.r, t.app.BankKeeper.SpendableCoins(t.ctx, owner.Address), func(coin sdk.Coin) bool { return !wowtypes.IsToken(coin.Denom) })
	if !holds || !found {
		return
	}
	token.Amount, coin.Amount = amountUpTo(t.r, token.Amount.QuoRaw(2)), amountUpTo(t.r, coin.Amount.QuoRaw(100))
	msg := &wowtypes.MsgCreateOffer{Owner: owner.AddressBech32, Give: coin, Want: token}
	switch {
	case oneIn(t.r, 8):
		msg.Want.Denom = sdk.DefaultBondDenom
		t.mustFail(owner, msg, "neither side is a WOW[y]")
		return
	case oneIn(t.r, 2):
		msg.Give, msg.Want = token, coin
	}
	t.send(owner, msg)
}

// fillCheapestOffer checks the list by price of an offer's pair against the list by age, and fills its first.
func fillCheapestOffer(t *turn, offer wowtypes.Offer) {
	give, want, page := offer.Give.Denom, offer.Want.Denom, &query.PageRequest{Limit: modkit.MaxPageSize}
	open := must(t.Token.Offers(t.ctx, &wowtypes.QueryOffersRequest{GiveDenom: give, WantDenom: want, Status: wowtypes.OfferOpen, Pagination: page})).Offers
	price := func(o wowtypes.Offer) *big.Rat {
		return new(big.Rat).SetFrac(o.Want.Amount.BigInt(), o.Give.Amount.BigInt())
	}
	slices.SortStableFunc(open, func(a, b wowtypes.Offer) int { return price(a).Cmp(price(b)) })
	byPrice := must(t.Token.OffersByPrice(t.ctx, &wowtypes.QueryOffersByPriceRequest{GiveDenom: give, WantDenom: want, Pagination: page})).Offers
	require.Equal(t.t, open, byPrice, "height %d", t.last.Height)
	fillOffer(t, byPrice[0])
}

func fillOffer(t *turn, offer wowtypes.Offer) {
	filler, take := t.user(), offer.Left()
	take.Amount = amountUpTo(t.r, take.Amount)
	msg := &wowtypes.MsgFillOffer{Filler: filler.AddressBech32, OfferId: offer.Id, Take: take, MaxPay: offer.Price(take.Amount)}
	if oneIn(t.r, 6) {
		msg.MaxPay.Amount = msg.MaxPay.Amount.SubRaw(1)
		t.mustFail(filler, msg, "it pays too little")
	} else {
		t.send(filler, msg)
	}
}

func cancelOffer(t *turn, offer wowtypes.Offer) {
	stranger := t.userOtherThan(offer.Owner)
	t.mustFail(stranger, &wowtypes.MsgCancelOffer{Owner: stranger.AddressBech32, OfferId: offer.Id}, "the offer is another's")
	t.mustSend(t.userAt(offer.Owner), &wowtypes.MsgCancelOffer{Owner: offer.Owner, OfferId: offer.Id})
}

func sendTokens(t *turn) {
	if sender, coin, found := t.holding(); found {
		coin.Amount = amountUpTo(t.r, coin.Amount)
		t.mustSend(sender, banktypes.NewMsgSend(sender.Address, t.user().Address, sdk.NewCoins(coin)))
	}
}
