package simulation

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var tokenOperations = []operation{{15, createOffer}, {20, onOffer(fillOffer)}, {6, onOffer(cancelOffer)}, {6, sendTokens}}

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
