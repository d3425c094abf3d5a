package bridge_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/query"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func charging(flat int64, bps uint32) func(*types.MsgOpenPool) {
	return func(m *types.MsgOpenPool) { m.Terms.Fee = types.CrossingFee{Flat: coins(flat), Bps: bps} }
}

func limitedTo(ustake int64) func(*types.MsgOpenPool) {
	return func(m *types.MsgOpenPool) { m.Terms.DailyLimit = math.NewInt(ustake) }
}

func fundPoolMsg(w *testpeg.World, p types.Pool, ustake int64) *types.MsgFundPool {
	return &types.MsgFundPool{Operator: w.Operator.String(), PoolId: p.Id, Collateral: w.Peg.Collateral(math.NewInt(ustake))}
}

func drainPoolMsg(w *testpeg.World, p types.Pool, ustake int64) *types.MsgWithdrawFromPool {
	return &types.MsgWithdrawFromPool{Operator: w.Operator.String(), PoolId: p.Id, Collateral: w.Peg.Collateral(math.NewInt(ustake))}
}

func updatePoolMsg(w *testpeg.World, p types.Pool, terms types.PoolTerms) *types.MsgUpdatePool {
	return &types.MsgUpdatePool{Operator: w.Operator.String(), PoolId: p.Id, Terms: terms}
}

func closePoolMsg(w *testpeg.World, p types.Pool) *types.MsgClosePool {
	return &types.MsgClosePool{Operator: w.Operator.String(), PoolId: p.Id}
}

func requireFree(w *testpeg.World, p types.Pool, ustake int64) {
	w.T.Helper()
	require.Equal(w.T, ustake, w.Pool(p.Id).Free.Int64())
}

func requireRoom(w *testpeg.World, p types.Pool, amount int64) {
	w.T.Helper()
	res, err := w.BridgeQuery.Pool(context.Background(), &types.QueryPoolRequest{PoolId: p.Id})
	require.NoError(w.T, err)
	require.Equal(w.T, amount, res.Room.Int64())
}

// crossPool reserves, pays and reports an amount, and returns the crossed bridge.
func crossPool(w *testpeg.World, amount int64, edits ...func(*types.MsgReserve)) types.Bridge {
	w.T.Helper()
	b := w.Reserve(amount, edits...)
	w.Report(w.Pay(b, amount))
	return w.Bridge(b.Id)
}

func TestABadPoolIsRefused(t *testing.T) {
	w := newWorld(t)
	type msg = types.MsgOpenPool
	secret := strings.Repeat("ab", 32)
	for _, c := range []flaw[msg]{
		{types.ErrPegNotFound, "peg 9", func(m *msg) { m.PegId = 9 }},
		{wowtypes.ErrInvalidRate, "", func(m *msg) { m.Y = "0" }},
		{types.ErrInvalidKey, "not a point on the curve", func(m *msg) { m.PublicKey = "02" + strings.Repeat("00", 31) + "05" }},
		{types.ErrInvalidKey, "not a point on the curve", func(m *msg) { m.PublicKey = "02" + strings.Repeat("ff", 32) }},
		{types.ErrInvalidKey, "66 hex digits", func(m *msg) { m.PublicKey = "" }},
		{types.ErrInvalidKey, "66 hex digits", func(m *msg) { m.PublicKey = "04" + m.PublicKey[2:] }},
		{types.ErrInvalidAmount, "not uatom", func(m *msg) { m.Collateral.Denom = "uatom" }},
		{types.ErrInvalidAmount, "collateral", func(m *msg) { m.Collateral.Amount = math.NewInt(-1) }},
		{types.ErrInvalidAmount, "daily_limit", limitedTo(-1)},
		{types.ErrInvalidAmount, "flat fee", charging(-1, 0)},
		{types.ErrInvalidTerms, "basis points", charging(0, 10_001)},
		{types.ErrInvalidTerms, "below the peg's", func(m *msg) { m.Terms.MinLock = coins(99) }},
		{types.ErrInvalidTerms, "above the peg's limit", func(m *msg) { m.Terms.MinLock = coins(100_001) }},
		{types.ErrInvalidTerms, "backs one minimum lock", limitedTo(stake/10 - 1)},
		{types.ErrInvalidTerms, "below the minimum lock", func(m *msg) { m.Collateral.Amount = math.NewInt(stake/10 - 1) }},
		{types.ErrInvalidTerms, "y is too high", func(m *msg) { m.Y = "1000001" }},
		{sdkerrors.ErrInsufficientFunds, "", func(m *msg) { m.Collateral.Amount = math.NewIntWithDecimal(1, 48) }},
	} {
		w.RequireRefused(c.want, w.Operator, w.OpenPoolMsg(1000*doge, c.spoil), c.phrase)
	}
	_, err := w.Deliver(w.Operator, w.OpenPoolMsg(1000*doge, func(m *msg) { m.PublicKey = secret }))
	require.ErrorIs(t, err, types.ErrInvalidKey)
	require.NotContains(t, err.Error(), secret[:8], "it may be a private key")
}

