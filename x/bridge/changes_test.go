package bridge_test

import (
	"context"
	"testing"

	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// changedSince lists the bridges of peg 1 that have changed, in pages of two, and moves since on.
func changedSince(w *testpeg.World, since *int64) (ids []uint64) {
	w.T.Helper()
	req := &types.QueryChangedBridgesRequest{PegId: 1, Since: *since, Pagination: &query.PageRequest{Limit: 2}}
	for more := true; more; more = len(req.Pagination.Key) > 0 {
		res, err := w.BridgeQuery.ChangedBridges(context.Background(), req)
		require.NoError(w.T, err)
		for _, b := range res.Bridges {
			ids = append(ids, b.Id)
		}
		*since, req.Pagination.Key = res.NextSince, res.Pagination.NextKey
	}
	return ids
}

func TestEveryChangeToABridgeOrItsOutputsIsListedOnce(t *testing.T) {
	w := newWorld(t)
	var since int64
	w.OpenPool(200 * doge)
	plain, pooled, unpaid := w.Open(100*doge), w.Reserve(100*doge), w.Reserve(100*doge)
	other := *w
	other.CreatePeg()
	other.Open(100 * doge)
	require.Equal(t, []uint64{1, 2, 3}, changedSince(w, &since))
	require.Empty(t, changedSince(w, &since))

	w.Report(w.Pay(pooled, 100*doge))
	w.Register(plain, 100*doge)
	later := w.Pay(pooled, 500*doge)
	w.Report(later)
	require.Equal(t, []uint64{plain.Id, pooled.Id}, changedSince(w, &since))

	w = w.RestartFromExport()
	require.Empty(t, changedSince(w, &since))
	w.MustDeliver(w.Operator, w.DeclineMsg(pooled, later, 0))
	require.Equal(t, []uint64{pooled.Id}, changedSince(w, &since))
	w.PassDeadline(w.Bridge(plain.Id).Registration.Deadline)
	require.ElementsMatch(t, []uint64{plain.Id, unpaid.Id}, changedSince(w, &since))
	require.Len(t, changedSince(w, new(int64)), 3)

	_, err := w.BridgeQuery.ChangedBridges(t.Context(), &types.QueryChangedBridgesRequest{PegId: 1, Pagination: &query.PageRequest{Reverse: true}})
	require.ErrorContains(t, err, "only a key and a limit")
	_, err = w.BridgeQuery.ChangedBridges(t.Context(), &types.QueryChangedBridgesRequest{PegId: 3})
	require.ErrorContains(t, err, "no such peg")
}
