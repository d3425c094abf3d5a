package guide

import (
	"context"
	"math/big"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/host"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

const (
	// MaxFills is the most offers that one sale takes from.
	MaxFills = 32
	// offersRead leaves room, in the one page that is read of each size, for offers that are passed over.
	offersRead = 200
	// Each fill costs gas, so it must add a thousandth to what the sale brings in.
	fillCostDivisor = 1000
	// An offer is dust if it is under both a thousandth of the sale and a hundredth of the peg's least burn.
	dustOfSale, dustOfLeastBurn = 1000, 100
	// priceDecimals is how many decimals of a price are shown.
	priceDecimals = 12
)

// SaleRequest says what a Hodler wants to sell, and on what terms.
type SaleRequest struct {
	Seller string
	Tokens sdk.Coin
	// For is the coin to get. Prices are in this unit, for one whole token.
	For display.Unit
	// MinPrice is nil if there is no limit.
	MinPrice *big.Rat
	MaxFills int
	// Avoid holds the owners whose offers are passed over.
	Avoid map[string]bool
}

// Sale is the JSON form of the terms of a sale.
type Sale struct {
	Denom    string   `json:"denom"`
	Sold     Amount   `json:"sold"`
	Unsold   Amount   `json:"unsold"`
	Received sdk.Coin `json:"received"`
	// Price is the average. It and those of the fills are in PriceUnit, for one whole token.
	Price     string `json:"price"`
	PriceUnit string `json:"price_unit"`
	Fills     []Fill `json:"fills"`
	// Complete says that nothing is unsold, but for what is worth less than one base unit of the other coin.
	Complete bool `json:"complete"`

	// NextPrice is the price of the best offer that was left for being below the limit, if there is one.
	NextPrice string `json:"-"`
}

// Fill is one offer's part of a sale.
type Fill struct {
	OfferID  uint64   `json:"offer_id,string"`
	Owner    string   `json:"owner"`
	Sold     Amount   `json:"sold"`
	Received sdk.Coin `json:"received"`
	Price    string   `json:"price"`
}

// PlanSale returns the fills that bring in the most. It has none if no offer fits.
//
// The best prices alone would not do, because anyone can put a heap of tiny offers at the top. So it plans the sale
// with only the largest offers, then with smaller and smaller ones too, and keeps the best of those plans.
func PlanSale(ctx context.Context, chain host.Queries, r SaleRequest) (Sale, error) {
	token, err := wowtypes.ParseDenom(r.Tokens.Denom)
	if err != nil {
		return Sale{}, err
	}
	peg, err := chain.Peg(ctx, token.PegId)
	if err != nil {
		return Sale{}, err
	}
	dust := math.MinInt(r.Tokens.Amount.QuoRaw(dustOfSale), peg.Params.MinBurn.QuoRaw(dustOfLeastBurn))
	best := r.fillInOrder(nil)
	for size := r.Tokens.Amount; size.IsPositive(); size = size.QuoRaw(2) {
		res, err := chain.Token.OffersByPrice(ctx, &wowtypes.QueryOffersByPriceRequest{
			GiveDenom: r.For.Denom(), WantDenom: r.Tokens.Denom, MinSize: size.String(), Pagination: &query.PageRequest{Limit: offersRead},
		})
		if err != nil {
			return Sale{}, err
		}
		if plan := r.fillInOrder(res.Offers); len(best.Fills) == 0 || plan.worth().GT(best.worth()) {
			best = plan
		}
		if size.LTE(dust) {
			break
		}
	}
	return best, nil
}

// worth ranks the plans for one sale.
func (s Sale) worth() math.Int {
	return s.Received.Amount.MulRaw(int64(fillCostDivisor - len(s.Fills)))
}

// fillInOrder sells to offers that are listed best first.
func (r SaleRequest) fillInOrder(offers []wowtypes.Offer) Sale {
	s := Sale{Denom: r.Tokens.Denom, Received: sdk.NewInt64Coin(r.For.Denom(), 0), PriceUnit: r.For.Name}
	left := r.Tokens.Amount
	for _, offer := range offers {
		if s.Complete || len(s.Fills) == r.MaxFills {
			break
		}
		if offer.Owner == r.Seller || r.Avoid[offer.Owner] {
			continue
		}
		price := r.price(offer.Give.Amount, offer.Want.Amount)
		if r.MinPrice != nil && price.Cmp(r.MinPrice) < 0 {
			s.NextPrice = formatPrice(price)
			break
		}
		take := offer.Left()
		if offer.Price(take.Amount).Amount.GTE(left) {
			affordable := new(big.Int).Mul(left.BigInt(), offer.Give.Amount.BigInt())
			take.Amount = math.MinInt(take.Amount, math.NewIntFromBigIntMut(affordable.Quo(affordable, offer.Want.Amount.BigInt())))
			// What rounding leaves buys nothing at this price, or at a worse one.
			if s.Complete = true; take.IsZero() {
				break
			}
		}
		paid := offer.Price(take.Amount).Amount
		s.Fills = append(s.Fills, Fill{OfferID: offer.Id, Owner: offer.Owner, Sold: Amount{paid}, Received: take, Price: formatPrice(price)})
		s.Received, left = s.Received.Add(take), left.Sub(paid)
	}
	s.Sold, s.Unsold = Amount{r.Tokens.Amount.Sub(left)}, Amount{left}
	if len(s.Fills) > 0 {
		s.Price = formatPrice(r.price(s.Received.Amount, s.Sold.Int))
	}
	return s
}

// price returns what one whole token fetches, in the unit of the coin to get.
func (r SaleRequest) price(received, sold math.Int) *big.Rat {
	units := new(big.Rat).SetFrac(received.BigInt(), sold.BigInt())
	return units.Mul(units, new(big.Rat).SetFrac(display.WholeToken().BigInt(), r.For.One().BigInt()))
}

// formatPrice rounds down, so that a price which is shown can be given as a limit.
func formatPrice(price *big.Rat) string {
	scale := math.NewIntWithDecimal(1, priceDecimals).BigInt()
	scaled := new(big.Int).Mul(price.Num(), scale)
	text := new(big.Rat).SetFrac(scaled.Quo(scaled, price.Denom()), scale).FloatString(priceDecimals)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// Msgs returns the messages of the sale. In one transaction they have exactly its terms, or all fail.
func (s Sale) Msgs(seller string) (msgs []*wowtypes.MsgFillOffer) {
	for _, fill := range s.Fills {
		msgs = append(msgs, &wowtypes.MsgFillOffer{Filler: seller, OfferId: fill.OfferID, Take: fill.Received, MaxPay: sdk.NewCoin(s.Denom, fill.Sold.Int)})
	}
	return msgs
}
