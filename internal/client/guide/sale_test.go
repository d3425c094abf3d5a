package guide_test

import (
	"math/big"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/guide"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// saleMarket is a world in which the Hodler has 100 tokens to sell for STAKE.
type saleMarket struct {
	*testpeg.World
	t       *testing.T
	request guide.SaleRequest
}

func newSaleMarket(t *testing.T) *saleMarket {
	t.Parallel()
	w := testpeg.New(t)
	w.Cross(100 * testpeg.DOGE)
	stake, err := display.UnitNamed(t.Context(), host.NewQueries(w.Conn()), "stake")
	require.NoError(t, err)
	return &saleMarket{w, t, guide.SaleRequest{
		Seller: w.Hodler.String(), Tokens: sdk.NewInt64Coin(w.Denom(), 100*testpeg.DOGE), For: stake, MaxFills: guide.MaxFills,
	}}
}

// bid makes offers of ustake for base units of the token.
func (m *saleMarket) bid(owner testapp.Account, count int, give, want int64) {
	m.Write(func(ctx sdk.Context) {
		for range count {
			_, err := m.App.WowTokenKeeper.CreateOffer(ctx, owner.Address, sdk.NewInt64Coin(sdk.DefaultBondDenom, give), sdk.NewInt64Coin(m.Denom(), want))
			require.NoError(m.t, err)
		}
	})
}

func (m *saleMarket) plan(wantOffers ...uint64) guide.Sale {
	m.t.Helper()
	sale, err := guide.PlanSale(m.t.Context(), host.NewQueries(m.Conn()), m.request)
	require.NoError(m.t, err)
	var offers []uint64
	for _, fill := range sale.Fills {
		offers = append(offers, fill.OfferID)
	}
	require.Equal(m.t, wantOffers, offers)
	return sale
}

// carryOut checks that the chain gives a sale exactly its terms.
func (m *saleMarket) carryOut(sale guide.Sale) {
	m.t.Helper()
	before := m.Balance(m.Hodler.Address, sdk.DefaultBondDenom)
	m.MustDeliver(m.Hodler, testapp.MapPage(sale.Msgs(m.Hodler.String()), func(msg *wowtypes.MsgFillOffer) sdk.Msg { return msg })...)
	require.Equal(m.t, before.Add(sale.Received.Amount), m.Balance(m.Hodler.Address, sdk.DefaultBondDenom))
	require.Equal(m.t, sale.Unsold.Int64(), m.Balance(m.Hodler.Address, m.Denom()).Int64())
}

func TestASaleTakesTheBestOffersOfOthersWithinItsLimit(t *testing.T) {
	m := newSaleMarket(t)
	require.Empty(t, m.plan().NextPrice)
	m.bid(m.Stranger, 1, 7_000_000, 1000*testpeg.DOGE)
	m.bid(m.Stranger, 1, 300_000, 30*testpeg.DOGE)
	m.bid(m.Reporter, 1, 180_000, 20*testpeg.DOGE)
	m.bid(m.Hodler, 1, 9_000_000, 100*testpeg.DOGE)

	m.request.MinPrice = big.NewRat(11, 1000)
	require.Equal(t, "0.01", m.plan().NextPrice)

	m.request.MinPrice = big.NewRat(9, 1000)
	part := m.plan(2, 3)
	require.Equal(t, []any{false, "50", "0.0096", "0.007"}, []any{part.Complete, part.Unsold.String(), part.Price, part.NextPrice})

	m.request.MinPrice, m.request.Avoid = nil, map[string]bool{m.Reporter.String(): true}
	m.plan(2, 1)
	m.request.Avoid, m.request.MaxFills = nil, 1
	m.plan(1)

	m.request.MaxFills = guide.MaxFills
	whole := m.plan(2, 3, 1)
	require.Equal(t, []any{true, "830000ustake"}, []any{whole.Complete, whole.Received.String()})
	m.carryOut(whole)
}

func TestDustAtABetterPriceNeitherStallsASaleNorAddsToItsGas(t *testing.T) {
	m := newSaleMarket(t)
	m.bid(m.Stranger, 1, 900_000, 100*testpeg.DOGE)
	m.bid(m.Reporter, 250, 1, 1)
	// These are large enough to be read, and add too little to be worth a fill each.
	m.bid(m.Reporter, 40, 9001, testpeg.DOGE)
	m.carryOut(m.plan(1))
}

func TestSmallOffersAreTakenIfThereAreNoOthersButDustIsNot(t *testing.T) {
	m := newSaleMarket(t)
	m.bid(m.Reporter, 3, 1, 1)
	m.plan()
	m.bid(m.Stranger, 2, 9000, testpeg.DOGE)
	sale := m.plan(4, 5)
	require.False(t, sale.Complete)
	m.carryOut(sale)
}

func TestWhatIsWorthLessThanOneUnitStaysAndTheSaleIsComplete(t *testing.T) {
	m := newSaleMarket(t)
	m.bid(m.Stranger, 1, 1_000_000, 300*testpeg.DOGE)
	m.bid(m.Stranger, 1, 1_000_000, 400*testpeg.DOGE)
	sale := m.plan(1)
	require.Equal(t, []any{true, "333333ustake", "0.0001", "0.003333333333"}, []any{sale.Complete, sale.Received.String(), sale.Unsold.String(), sale.Price})
	m.carryOut(sale)
}
