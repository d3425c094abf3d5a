package bridge_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestASurplusMintsAsFarAsThereIsRoomAndTheRestNeverDoes(t *testing.T) {
	for name, c := range map[string]struct {
		pool, paid, minted int64
		limit              int64
		closed             bool
	}{
		"with room":           {pool: 1000, paid: 600, minted: 600},
		"the free collateral": {pool: 550, paid: 600, minted: 550},
		"the daily limit":     {pool: 1000, paid: 600, minted: 520, limit: 520_000},
		"the peg's limit":     {pool: 200_000, paid: 100_001, minted: 100_000},
		"a closed pool":       {pool: 1000, paid: 600, minted: 500, closed: true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			p := w.OpenPool(c.pool*doge, limitedTo(c.limit))
			b := w.Reserve(500 * doge)
			if c.closed {
				w.MustDeliver(w.Operator, closePoolMsg(w, p))
			}
			payment := w.Pay(b, c.paid*doge)
			crossed := testapp.Event[*types.EventCrossed](t, w.MustDeliver(w.Reporter, w.ReportMsg(payment)))
			require.Equal(t, c.minted*doge, w.TokenBalance(w.Hodler))
			require.Equal(t, (c.paid-c.minted)*doge, crossed.Surplus.Int64())

			if !c.closed {
				w.MustDeliver(w.Operator, fundPoolMsg(w, p, stake), updatePoolMsg(w, p, types.PoolTerms{}))
				w.Report(w.Pay(b, 100*doge))
			}
			w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(payment))
			w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 0), "counted towards the crossing")
			require.Equal(t, (c.paid-c.minted)*doge, w.Bridge(b.Id).Surplus().Int64())
		})
	}
}

func TestEachLaterPaymentMintsWholeOnTheBridgesOwnTerms(t *testing.T) {
	w := newWorld(t, withRelayTax(1))
	p := w.OpenPool(1000*doge, charging(2, 100))
	b := crossPool(w, 500*doge, func(m *types.MsgReserve) { m.LockBounty = coins(4) })
	w.MustDeliver(w.Operator, updatePoolMsg(w, p, types.PoolTerms{Fee: types.CrossingFee{Bps: 5000}, MinLock: coins(400)}))

	pay := func(whole int64) *wire.TxOut { return w.Source.To(b.Head, whole*doge) }
	payment := w.Send(pay(200), pay(99), pay(301), pay(100))
	result := w.MustDeliver(w.Reporter, w.ReportMsg(payment))
	requireEvent(w, result, &types.EventLaterPaymentsMinted{
		BridgeId: b.Id, Txid: payment.TxHash().String(), OutputIndexes: []uint32{0, 3}, Recipient: w.Hodler.String(), Minted: b.Token(coins(300)),
		RelayTax: coins(2), LockBounty: coins(8), CrossingFee: coins(7), Received: coins(283),
	})
	require.Equal(t, []string{
		"99 DOGE paid to bridge 1 mints nothing: a later payment must be one output of at least 100 DOGE",
		"301 DOGE paid to bridge 1 mints nothing: there is room for only 300 DOGE, so report it again later",
	}, testapp.Response[*types.MsgReportResponse](t, result).Notes)
	require.Equal(t, (488+283)*doge, w.TokenBalance(w.Hodler))
	requireFree(w, p, stake/5)

	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(payment), "room for only 200 DOGE")
	w.MustDeliver(w.Operator, fundPoolMsg(w, p, stake))
	require.Equal(t, []uint64{b.Id}, w.Report(payment).CrossedBridgeIds)
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(payment))
	b = w.Bridge(b.Id)
	require.Equal(t, coins(1101), b.Locked)
	require.Equal(t, coins(601), b.Pool.LaterMinted)
	require.Equal(t, w.TokenBalance(w.Hodler), b.Crossing.Received.Int64())
	require.Equal(t, coins(488), b.Crossing.Received.Sub(b.Pool.LaterReceived))
}

func TestALaterPaymentThatFeesWouldTakeWholeIsLeftToBeRefunded(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(10_000 * doge)
	b := crossPool(w, 5000*doge, func(m *types.MsgReserve) { m.LockBounty = coins(100) })
	payment := w.Pay(b, 100*doge)
	requireNoEffect(w, payment, "the fees would take all of it")
	w.MustDeliver(w.Operator, w.DeclineMsg(b, payment, 0))
}

