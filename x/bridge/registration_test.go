package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func withRelayTax(whole int64) testpeg.Option {
	return testpeg.WithPeg(func(p *types.PegParams) { p.RelayTax = coins(whole) })
}

func TestABadRegistrationIsRefused(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000*doge, func(m *types.MsgOpenBridge) { m.MinLock = coins(200) })
	byMemo := w.Open(1000*doge, testpeg.ByMemo)
	type msg = types.MsgRegister
	for _, c := range []flaw[msg]{
		{types.ErrBridgeNotFound, "", func(m *msg) { m.BridgeId = 3 }},
		{types.ErrWrongMode, "", func(m *msg) { m.BridgeId = byMemo.Id }},
		{types.ErrInvalidAmount, "from 200 DOGE to 1000 DOGE", func(m *msg) { m.Amount = coins(200).SubRaw(1) }},
		{types.ErrInvalidAmount, "from 200 DOGE to 1000 DOGE", func(m *msg) { m.Amount = coins(1000).AddRaw(1) }},
		{types.ErrInvalidAmount, "negative", func(m *msg) { m.LockBounty = coins(-1) }},
		{types.ErrInvalidAmount, "above the amount", func(m *msg) { m.LockBounty = coins(501) }},
		{types.ErrInvalidAddress, "refund_address", func(m *msg) { m.RefundAddress = mainnetAddress }},
		{sdkerrors.ErrInvalidAddress, "recipient", func(m *msg) { m.Recipient = mainnetAddress }},
	} {
		w.RequireRefused(c.want, w.Crosser, w.RegisterMsg(b, 500*doge, c.spoil), c.phrase)
	}
}

func TestPaymentsAddUpSoDustCannotCompleteACrossing(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge, func(m *types.MsgRegister) { m.Recipient = "" })
	require.Equal(t, testapp.InitialStake-stake/100, w.StakeBalance(w.Crosser), "the deposit")

	part := w.Pay(b, 2*doge)
	for _, payment := range []*types.MsgReportResponse{w.Report(part), w.Report(w.Pay(b, 998*doge-1))} {
		require.Empty(t, payment.CrossedBridgeIds)
	}
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(part))
	require.Zero(t, supply(w, w.Denom()))

	require.Equal(t, []uint64{b.Id}, w.Report(w.Pay(b, 1)).CrossedBridgeIds)
	require.Equal(t, 1000*doge, w.TokenBalance(w.Crosser))
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Crosser))
}

func TestAShortCrossingMintsWhatWasPaidAndBurnsTheFeeOnTheRest(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*testpeg.World, types.Bridge, types.Deadline){
		"when the Crosser says so": func(w *testpeg.World, b types.Bridge, _ types.Deadline) {
			w.RequireRefused(types.ErrNotCrosser, w.Operator, &types.MsgCompleteCrossing{Crosser: w.Operator.String(), BridgeId: b.Id})
			w.RequireRefused(types.ErrUnderpaid, w.Crosser, completeMsg(w, b, 250*doge+1))
			w.RequireRefused(types.ErrInvalidAmount, w.Crosser, completeMsg(w, b, -1))
			w.MustDeliver(w.Crosser, completeMsg(w, b, 250*doge))
		},
		"when the deadline passes": func(w *testpeg.World, _ types.Bridge, deadline types.Deadline) { w.PassDeadline(deadline) },
	} {
		t.Run(name, func(t *testing.T) {
			w := testpeg.New(t)
			b, before := w.Open(2000*doge), supply(w, "ustake")
			deadline := w.Register(b, 1000*doge)
			w.Report(w.Pay(b, 250*doge))
			end(w, b, deadline)

			const fee = stake / 100 * 3 / 4
			require.Equal(t, 250*doge, w.TokenBalance(w.Hodler))
			require.Equal(t, testapp.InitialStake-fee, w.StakeBalance(w.Crosser))
			require.Equal(t, before-fee, supply(w, "ustake"))
			require.Equal(t, testapp.InitialStake-stake/4, w.StakeBalance(w.Operator), "unused collateral goes back")
		})
	}
}

func TestWithNothingPaidTheBridgeClosesSoALatePaymentMintsToNobody(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	deadline := w.Register(b, 1000*doge)
	late := w.Pay(b, 1000*doge)
	w.PassDeadline(deadline)
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Operator))
	require.Equal(t, testapp.InitialStake-stake/100, w.StakeBalance(w.Crosser))

	w.Crosser = w.Stranger
	w.RequireRefused(types.ErrWrongStatus, w.Stranger, w.RegisterMsg(b, 1000*doge))
	requireNoEffect(w, late, "it is closed")
}

