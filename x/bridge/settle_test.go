package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestAPaymentReturnsTheEscrowAndEarnsItsShareOfTheBurnBounty(t *testing.T) {
	w := newWorld(t)
	b, _ := w.Cross(900*doge, func(m *types.MsgOpenBridge) { m.BurnBounty = math.NewInt(1000) })
	first, second := w.Burn(300 * doge)[0], w.Burn(600 * doge)[0]
	before := w.StakeBalance(w.Operator)

	payment := w.Send(w.Payout(first)...)
	require.Equal(t, []string{first.Id}, w.Report(payment).SettledWithdrawalIds)
	require.Equal(t, payment.TxHash().String(), w.Withdrawal(first.Id).Txid)
	require.Equal(t, before+3*stake/10, w.StakeBalance(w.Operator))
	require.Equal(t, testapp.InitialStake+333, w.StakeBalance(w.Reporter))
	requireStatus(w, b, types.BridgeEmptied)
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(payment), "it has ended as paid")

	w.Report(w.Send(w.Payout(second)...))
	requireStatus(w, b, types.BridgeClosed)
	w.PassDeadline(second.Deadline)
	require.Equal(t, testapp.InitialStake+333+666, w.StakeBalance(w.Reporter))
	require.Equal(t, testapp.InitialStake-333-666, w.StakeBalance(w.Operator))
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Hodler), "a paid withdrawal never defaults")
}

func TestOnlyTheNamedOutputPayingInFullSettles(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	owed := w.Burn(100 * doge)[0]
	pay := func(amount int64) *wire.TxOut { return w.Source.To(owed.Address, amount) }
	names := func(output int) *wire.TxOut { return w.PaymentMemo(w.Settles(owed, output)) }
	for _, c := range []struct {
		why  string
		outs []*wire.TxOut
	}{
		{"does not pay 100 DOGE", []*wire.TxOut{pay(100*doge - 1), names(0)}},
		{"does not pay 100 DOGE", []*wire.TxOut{pay(50 * doge), pay(50 * doge), names(0)}},
		{"does not pay 100 DOGE", []*wire.TxOut{w.ToNewAddress(100 * doge), pay(100 * doge), names(0)}},
		{"does not pay 100 DOGE", []*wire.TxOut{pay(1<<63 - 1), names(0)}},
		{"output 1 does not pay", []*wire.TxOut{pay(100 * doge), names(1)}},
		{"there is no output 2", []*wire.TxOut{pay(100 * doge), names(2)}},
		{"", []*wire.TxOut{pay(100 * doge)}},
		{"", []*wire.TxOut{pay(100 * doge), w.Source.Memo(nil), names(0)}},
	} {
		requireNoEffect(w, w.Send(c.outs...), c.why)
	}
	w.Report(w.Send(names(2), w.ToNewAddress(doge), pay(101*doge)))
	requireEnded(w, owed, types.WithdrawalPaid)
}

func TestTwoLikeBurnsNeedTwoPayments(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	address := w.Source.NewAddress()
	earlier := w.Send(w.Source.To(address, 100*doge))
	first, second := w.Burn(100*doge, to(address))[0], w.Burn(100*doge, to(address))[0]
	requireNoEffect(w, earlier, "")

	both := w.Send(w.Source.To(address, 200*doge), w.PaymentMemo(w.Settles(first, 0), w.Settles(second, 0), w.Settles(first, 0)))
	require.Equal(t, []string{first.Id}, w.Report(both).SettledWithdrawalIds)
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(both), "output 0 has been used")
	requireEnded(w, second, types.WithdrawalOpen)
}

func TestOneTransactionSettlesFiveWithdrawalsOfSeveralBridges(t *testing.T) {
	w := newWorld(t)
	for range 5 {
		w.Cross(100 * doge)
	}
	var outs []*wire.TxOut
	var settlements []types.Settlement
	for i, withdrawal := range w.Burn(500 * doge) {
		outs, settlements = append(outs, w.Source.To(withdrawal.Address, 100*doge)), append(settlements, w.Settles(withdrawal, i))
	}
	require.Len(t, w.Report(w.Send(append(outs, w.PaymentMemo(settlements...))...)).SettledWithdrawalIds, 5)
	require.Equal(t, testapp.InitialStake, w.StakeBalance(w.Operator))
}

func TestNoOutputCountsAsBothAnUnlockAndALock(t *testing.T) {
	t.Parallel()
	for _, reportedFirst := range []bool{false, true} {
		w := testpeg.New(t)
		w.Cross(1000 * doge)
		owed := w.Burn(1000 * doge)[0]
		payment := w.Send(w.Payout(owed)...)
		if reportedFirst {
			w.Report(payment)
		}
		// The address becomes a head only after the burn has named it.
		b := w.Open(1000*doge, withHead(owed.Address))
		w.Register(b, 1000*doge)
		w.Report(payment)
		w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(payment))
		requireEnded(w, owed, types.WithdrawalPaid)
		require.True(t, w.Bridge(b.Id).Registration.Paid.IsZero())
	}
}

func TestAReportNeedsABlockOfThePegsOwnHistory(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	fork := *w
	fork.Source = w.Source.Fork(0)
	fork.Pay(b, 1000*doge)
	proof, err := relaytypes.NewTransactionProof(fork.Source.Block(1), 1, fork.ProveHeaderIn(rangetree.Range{First: 1, Last: 1}, 1).State)
	require.NoError(t, err)
	report := &types.MsgReport{Reporter: w.Reporter.String(), PegId: w.Peg.Id, Proof: proof}
	w.RequireRefused(relaytypes.ErrNotInHistory, w.Reporter, report, "not relayed yet")

	fork.CreateRelay(w.RelayParams)
	fork.RelayAll()
	dust := w.ReportMsg(w.Pay(b, 1))
	w.RequireRefused(relaytypes.ErrNotInHistory, w.Reporter, report)
	dust.Proof.Transaction = proof.Transaction
	w.RequireRefused(relaytypes.ErrNotInHistory, w.Reporter, dust)
	w.RequireRefused(relaytypes.ErrMalformed, w.Reporter, testapp.WithoutZeroFields(t, &types.MsgReport{Reporter: w.Reporter.String(), PegId: 1}))
	w.RequireRefused(types.ErrPegNotFound, w.Reporter, &types.MsgReport{Reporter: w.Reporter.String(), PegId: 2, Proof: proof})
}

func TestAReportThatMayChangeNothingFailsNoOther(t *testing.T) {
	w, first := owing(t)
	second := w.Burn(100 * doge)[0]
	made, fresh := w.ReportMsg(w.Send(w.Payout(first)...)), w.ReportMsg(w.Send(w.Payout(second)...))
	w.MustDeliver(w.Reporter, made)
	_, err := w.Deliver(w.Reporter, made, fresh)
	require.ErrorIs(t, err, types.ErrAlreadyReported)

	made.AllowUnchanged = true
	result := w.MustDeliver(w.Reporter, made, fresh)
	require.True(t, testapp.Response[*types.MsgReportResponse](t, result).Unchanged)
	require.Equal(t, w.Withdrawal(second.Id).Txid, testapp.Event[*types.EventReported](t, result).Txid)
	requireEnded(w, second, types.WithdrawalPaid)

	made.Proof.Transaction = fresh.Proof.Transaction
	w.RequireRefused(relaytypes.ErrNotInHistory, w.Reporter, made)
}