func TestAnEmptiedOrClosedBridgeJoinsTheBackOfItsQueue(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(10_000 * doge)
	expired := w.Reserve(100 * doge)
	w.PassDeadline(expired.Registration.Deadline)
	closed, emptied, crossed, last := crossPool(w, 100*doge), crossPool(w, 100*doge), crossPool(w, 100*doge), crossPool(w, 100*doge)
	owed := w.Burn(200 * doge)
	w.Report(w.Send(w.Payout(owed[0])...))
	requireStatus(w, closed, types.BridgeClosed)
	requireStatus(w, emptied, types.BridgeEmptied)

	for _, b := range []types.Bridge{emptied, expired, closed, crossed} {
		w.Report(w.Pay(b, 150*doge))
	}
	w.Report(w.Send(w.Payout(owed[1])...))
	w = w.RestartFromExport()
	require.Equal(t, [][2]int64{
		{int64(crossed.Id), 250 * doge},
		{int64(last.Id), 100 * doge},
		{int64(emptied.Id), 150 * doge},
		{int64(expired.Id), 150 * doge},
		{int64(closed.Id), 150 * doge},
	}, shares(w.Burn(800*doge)))
}

func TestAPaymentReportedInTheBlockInWhichTheDeadlinePassesIsALaterOne(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(1000 * doge)
	b := w.Reserve(500 * doge)
	w.Report(w.Pay(b, 200*doge))
	report := w.ReportMsg(w.Pay(b, 300*doge))
	end := w.StartGrace(b.Registration.Deadline)
	w.Advance(end.Time.Sub(w.Now()), int(end.Height-w.Clock().Height-1))
	requireStatus(w, b, types.BridgeRegistered)
	w.MustDeliver(w.Reporter, report)
	require.Equal(t, 500*doge, w.TokenBalance(w.Hodler))
	require.Equal(t, coins(300), w.Bridge(b.Id).Pool.LaterMinted)
}

func TestWhatABridgeOwesCountsTowardsThePegsLimit(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(1_000_000 * doge)
	b := crossPool(w, 100_000*doge)
	owed := w.Burn(500 * doge)[0]
	payment := w.Pay(b, 500*doge)
	requireNoEffect(w, payment, "room for only 0 DOGE")
	w.Report(w.Send(w.Payout(owed)...))
	require.Equal(t, []uint64{b.Id}, w.Report(payment).CrossedBridgeIds)
}

func TestChangeMergesAndTopUpsNeverMint(t *testing.T) {
	w := newWorld(t)
	w.OpenPool(10_000 * doge)
	b, other := w.Reserve(1000*doge), crossPool(w, 100*doge)
	lock := w.Pay(b, 1000*doge)
	w.Report(lock)
	payment := w.Spend(outputs(lock, 0), w.Payout(w.Burn(400 * doge)[1], w.Source.To(b.Head, 700*doge), w.Source.To(other.Head, 200*doge))...)
	merge := w.Spend(outputs(payment, 2), w.Source.To(b.Head, 700*doge), w.OwnMemo())
	topUp := w.Send(w.Source.To(b.Head, 500*doge), w.OwnMemo())
	for _, tx := range []*wire.MsgTx{merge, topUp, payment} {
		require.Empty(t, w.Report(tx).CrossedBridgeIds)
		w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(tx))
	}
	require.Equal(t, 700*doge, supply(w, w.Denom()))
	require.Equal(t, coins(1200), w.Bridge(b.Id).Held)
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, topUp, 0), "own memo")

	for name, memo := range map[string][]byte{
		"another peg's": append(types.NewMemoTag(testapp.ChainID, 2), 'O'),
		"a garbled":     append(slices.Clone(w.Peg.MemoTag), 'O', 0),
	} {
		require.NotEmpty(t, w.Report(w.Send(w.Source.To(b.Head, 100*doge), w.Source.Memo(memo))).CrossedBridgeIds, "%s memo is none", name)
	}
}

