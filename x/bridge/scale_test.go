package bridge_test

import (
	"context"
	"strconv"
	"testing"

	storetypes "cosmossdk.io/store/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/keeper"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crowded returns a world with that many open bridges. The Operator has the odd ones, at y = 1000,
// and the Stranger the even ones, at y = 2000. The last alone is the Operator's at y = 2000.
func crowded(t *testing.T, count int) *testpeg.World {
	t.Helper()
	w := testpeg.New(t, onBitcoin)
	w.Open(100 * doge)
	require.NoError(t, rewrite(w, func(ctx sdk.Context, g *types.GenesisState) {
		model := g.Bridges[0]
		for id := 2; id <= count; id++ {
			clone := model
			clone.Id, clone.Head = uint64(id), strconv.Itoa(id)
			if id%2 == 0 {
				clone.Y, clone.Denom, clone.Operator = "2000", "wow/1/2000", w.Stranger.String()
			}
			g.Bridges = append(g.Bridges, clone)
		}
		g.Bridges[count-1].Operator = model.Operator
		backing := sdk.NewCoins(w.Peg.Collateral(model.Collateral.MulRaw(int64(count - 1))))
		require.NoError(t, w.App.BankKeeper.SendCoinsFromAccountToModule(ctx, w.Operator.Address, types.ModuleName, backing))
	}))
	return w
}

// accessesOf counts the store accesses of a query.
func accessesOf(w *testpeg.World, ask func(context.Context, types.QueryServer)) int {
	counter := &accessCounter{GasMeter: storetypes.NewInfiniteGasMeter()}
	ask(w.Context().WithGasMeter(counter), keeper.NewQueryServer(w.App.BridgeKeeper))
	return counter.charges
}

func TestAPageAndAQuoteCostTheSameHoweverManyBridgesThereAre(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	const count = 100_000
	few, many := crowded(t, 2_400), crowded(t, count)
	operator, stranger := few.Operator.String(), few.Stranger.String()
	thin := types.QueryBridgesRequest{Operator: operator, Y: "2000"}

	requireSameCost := func(what any, ask func(context.Context, types.QueryServer)) {
		t.Helper()
		cost := accessesOf(few, ask)
		require.Equal(t, cost, accessesOf(many, ask), "%+v", what)
		t.Logf("%6d accesses: %v", cost, what)
	}
	for _, filter := range []types.QueryBridgesRequest{
		{},
		{PegId: 1, Status: types.BridgeOpen, Mode: types.CrossByRegistration, Y: "2000", Operator: stranger},
		{PegId: 1, Status: types.BridgeClosed},
		{Operator: operator, Crosser: stranger},
		{Y: "1000", Pagination: &query.PageRequest{Reverse: true, Offset: 50}},
		thin,
	} {
		requireSameCost(&filter, func(ctx context.Context, q types.QueryServer) {
			_, err := q.Bridges(ctx, &filter)
			require.NoError(t, err)
		})
	}
	requireSameCost("a quote among equals", func(ctx context.Context, q types.QueryServer) {
		quote, err := q.Quote(ctx, &types.QueryQuoteRequest{PegId: 1, Amount: coins(100).String()})
		require.NoError(t, err)
		require.True(t, quote.Partial)
	})
	requireSameCost("a quote that all are too small for", func(ctx context.Context, q types.QueryServer) {
		_, err := q.Quote(ctx, &types.QueryQuoteRequest{PegId: 1, Amount: coins(101).String()})
		require.ErrorIs(t, err, types.ErrNoQuote)
		require.NotContains(t, err.Error(), "among the first")
	})

	// Short pages still lead to every match, and nothing that they would hide goes unsaid.
	list := func(filter types.QueryBridgesRequest, page query.PageRequest) (*types.QueryBridgesResponse, error) {
		filter.Pagination = &page
		return many.BridgeQuery.Bridges(t.Context(), &filter)
	}
	var found []types.Bridge
	for key, more := []byte(nil), true; more; more = len(key) > 0 {
		res, err := list(thin, query.PageRequest{Key: key})
		require.NoError(t, err)
		found, key = append(found, res.Bridges...), res.Pagination.NextKey
	}
	require.Len(t, found, 1)
	require.EqualValues(t, count, found[0].Id)
	_, err := list(thin, query.PageRequest{Offset: 1})
	require.ErrorContains(t, err, "pagination.offset")

	for _, filter := range []types.QueryBridgesRequest{{}, {PegId: 1}} {
		res, err := list(filter, query.PageRequest{Limit: 1 << 63, CountTotal: true})
		require.NoError(t, err)
		require.Len(t, res.Bridges, modkit.MaxPageSize)
		require.Zero(t, res.Pagination.Total, "so long a list is not counted")
	}
}