func TestAPaymentReportedBeforeTheRegistrationCountsWhenReportedAgain(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	early := w.Send(w.Source.To(b.Head, 1000*doge), w.LockMemo(w.Stranger.Address, 0))
	requireNoEffect(w, early, "nobody has registered")
	w.Register(b, 1000*doge)
	w.Report(early)
	require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler), "a registration outranks a memo")
	require.Equal(t, coins(1000), w.Bridge(b.Id).Held)
}

func TestAMintStopsAtTheCapacityAndNothingMintsAfterIt(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 500*doge)
	lock := w.Pay(b, 1200*doge)
	crossed := testapp.Event[*types.EventCrossed](t, w.MustDeliver(w.Reporter, w.ReportMsg(lock)))
	require.Equal(t, coins(200), crossed.Surplus)

	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(lock))
	requireNoEffect(w, w.Pay(b, 500*doge), "it is crossed")
	requireNoEffect(w, w.Spend(outputs(lock, 0), w.Source.To(b.Head, 1200*doge)), "it is crossed")
	require.Equal(t, 1000*doge, supply(w, w.Denom()))
}

func TestTaxBountyAndFeeComeOutOfTheMintInThatOrder(t *testing.T) {
	w := newWorld(t, withRelayTax(10))
	for _, c := range []struct {
		name string
		paid int64
		want [4]int64 // the Relayer, the Reporter, the Operator and the Hodler
	}{
		{"enough for all", 1000, [4]int64{10, 20, 30 + 50, 890}},
		{"part of the fee", 40, [4]int64{10, 20, 10, 0}},
		{"part of the bounty", 25, [4]int64{10, 15, 0, 0}},
		{"part of the tax", 7, [4]int64{7, 0, 0, 0}},
	} {
		b := w.Open(1000*doge, func(m *types.MsgOpenBridge) { m.Fee = types.CrossingFee{Flat: coins(30), Bps: 500} })
		deadline := w.Register(b, 1000*doge, func(m *types.MsgRegister) { m.LockBounty = coins(20) })
		roles := []testapp.Account{w.Relayer, w.Reporter, w.Operator, w.Hodler}
		before := testapp.MapPage(roles, w.TokenBalance)
		w.Report(w.Pay(b, c.paid*doge))
		w.PassDeadline(deadline)
		for i, role := range roles {
			require.Equal(t, c.want[i]*doge, w.TokenBalance(role)-before[i], "%s: role %d", c.name, i)
		}
	}
}

func TestTaxAndBountyGoToThoseWhoBroughtTheLargestPayment(t *testing.T) {
	w := newWorld(t, withRelayTax(1))
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge, func(m *types.MsgRegister) { m.LockBounty = coins(2) })
	others := *w
	others.Relayer, others.Reporter = w.Accounts[6], w.Accounts[7]
	others.AddDeposit(others.Relayer)

	w.Report(w.Pay(b, 100*doge))
	others.Report(w.Pay(b, 600*doge))
	w.Report(w.Pay(b, 300*doge))
	require.Equal(t, []int64{0, 0, doge, 2 * doge}, testapp.MapPage([]testapp.Account{w.Relayer, w.Reporter, others.Relayer, others.Reporter}, w.TokenBalance))
}

func TestRoundingNeverLeavesBackingShort(t *testing.T) {
	w := newWorld(t)
	b := w.Open(0, func(m *types.MsgOpenBridge) { m.Y, m.Collateral.Amount = "7/3", math.NewInt(1000*stake) })
	w.Register(b, 1000*doge)
	w.Report(w.Pay(b, 1000*doge))
	require.EqualValues(t, 428_571_429, w.Bridge(b.Id).Collateral.Int64(), "3000/7 STAKE, rounded up")

	var last types.Withdrawal
	for range 10 {
		last = w.Burn(100*doge, func(m *types.MsgBurn) { m.Amount.Denom = b.Denom })[0]
		require.EqualValues(t, 42_857_142, last.Escrow.Int64(), "300/7 STAKE, rounded down")
	}
	w.PassDeadline(last.Deadline)
	requireStatus(w, b, types.BridgeClosed)
	require.Equal(t, testapp.InitialStake+428_571_420, w.StakeBalance(w.Hodler))
	require.Equal(t, testapp.InitialStake-428_571_420, w.StakeBalance(w.Operator))
}
