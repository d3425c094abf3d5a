package relay_test

import (
	"slices"
	"testing"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestListsPageAndKeepToTheirRelay(t *testing.T) {
	w := newWorld(t, 9, onBitcoin)
	var evidence []string
	for relay := range 3 {
		if relay > 0 {
			w.CreateRelay(w.RelayParams)
		}
		for _, base := range []uint32{0, 2, 4} {
			w.Reach(w.Submit(w.SubmitMsg(base, base+2, base+4)))
		}
		w.AddDeposit(w.Hodler)
		w.AddDeposit(w.Crosser)
		if ids := w.AddEvidence(0, 1, 2, 3); relay == 1 {
			evidence = slices.Sorted(slices.Values(ids))
		}
	}
	relayers := []testapp.Account{w.Relayer, w.Hodler, w.Crosser}
	slices.SortFunc(relayers, func(a, b testapp.Account) int { return slices.Compare(a.Address, b.Address) })
	ctx, q := t.Context(), w.RelayQuery

	testapp.RequirePages(t, []uint64{1, 2, 3}, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
		res, err := q.Relays(ctx, &types.QueryRelaysRequest{Pagination: page})
		return testapp.MapPage(res.GetRelays(), func(r types.RelayStatus) uint64 { return r.Id }), res.GetPagination(), err
	})
	testapp.RequirePages(t, []uint64{4, 5, 6}, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
		res, err := q.History(ctx, &types.QueryHistoryRequest{RelayId: 2, Pagination: page})
		return testapp.MapPage(res.GetCommitments(), func(c types.Commitment) uint64 { return c.SubmissionId }), res.GetPagination(), err
	})
	testapp.RequirePages(t, testapp.MapPage(relayers, testapp.Account.String), func(page *query.PageRequest) ([]string, *query.PageResponse, error) {
		res, err := q.Deposits(ctx, &types.QueryDepositsRequest{RelayId: 2, Pagination: page})
		return testapp.MapPage(res.GetDeposits(), func(d types.Deposit) string { return d.Relayer }), res.GetPagination(), err
	})
	testapp.RequirePages(t, evidence, func(page *query.PageRequest) ([]string, *query.PageResponse, error) {
		res, err := q.AllEvidence(ctx, &types.QueryAllEvidenceRequest{RelayId: 2, Pagination: page})
		return testapp.MapPage(res.GetEvidence(), func(e types.Evidence) string { return e.Id }), res.GetPagination(), err
	})

	res, err := q.Commitment(ctx, &types.QueryCommitmentRequest{RelayId: 2, Height: 3})
	require.NoError(t, err)
	require.Equal(t, w.Source.State(2).Bytes(), res.Base.State)
	require.Equal(t, w.Source.State(4).Bytes(), res.Last.State)
}

func TestABadQueryGetsAStatusThatSaysWhy(t *testing.T) {
	w := newWorld(t, 0)
	ctx, q := t.Context(), w.RelayQuery
	code := func(_ any, err error) codes.Code { return status.Code(err) }

	require.Equal(t, codes.NotFound, code(q.Relay(ctx, &types.QueryRelayRequest{RelayId: 2})))
	require.Equal(t, codes.NotFound, code(q.History(ctx, &types.QueryHistoryRequest{RelayId: 2})))
	require.Equal(t, codes.NotFound, code(q.Commitment(ctx, &types.QueryCommitmentRequest{RelayId: 1, Height: 1})))
	require.Equal(t, codes.NotFound, code(q.Deposit(ctx, &types.QueryDepositRequest{RelayId: 2, Relayer: w.Relayer.String()})))
	require.Equal(t, codes.NotFound, code(q.VerifyHeader(ctx, &types.QueryVerifyHeaderRequest{RelayId: 2})))
	require.Equal(t, codes.InvalidArgument, code(q.Deposit(ctx, &types.QueryDepositRequest{RelayId: 1, Relayer: "nobody"})))
	require.Equal(t, codes.InvalidArgument, code(q.Evidence(ctx, &types.QueryEvidenceRequest{RelayId: 1, EvidenceId: "x"})))
	require.Equal(t, codes.InvalidArgument, code(q.Relays(ctx, &types.QueryRelaysRequest{Pagination: &query.PageRequest{Key: []byte{1}, Offset: 1}})))
	require.Equal(t, codes.InvalidArgument, code(q.Relays(ctx, &types.QueryRelaysRequest{Pagination: &query.PageRequest{Offset: 1<<64 - 1, Limit: 1<<64 - 1}})))
}