func TestOnlyItsOperatorChangesAPoolAndClosingIsFinal(t *testing.T) {
	w := newWorld(t)
	before := w.StakeBalance(w.Operator)
	p := w.OpenPool(1000 * doge)
	changes := func(w *testpeg.World) []sdk.Msg {
		return []sdk.Msg{fundPoolMsg(w, p, 3*stake), drainPoolMsg(w, p, stake), updatePoolMsg(w, p, types.PoolTerms{MinLock: coins(200)}), closePoolMsg(w, p)}
	}
	thief := *w
	thief.Operator = w.Stranger
	for _, msg := range changes(&thief) {
		w.RequireRefused(types.ErrNotPoolOperator, w.Stranger, msg)
	}
	w.RequireRefused(types.ErrNoRoom, w.Operator, drainPoolMsg(w, p, stake+1), "only 1000000ustake")
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, drainPoolMsg(w, p, 0), "zero")
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, fundPoolMsg(w, p, -1))
	w.RequireRefused(types.ErrInvalidTerms, w.Operator, updatePoolMsg(w, p, types.PoolTerms{MinLock: coins(1)}))
	w.RequireRefused(types.ErrPoolNotFound, w.Operator, closePoolMsg(w, types.Pool{Id: 2}))

	collateral := func(whole int64) sdk.Coin { return w.Peg.Collateral(math.NewInt(whole * stake)) }
	result := w.MustDeliver(w.Operator, changes(w)...)
	requireEvent(w, result, &types.EventPoolFunded{PoolId: 1, Collateral: collateral(3)})
	requireEvent(w, result, &types.EventPoolWithdrawn{PoolId: 1, Collateral: collateral(1)})
	require.Equal(t, coins(200), testapp.Event[*types.EventPoolUpdated](t, result).Terms.MinLock)
	requireEvent(w, result, &types.EventPoolClosed{PoolId: 1, Returned: collateral(3)})
	require.Equal(t, before, w.StakeBalance(w.Operator))
	requireRoom(w, p, 0)
	for _, msg := range changes(w) {
		w.RequireRefused(types.ErrPoolClosed, w.Operator, msg)
	}
}

