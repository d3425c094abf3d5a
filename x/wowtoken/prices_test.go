package wowtoken_test

import (
	"testing"

	"cosmossdk.io/math"
	storetypes "cosmossdk.io/store/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/wowtoken/keeper"
	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func (m market) requireByPrice(t *testing.T, give, want, minSize string, ids ...uint64) {
	t.Helper()
	testapp.RequirePages(t, ids, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
		res, err := m.TokenQuery.OffersByPrice(t.Context(), &types.QueryOffersByPriceRequest{GiveDenom: give, WantDenom: want, MinSize: minSize, Pagination: page})
		return testapp.MapPage(res.GetOffers(), func(o types.Offer) uint64 { return o.Id }), res.GetPagination(), err
	})
}

func TestOpenOffersAreListedByPriceAndThenByAge(t *testing.T) {
	m := newMarket(t)
	for _, terms := range [][2]int64{{1000, 990}, {3, 1}, {100_000, 98_000}, {100, 99}, {3000, 1000}, {1, 5000}} {
		m.MustDeliver(m.Hodler, m.offerMsg(risky(terms[0]), safe(terms[1])))
	}
	// Other pairs stay apart, even if one's denom starts with the other's.
	m.MustDeliver(m.Hodler, m.offerMsg(risky(10), sdk.NewInt64Coin(safeDenom+"0", 1)), m.offerMsg(stake(10), safe(1)))
	m.requireByPrice(t, riskyDenom, safeDenom, "", 2, 5, 3, 1, 4, 6)
	m.requireByPrice(t, riskyDenom, safeDenom, "127", 5, 3, 1, 4, 6)
	m.requireByPrice(t, riskyDenom, safeDenom, "128", 5, 3, 1, 6)
	m.requireByPrice(t, safeDenom, riskyDenom, "")
	m.requireByPrice(t, sdk.DefaultBondDenom, safeDenom, "", 8)

	m.MustDeliver(m.Stranger, m.fillMsg(2, risky(3), safe(1)), m.fillMsg(3, risky(99_990), safe(98_000)), m.fillMsg(1, risky(1), safe(1)))
	m.MustDeliver(m.Hodler, m.cancelMsg(5))
	for _, m := range []market{m, {m.RestartFromExport()}} {
		m.requireByPrice(t, riskyDenom, safeDenom, "", 3, 1, 4, 6)
		m.requireByPrice(t, riskyDenom, safeDenom, "128", 1, 6)
	}
}

func TestTheClosestAndTheFurthestPricesAreOrderedExactly(t *testing.T) {
	m := newMarket(t)
	all := m.vouchers(t)
	third := all.Amount.QuoRaw(3)
	offer := func(give, want math.Int) {
		m.MustDeliver(m.Hodler, m.offerMsg(sdk.NewCoin(all.Denom, give), sdk.NewCoin(safeDenom, want)))
	}
	offer(math.OneInt(), all.Amount)
	// n/(n+1) is above (n-1)/n by about 2^-317.
	offer(third, third.SubRaw(1))
	offer(third.SubRaw(1), third.SubRaw(2))
	offer(third, math.OneInt())
	m.requireByPrice(t, all.Denom, safeDenom, "", 4, 3, 2, 1)
}

func TestSmallOffersAddNothingToTheCostOfAListThatLeavesThemOut(t *testing.T) {
	m := newMarket(t)
	m.MustDeliver(m.Hodler, m.offerMsg(stake(1000), safe(1000)))
	gasOfList := func() uint64 {
		ctx := m.Context().WithGasMeter(storetypes.NewInfiniteGasMeter())
		res, err := keeper.NewQueryServer(m.App.WowTokenKeeper).OffersByPrice(ctx,
			&types.QueryOffersByPriceRequest{GiveDenom: sdk.DefaultBondDenom, WantDenom: safeDenom, MinSize: "100"})
		require.NoError(t, err)
		require.Len(t, res.Offers, 1)
		return ctx.GasMeter().GasConsumed()
	}
	alone := gasOfList()
	m.Write(func(ctx sdk.Context) {
		for size := range int64(63) {
			_, err := m.App.WowTokenKeeper.CreateOffer(ctx, m.Hodler.Address, stake(1000), safe(size+1))
			require.NoError(t, err)
		}
	})
	require.Equal(t, alone, gasOfList())
}

func TestABadListByPriceIsRefused(t *testing.T) {
	m := newMarket(t)
	for field, req := range map[string]*types.QueryOffersByPriceRequest{
		"give_denom":     {WantDenom: safeDenom},
		"want_denom":     {GiveDenom: riskyDenom, WantDenom: "wow/1/2_4"},
		"min_size":       {GiveDenom: riskyDenom, WantDenom: safeDenom, MinSize: "-1"},
		"pagination.key": {GiveDenom: riskyDenom, WantDenom: safeDenom, Pagination: &query.PageRequest{Key: []byte{1}}},
	} {
		_, err := m.TokenQuery.OffersByPrice(t.Context(), req)
		require.Equal(t, codes.InvalidArgument, status.Code(err), err)
		require.ErrorContains(t, err, field)
	}
}
