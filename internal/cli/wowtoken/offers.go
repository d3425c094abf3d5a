package wowtoken

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const offerStatusPrefix = "OFFER_STATUS_"

// readSide reads one side of an offer: a number, and the unit that it counts.
func readSide(ctx context.Context, c kit.Call, number, unitName string) (sdk.Coin, error) {
	unit, err := display.UnitNamed(ctx, c.Chain, unitName)
	if err != nil {
		return sdk.Coin{}, err
	}
	return unit.Parse(number)
}

// show falls back to base units if the node does not answer.
func show(ctx context.Context, c kit.Call, coin sdk.Coin) string {
	unit, err := display.UnitOf(ctx, c.Chain, coin.Denom)
	if err != nil {
		return coin.String()
	}
	return unit.Format(coin.Amount)
}

func createOfferCommand() *cobra.Command {
	cmd := kit.New("create-offer GIVE DENOM WANT WANT_DENOM", `Offer one coin for at least so much of another.

One of the two must be a WOW[y], which is counted in whole tokens. Any other coin is
counted in the unit that you name, such as stake or ustake. GIVE stays in escrow until
somebody takes it, in one fill or several, or you cancel the offer.`,
		"wowd tx wowtoken create-offer 100 wow/1/1000 99.5 wow/1/500 --from hodler",
		"wowd tx wowtoken create-offer 2 stake 1000 wow/1/1000 --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgCreateOffer]) error {
		give, giveErr := readSide(ctx, s.Call, s.Arg(0), s.Arg(1))
		want, wantErr := readSide(ctx, s.Call, s.Arg(2), s.Arg(3))
		if err := errors.Join(giveErr, wantErr); err != nil {
			return err
		}
		terms := fmt.Sprintf("%s for at least %s", show(ctx, s.Call, give), show(ctx, s.Call, want))
		res, err := txcmd.Send[*types.MsgCreateOfferResponse](ctx, s, "Offer "+terms+".", &types.MsgCreateOffer{Owner: s.From, Give: give, Want: want})
		if err != nil {
			return err
		}
		return s.Finish(fmt.Sprintf("Made offer %d: %s.", res.OfferId, terms))
	})
}

func fillOfferCommand() *cobra.Command {
	cmd := kit.New("fill-offer OFFER [AMOUNT]", `Take from a rollover offer, at its price.

AMOUNT is of the coin on offer, in whole tokens or whole coins such as stake; by
default all that is left.`,
		"wowd tx wowtoken fill-offer 1 --from operator", "wowd tx wowtoken fill-offer 1 25 --from operator")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgFillOffer]) error {
		found, err := askOffer(ctx, s.Call)
		if err != nil {
			return err
		}
		offer, take := found.Offer, found.Left
		if s.Arg(1) != "" {
			unit, err := display.UnitOf(ctx, s.Chain, take.Denom)
			if err != nil {
				return err
			}
			if take, err = unit.Parse(s.Arg(1)); err != nil {
				return err
			}
		}
		if found.Left.IsLT(take) {
			return fmt.Errorf("offer %d has only %s left", offer.Id, show(ctx, s.Call, found.Left))
		}
		msg := &types.MsgFillOffer{Filler: s.From, OfferId: offer.Id, Take: take, MaxPay: offer.Price(take.Amount)}
		res, err := txcmd.Send[*types.MsgFillOfferResponse](ctx, s, fmt.Sprintf("Pay %s for %s of offer %d.", show(ctx, s.Call, msg.MaxPay), show(ctx, s.Call, take), offer.Id), msg)
		if err != nil {
			return err
		}
		return s.Finish(fmt.Sprintf("Paid %s for %s.", show(ctx, s.Call, res.Paid), show(ctx, s.Call, take)))
	})
}

func cancelOfferCommand() *cobra.Command {
	cmd := kit.New("cancel-offer OFFER", "Take back what is left of your rollover offer.", "wowd tx wowtoken cancel-offer 1 --from hodler")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgCancelOffer]) error {
		id, err := display.ParseNumber[uint64]("offer", s.Arg(0))
		if err != nil {
			return err
		}
		res, err := txcmd.Send[*types.MsgCancelOfferResponse](ctx, s, fmt.Sprintf("Cancel offer %d.", id), &types.MsgCancelOffer{Owner: s.From, OfferId: id})
		if err != nil {
			return err
		}
		return s.Finish(fmt.Sprintf("Cancelled offer %d, and took back %s.", id, show(ctx, s.Call, res.Returned)))
	})
}

func offersCommand() *cobra.Command {
	cmd := kit.New("offers", "List rollover offers, oldest first.", "wowd query wowtoken offers --status open --want wow/1/500")
	owner := cmd.Flags().String("owner", "", "list only those of this address or key")
	give := cmd.Flags().String("give", "", "list only those that offer this denom")
	want := cmd.Flags().String("want", "", "list only those that ask for this denom")
	status := cmd.Flags().String("status", "", "list only those that are one of: "+kit.EnumWords(offerStatusPrefix, types.OfferStatus_value))
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryOffersResponse, error) {
		account, accountErr := c.OptionalAccount(*owner)
		wanted, statusErr := kit.Enum[types.OfferStatus]("status", *status, offerStatusPrefix, types.OfferStatus_value)
		if err := errors.Join(accountErr, statusErr); err != nil {
			return nil, err
		}
		return c.Chain.Token.Offers(ctx, &types.QueryOffersRequest{
			Owner: account, GiveDenom: units.Denom(*give), WantDenom: units.Denom(*want), Status: wanted, Pagination: c.Page,
		})
	}))
}

func offersByPriceCommand() *cobra.Command {
	cmd := kit.New("offers-by-price GIVE_DENOM WANT_DENOM", "List the open offers of one coin for another, cheapest first.",
		"wowd query wowtoken offers-by-price stake wow/1/1000", "wowd query wowtoken offers-by-price stake wow/1/1000 --min-size 10")
	minSize := cmd.Flags().String("min-size", "0", "list those that take at least this much of WANT_DENOM, and none that take under half of it")
	return kit.Paged(kit.Query(cmd, func(ctx context.Context, c kit.Call) (*types.QueryOffersByPriceResponse, error) {
		give, giveErr := display.UnitNamed(ctx, c.Chain, c.Arg(0))
		least, wantErr := readSide(ctx, c, *minSize, c.Arg(1))
		if err := errors.Join(giveErr, wantErr); err != nil {
			return nil, err
		}
		return c.Chain.Token.OffersByPrice(ctx, &types.QueryOffersByPriceRequest{
			GiveDenom: give.Denom(), WantDenom: least.Denom, MinSize: least.Amount.String(), Pagination: c.Page,
		})
	}))
}

func offerCommand() *cobra.Command {
	return kit.Query(kit.New("offer OFFER", "Show a rollover offer, what is left of it and its price.", "wowd query wowtoken offer 1"), askOffer)
}

func askOffer(ctx context.Context, c kit.Call) (*types.QueryOfferResponse, error) {
	id, err := display.ParseNumber[uint64]("offer", c.Arg(0))
	if err != nil {
		return nil, err
	}
	return c.Chain.Token.Offer(ctx, &types.QueryOfferRequest{OfferId: id})
}