func TestWhatABridgeFreesReturnsToItsPoolOrElseToTheOperator(t *testing.T) {
	w := newWorld(t)
	before := w.StakeBalance(w.Operator)
	p := w.OpenPool(10_000 * doge)
	unpaid, short := w.Reserve(1000*doge), w.Reserve(2000*doge)
	requireFree(w, p, 7*stake)
	w.Report(w.Pay(short, 1000*doge))
	w.PassDeadline(short.Registration.Deadline)
	requireStatus(w, unpaid, types.BridgeClosed)
	requireFree(w, p, 9*stake)

	w.Report(w.Send(w.Payout(w.Burn(400 * doge)[0])...))
	requireFree(w, p, 9*stake+stake*4/10)
	w.PassDeadline(w.Burn(100 * doge)[0].Deadline)
	requireFree(w, p, 9*stake+stake*4/10)
	require.Equal(t, before-10*stake, w.StakeBalance(w.Operator))

	reserved := w.Reserve(1000 * doge)
	w.MustDeliver(w.Operator, closePoolMsg(w, p))
	w.Report(w.Pay(reserved, 1000*doge))
	for _, owed := range w.Burn(1500 * doge) {
		w.Report(w.Send(w.Payout(owed)...))
	}
	requireFree(w, p, 0)
	require.Equal(t, before-stake/10, w.StakeBalance(w.Operator), "only the default cost it anything")
}

func TestAPoolCommitsNoMoreThanItsLimitInAny24Hours(t *testing.T) {
	w := newWorld(t)
	p := w.OpenPool(10_000*doge, limitedTo(2*stake))
	w.NextBlock(w.Now().Truncate(time.Hour).Add(time.Hour + 59*time.Minute).Sub(w.Now()))
	w.Reserve(1500 * doge)
	first := w.Now()
	w.RequireRefused(types.ErrNoRoom, w.Crosser, w.ReserveMsg(501*doge, fromPool(p)), "room for 500 DOGE", "its daily limit")
	w.NextBlock(12 * time.Hour)
	w.Reserve(400 * doge)

	w.NextBlock(first.Add(day - time.Second).Sub(w.Now()))
	requireRoom(w, p, 100*doge)
	w.NextBlock(time.Hour)
	requireRoom(w, p, 1600*doge)

	w.MustDeliver(w.Operator, updatePoolMsg(w, p, types.PoolTerms{DailyLimit: math.NewInt(stake / 10)}))
	requireRoom(w, p, 0)
	w.MustDeliver(w.Operator, updatePoolMsg(w, p, types.PoolTerms{}))
	for range 30 {
		w.NextBlock(time.Hour)
		w.Reserve(100 * doge)
	}
	require.Len(t, w.Pool(p.Id).Recent, 25, "the record does not grow for ever")
}

func TestPoolsAndTheirBridgesAreListed(t *testing.T) {
	w := newWorld(t)
	other := *w
	other.Operator = w.Stranger
	w.OpenPool(1000 * doge)
	second := other.OpenPool(1000 * doge)
	w.MustDeliver(w.Operator, closePoolMsg(w, w.OpenPool(1000*doge, func(m *types.MsgOpenPool) { m.Y = "2000" })))
	for _, c := range []struct {
		filter types.QueryPoolsRequest
		want   []uint64
	}{
		{types.QueryPoolsRequest{}, []uint64{1, 2, 3}},
		{types.QueryPoolsRequest{PegId: 1, Status: types.PoolOpen}, []uint64{1, 2}},
		{types.QueryPoolsRequest{Operator: w.Operator.String()}, []uint64{1, 3}},
		{types.QueryPoolsRequest{Y: "4000/2"}, []uint64{3}},
		{types.QueryPoolsRequest{PegId: 2}, nil},
	} {
		testapp.RequirePages(t, c.want, func(page *query.PageRequest) ([]uint64, *query.PageResponse, error) {
			c.filter.Pagination = page
			res, err := w.BridgeQuery.Pools(t.Context(), &c.filter)
			return testapp.MapPage(res.GetPools(), func(p types.Pool) uint64 { return p.Id }), res.GetPagination(), err
		})
	}

	w.Open(100 * doge)
	w.Reserve(100 * doge)
	wanted := w.Reserve(100*doge, fromPool(second))
	res, err := w.BridgeQuery.Bridges(t.Context(), &types.QueryBridgesRequest{PoolId: second.Id})
	require.NoError(t, err)
	require.Equal(t, []types.Bridge{wanted}, res.Bridges)
}
