package bridge_test

import (
	"fmt"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// offering opens a bridge with that many STAKE and a flat fee in whole coins.
func offering(w *testpeg.World, y string, stakes, flat int64, edits ...func(*types.MsgOpenBridge)) uint64 {
	w.T.Helper()
	return w.Open(0, append(edits, func(m *types.MsgOpenBridge) {
		m.Y, m.Collateral.Amount, m.Fee.Flat = y, math.NewInt(stakes*stake), coins(flat)
	})...).Id
}

func TestAQuoteIsWhatTheCrossingThenCostsAndDelivers(t *testing.T) {
	w := newWorld(t, testpeg.WithPeg(func(p *types.PegParams) { p.RelayTax = coins(1) }))
	b := w.Open(1000*doge, func(m *types.MsgOpenBridge) { m.Fee = types.CrossingFee{Flat: coins(2), Bps: 33} })
	const amount, bounty = 777*doge + 7, doge / 2
	quote, err := w.BridgeQuery.Quote(t.Context(), &types.QueryQuoteRequest{PegId: 1, Amount: fmt.Sprint(amount), LockBounty: fmt.Sprint(bounty)})
	require.NoError(t, err)
	require.Equal(t, []any{b.Id, "1000", w.Denom(), w.Peg.Params.LockWindow}, []any{quote.Bridge.Id, quote.Y, quote.Denom, quote.LockWindow})
	require.Equal(t, w.Now().Add(quote.LockWindow), *quote.PayBy)
	require.EqualValues(t, 456_410_000, quote.CrossingFee.Int64())

	before := w.StakeBalance(w.Crosser)
	deadline := w.Register(b, amount, func(m *types.MsgRegister) { m.LockBounty = math.NewInt(bounty) })
	require.Equal(t, before-quote.Deposit.Amount.Int64(), w.StakeBalance(w.Crosser))
	waiting, err := w.BridgeQuery.Bridge(t.Context(), &types.QueryBridgeRequest{BridgeId: b.Id})
	require.NoError(t, err)
	require.Equal(t, &deadline.Backstop, waiting.PassesAt)

	lock := w.Pay(b, amount)
	w.Report(lock)
	require.Equal(t,
		[]int64{quote.RelayTax.Int64(), quote.LockBounty.Int64(), quote.CrossingFee.Int64(), quote.Received.Int64()},
		[]int64{w.TokenBalance(w.Relayer), w.TokenBalance(w.Reporter), w.TokenBalance(w.Operator), w.TokenBalance(w.Hodler)})
	require.Equal(t, &types.Crossing{Recipient: w.Hodler.String(), Received: quote.Received, Txid: lock.TxHash().String(), Time: w.Now()}, w.Bridge(b.Id).Crossing)
}

func TestAQuotePrefersTheLowestYThenTheMostThatArrives(t *testing.T) {
	w := newWorld(t)
	free := offering(w, "1000", 1, 0)
	dear := offering(w, "200", 5, 9)
	cheapAndLarge := offering(w, "200", 9, 3)
	cheap := offering(w, "200", 5, 3)
	small := offering(w, "199.5", 1, 5)
	offering(w, "1/2", 2000, 0, func(m *types.MsgOpenBridge) { m.MinLock = coins(900) })
	greedy := offering(w, "1", 1000, 500)
	byMemo := offering(w, "2", 500, 0, testpeg.ByMemo)
	taken, closing := offering(w, "3", 300, 0), offering(w, "3", 300, 0)
	w.Register(w.Bridge(taken), 100*doge)
	giveNotice(w, w.Bridge(closing))
	w = w.RestartFromExport()

	type ask = types.QueryQuoteRequest
	units := func(whole int64) string { return coins(whole).String() }
	for req, want := range map[ask]uint64{
		{PegId: 1, Amount: units(150)}:                          small,
		{PegId: 1, Amount: units(500)}:                          cheap,
		{PegId: 1, Amount: units(1500)}:                         cheapAndLarge,
		{PegId: 1, Amount: units(501)}:                          greedy,
		{PegId: 1, Amount: units(501), MinReceived: units(490)}: cheap,
		{PegId: 1, Amount: units(500), MinReceived: units(498)}: free,
		{PegId: 1, Amount: units(500), Y: "2000/2"}:             free,
		{PegId: 1, Amount: units(500), MaxY: "200"}:             cheap,
		{PegId: 1, Amount: units(500), Mode: types.CrossByMemo}: byMemo,
		{BridgeId: dear, Amount: units(500)}:                    dear,
		{BridgeId: byMemo, Amount: units(500)}:                  byMemo,
	} {
		quote, err := w.BridgeQuery.Quote(t.Context(), &req)
		require.NoError(t, err, "%+v", req)
		require.Equal(t, want, quote.Bridge.Id, "%+v", req)
		require.False(t, quote.Partial)
		require.Equal(t, want == byMemo, quote.Deposit.IsZero() && quote.PayBy == nil)
	}
	for req, why := range map[ask]string{
		{PegId: 1, Amount: units(2000)}:                               "takes 2000 DOGE by registration",
		{PegId: 1, Amount: units(500), MaxY: "199.99"}:                "at y up to 19999/100",
		{PegId: 1, Amount: units(500), Y: "3"}:                        "at y = 3",
		{BridgeId: taken, Amount: units(500)}:                         "is registered",
		{BridgeId: greedy, Amount: units(500)}:                        "would take all",
		{BridgeId: small, Amount: units(500)}:                         "to 199.5 DOGE",
		{BridgeId: free, Amount: units(500), MaxY: "999"}:             "has y = 1000",
		{BridgeId: free, Amount: units(500), PegId: 2}:                "is on peg 1",
		{BridgeId: free, Amount: units(500), Mode: types.CrossByMemo}: "by registration",
	} {
		_, err := w.BridgeQuery.Quote(t.Context(), &req)
		require.ErrorIs(t, err, types.ErrNoQuote, "%+v", req)
		require.ErrorContains(t, err, why)
		require.Equal(t, codes.NotFound, status.Code(err))
	}
}

func TestTheClosestRatesAreToldApart(t *testing.T) {
	w := newWorld(t)
	offering(w, "999999999999999999/999999999999999998", 500, 0)
	lower := offering(w, "1000000000000000000/999999999999999999", 500, 1)
	quote, err := w.BridgeQuery.Quote(t.Context(), &types.QueryQuoteRequest{PegId: 1, Amount: coins(100).String()})
	require.NoError(t, err)
	require.Equal(t, lower, quote.Bridge.Id)
}

func TestARegistrationThatWouldDeliverNothingIsRefusedInThePegsOwnCoin(t *testing.T) {
	w := newWorld(t, onBitcoin)
	b := w.Bridge(offering(w, "1000", 1, 99))
	bounty := func(units int64) func(*types.MsgRegister) {
		return func(m *types.MsgRegister) { m.LockBounty = math.NewInt(units) }
	}
	w.RequireRefused(types.ErrInvalidAmount, w.Crosser, w.RegisterMsg(b, 100*doge, bounty(doge)), "would take all of 100 BTC")
	w.Register(b, 100*doge, bounty(doge-1))
	w.Report(w.Pay(b, 100*doge))
	require.EqualValues(t, 1, w.TokenBalance(w.Hodler))

	metadata, _ := w.App.BankKeeper.GetDenomMetaData(w.Context(), b.Denom)
	require.Equal(t, "WOW[1000] (BTC, peg 1)", metadata.Name)
	require.Equal(t, "Redeems for one BTC, or else for collateral (ustake) at 1000 BTC to the whole coin.", metadata.Description)
}

func TestABurnQuoteIsWhatTheBurnThenDoes(t *testing.T) {
	w := newWorld(t, withTinyLocks)
	ask := func(amount int64) (*types.QueryBurnQuoteResponse, error) {
		return w.BridgeQuery.BurnQuote(t.Context(), &types.QueryBurnQuoteRequest{Denom: w.Denom(), Amount: fmt.Sprint(amount)})
	}
	_, err := ask(100 * doge)
	require.ErrorIs(t, err, types.ErrBridgeNotFound)
	w.Cross(150 * doge)
	crossWith(w, doge/200)
	w.Cross(300 * doge)

	_, err = ask(99 * doge)
	require.ErrorIs(t, err, types.ErrBurnTooSmall)
	beyond, err := ask(1000 * doge)
	require.NoError(t, err)
	require.Equal(t, 550*doge-doge/200, beyond.Unburned.Amount.Int64())

	for _, offer := range []int64{150*doge + doge/200 + 1, 120 * doge} {
		quote, err := ask(offer)
		require.NoError(t, err)
		held := w.TokenBalance(w.Hodler)
		made := testapp.MapPage(w.Burn(offer), func(made types.Withdrawal) types.BurnShare {
			require.Equal(t, []any{w.Denom(), w.Now()}, []any{made.Denom, made.OpenedAt})
			require.Equal(t, made.Status == types.WithdrawalTooSmall, made.EndedAt != nil)
			return types.BurnShare{
				BridgeId: made.BridgeId, Operator: made.Operator, Amount: made.Amount,
				Escrow: w.Peg.Collateral(made.Escrow), TooSmall: made.Status == types.WithdrawalTooSmall,
			}
		})
		require.Equal(t, made, quote.Shares)
		require.Equal(t, sdk.NewInt64Coin(w.Denom(), held-w.TokenBalance(w.Hodler)), quote.Burned)
		require.Equal(t, offer, quote.Burned.Add(quote.Unburned).Amount.Int64())
	}
}
