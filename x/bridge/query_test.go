package bridge_test

import (
	"testing"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func bridgeID(b types.Bridge) uint64 { return b.Id }

func TestFilteredListsPage(t *testing.T) {
	w := newWorld(t, onBitcoin)
	other := *w
	other.CreatePeg()
	for range 3 {
		w.Cross(200 * doge)
		other.Cross(200 * doge)
		w.Open(100 * doge)
	}
	for range 3 {
		w.Burn(100 * doge)
		other.Burn(100 * doge)
	}
	ctx, q, operator, hodler := t.Context(), w.BridgeQuery, w.Operator.String(), w.Hodler.String()

	for filter, want := range map[types.QueryBridgesRequest][]uint64{
		{}:                             {1, 2, 3, 4, 5, 6, 7, 8, 9},
		{PegId: 2}:                     {2, 5, 8},
		{Status: types.BridgeOpen}:     {3, 6, 9},
		{Operator: hodler}:             nil,
		{Operator: operator, PegId: 2}: {2, 5, 8},
		{Operator: operator, Status: types.BridgeCrossed, PegId: 1}: {4, 7},
	} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			filter.Pagination = page
			res, err := q.Bridges(ctx, &filter)
			return testapp.MapPage(res.GetBridges(), bridgeID), res.GetPagination(), err
		})
	}
	for filter, want := range map[types.QueryWithdrawalsRequest][]uint64{
		{}:                                       {1, 2, 3, 4, 5, 6},
		{BridgeId: 1}:                            {1, 3},
		{Status: types.WithdrawalPaid}:           nil,
		{Hodler: hodler, PegId: 2}:               {2, 4, 6},
		{Status: types.WithdrawalOpen, PegId: 1}: {1, 3, 5},
	} {
		testapp.RequirePages(t, want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			filter.Pagination = page
			res, err := q.Withdrawals(ctx, &filter)
			return testapp.MapPage(res.GetWithdrawals(), func(w types.Withdrawal) uint64 { return w.Number }), res.GetPagination(), err
		})
	}
	testapp.RequirePages(t, []uint64{4, 7}, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
		res, err := q.Queue(ctx, &types.QueryQueueRequest{Denom: w.Denom(), Pagination: page})
		return testapp.MapPage(res.GetBridges(), bridgeID), res.GetPagination(), err
	})
	testapp.RequirePages(t, []uint64{1, 2}, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
		res, err := q.Pegs(ctx, &types.QueryPegsRequest{Pagination: page})
		return testapp.MapPage(res.GetPegs(), func(p types.Peg) uint64 { return p.Id }), res.GetPagination(), err
	})
}

func TestQueriesShowWhatAHeadHolds(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(600 * doge)
	w.Cross(100 * doge)
	split := w.Spend(outputs(lock, 0), w.Source.To(b.Head, 100*doge), w.Source.To(b.Head, 200*doge), w.Source.To(b.Head, 300*doge))
	w.Report(split)
	ctx, q := t.Context(), w.BridgeQuery

	testapp.RequirePages(t, []int64{100 * doge, 200 * doge, 300 * doge}, func(page *query.PageRequest) ([]int64, *query.PageResponse, error) {
		res, err := q.HeldOutputs(ctx, &types.QueryHeldOutputsRequest{BridgeId: b.Id, Pagination: page})
		return testapp.MapPage(res.GetOutputs(), func(o types.Output) int64 { return o.Value }), res.GetPagination(), err
	})
	locked, _ := w.Source.Locate(lock)
	spent, _ := w.Source.Locate(split)
	output, err := q.Output(ctx, &types.QueryOutputRequest{PegId: 1, Txid: lock.TxHash().String()})
	require.NoError(t, err)
	require.Equal(t, types.Output{
		PegId: 1, Txid: lock.TxHash().String(), BridgeId: b.Id, Value: 600 * doge, Height: locked, SpentHeight: spent, Used: true, Credited: true,
	}, output.Output)
	byHead, err := q.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: 1, Head: b.Head})
	require.NoError(t, err)
	require.Equal(t, b.Id, byHead.Bridge.Id)
}

func TestABadQueryGetsAStatusThatSaysWhy(t *testing.T) {
	w := newWorld(t)
	ctx, q := t.Context(), w.BridgeQuery
	code := func(_ any, err error) codes.Code { return status.Code(err) }

	require.Equal(t, codes.NotFound, code(q.Peg(ctx, &types.QueryPegRequest{PegId: 2})))
	require.Equal(t, codes.NotFound, code(q.Bridge(ctx, &types.QueryBridgeRequest{BridgeId: 1})))
	require.Equal(t, codes.NotFound, code(q.HeldOutputs(ctx, &types.QueryHeldOutputsRequest{BridgeId: 1})))
	require.Equal(t, codes.NotFound, code(q.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: 1, Head: w.Source.NewAddress()})))
	require.Equal(t, codes.NotFound, code(q.Output(ctx, &types.QueryOutputRequest{PegId: 1, Txid: w.Source.NewOutPoint().Hash.String()})))
	require.Equal(t, codes.NotFound, code(q.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: types.WithdrawalID{}.String()})))
	require.Equal(t, codes.InvalidArgument, code(q.BridgeByHead(ctx, &types.QueryBridgeByHeadRequest{PegId: 1, Head: "\x00"})))
	require.Equal(t, codes.InvalidArgument, code(q.Output(ctx, &types.QueryOutputRequest{PegId: 1, Txid: "ab"})))
	require.Equal(t, codes.InvalidArgument, code(q.Withdrawal(ctx, &types.QueryWithdrawalRequest{WithdrawalId: "ab"})))
	require.Equal(t, codes.InvalidArgument, code(q.Queue(ctx, &types.QueryQueueRequest{Denom: "wow/1/\x00"})))
	require.Equal(t, codes.InvalidArgument, code(q.Bridges(ctx, &types.QueryBridgesRequest{Operator: "nobody"})))
	require.Equal(t, codes.InvalidArgument, code(q.Withdrawals(ctx, &types.QueryWithdrawalsRequest{Hodler: "nobody"})))
}