func TestADeclinedPaymentNeverMintsAndAMintedOneCannotBeDeclined(t *testing.T) {
	w := newWorld(t)
	p := w.OpenPool(500 * doge)
	b := crossPool(w, 300*doge)
	other := crossPool(w, 200*doge)
	plain, _ := w.Cross(100 * doge)
	payment := w.Send(w.Source.To(b.Head, 100*doge), w.Source.To(b.Head, 100*doge), w.Source.To(b.Head, 99*doge), w.Source.To(plain.Head, 100*doge))
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 0), "no report has shown")
	requireNoEffect(w, payment, "room for only")

	thief := *w
	thief.Operator = w.Stranger
	w.RequireRefused(types.ErrNotOperator, w.Stranger, thief.DeclineMsg(b, payment, 0))
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(other, payment, 0), "this bridge's head")
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 2), "below the minimum lock")
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(plain, payment, 3), "only a pool's bridge")
	w.RequireRefused(types.ErrMalformed, w.Operator, &types.MsgDecline{Operator: w.Operator.String(), BridgeId: b.Id, Txid: "00"})
	requireEvent(w, w.MustDeliver(w.Operator, w.DeclineMsg(b, payment, 0)),
		&types.EventDeclined{BridgeId: b.Id, Txid: payment.TxHash().String(), Amount: coins(100)})

	w = w.RestartFromExport()
	w.MustDeliver(w.Operator, fundPoolMsg(w, p, stake))
	w.Report(payment)
	require.Equal(t, coins(400), w.Bridge(b.Id).Locked)
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 0), "declined already")
	w.RequireRefused(types.ErrNotLaterPayment, w.Operator, w.DeclineMsg(b, payment, 1), "has minted")
}

func TestAfterACutNoLaterPaymentMintsAgainAndNoDeclineIsForgotten(t *testing.T) {
	w := relaytest.New(t, 0)
	p := w.OpenPool(600 * doge)
	b := crossPool(w.World, 500*doge)
	minted, declined, waiting := w.Pay(b, 100*doge), w.Pay(b, 200*doge), w.Pay(b, 400*doge)
	topUp := w.Send(w.Source.To(b.Head, 800*doge), w.OwnMemo())
	payments := []*wire.MsgTx{minted, declined, waiting, topUp}
	for _, tx := range payments {
		w.Report(tx)
	}
	w.MustDeliver(w.Operator, w.DeclineMsg(b, declined, 0), fundPoolMsg(w.World, p, 10*stake))

	cut(w, 0)
	requireHeld(w, b, 0)
	for _, tx := range payments {
		w.Report(tx)
	}
	requireHeld(w, b, 1500*doge)
	require.Equal(t, (500+100+400)*doge, w.TokenBalance(w.Hodler))
}

func TestAFalseHistoryDrawsNoMoreThanTheDailyLimit(t *testing.T) {
	w := relaytest.New(t, 0)
	p := w.OpenPool(100_000*doge, limitedTo(2*stake))
	b := crossPool(w.World, 100*doge)
	cheat := w.Fork(1, 0)
	cheat.Report(cheat.Send(slices.Repeat([]*wire.TxOut{w.Source.To(b.Head, 100*doge)}, 50)...))
	require.Equal(t, 2000*doge, w.TokenBalance(w.Hodler))
	requireFree(w.World, p, 98*stake)
}

func TestAReportFullOfLaterPaymentsFitsAHostBlock(t *testing.T) {
	slow.Test(t)
	const pools, payments = 130, 3500
	w := newWorld(t, withRelayTax(1), testpeg.WithPeg(func(p *types.PegParams) { p.MaxCapacityMultiple = 10_000 }))
	var opens, reservations []sdk.Msg
	for i := range pools {
		opens = append(opens, w.OpenPoolMsg(1_000_000*doge, charging(1, 0), func(m *types.MsgOpenPool) { m.Y = fmt.Sprint(1000 - i) }))
		reservations = append(reservations, w.ReserveMsg(100*doge, func(m *types.MsgReserve) {
			m.PoolId, m.Recipient = uint64(i+1), sdk.AccAddress(bytes.Repeat([]byte{byte(i)}, 255)).String()
			m.LockBounty, m.SponsorFee, m.Gift = coins(1), coins(1), new(w.Peg.Collateral(math.OneInt()))
		}))
	}
	w.MustDeliver(w.Operator, opens...)
	w.MustDeliver(w.Crosser, reservations...)
	w.StopAuditing()
	var toEach []*wire.TxOut
	for id := range uint64(pools) {
		toEach = append(toEach, w.Source.To(w.Bridge(id+1).Head, 101*doge))
	}
	for _, outs := range [][]*wire.TxOut{toEach, toEach, slices.Repeat(toEach[:1], payments)} {
		reportInFull(t, w, spendPadded(w, manyCoins(w, 1), outs...), func() {})
	}
	require.Equal(t, coins(101*(2+payments)), w.Bridge(1).Locked)
	require.Equal(t, coins(202), w.Bridge(pools).Locked)
	w.RequireBalanced()
}
