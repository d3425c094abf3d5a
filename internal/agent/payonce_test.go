package agent_test

import (
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// mineWith mines one block of just those transactions.
func (w *world) mineWith(txs ...*wire.MsgTx) {
	w.t.Helper()
	_, err := w.Miner.MineWith(txs...)
	require.NoError(w.t, err)
}

// crossInPieces leaves many coins in the head, all of which have minted.
func (w *world) crossInPieces() {
	w.register(registrationBridge, 3000*doge)
	head := w.head(registrationBridge)
	var outputs []*wire.TxOut
	for _, value := range []int64{100, 100, 100, 200, 200, 200, 300, 300, 500} {
		outputs = append(outputs, wire.NewTxOut(value*doge, head.Script()))
	}
	w.pay(head, 1000*doge, outputs...)
	w.relay()
	w.round(w.Reporter)
}

func TestOperatorPaysOnceThoughItAndItsNodeForgetAPayment(t *testing.T) {
	w := newWorld(t)
	w.crossInPieces()
	// The first transaction has no baton to spend, and the later ones have.
	for i, leakedWins := range []bool{true, false, true} {
		first := w.burn(1)
		leaked := w.leakPayment()
		// Other coins and another withdrawal make the next payment as unlike that one as can be.
		w.pay(w.feeKey(), doge/int64(2+i))
		w.mine(1)
		second := w.burn(1)
		dir := t.TempDir()
		recovered := w.newOperator(w.env(devnet.OperatorAccount), dir)
		w.round(recovered)
		require.NotEqual(t, leaked.TxHash(), w.mempool()[0].TxHash())

		if leakedWins {
			w.mineWith(leaked)
			require.Empty(t, w.mempool(), "the two cannot both confirm")
			w.round(recovered)
		}
		w.mine(1)
		_, err := w.Miner.MineWith(leaked)
		require.Error(t, err)
		w.round(recovered)
		w.recoverOperator()
		require.Equal(t, []int64{100 * doge, 100 * doge}, []int64{w.holds(first), w.holds(second)})
	}
	w.relay()
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 6)
}

func TestOperatorBumpsAStuckFeeAndAnyVersionMayConfirm(t *testing.T) {
	w := newWorld(t)
	w.crossInPieces()
	o := w.newOperator(w.env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) {
		c.Fees = operator.FeePolicy{BumpAfter: 2, MaxRate: 2 * wallet.DefaultFeeRate}
	})
	for winner := range 3 {
		payee := w.burn(6) // two transactions, which are replaced together
		var versions []*wire.MsgTx
		var ownCoins []int64
		for range 3 {
			w.round(o)
			pending := w.mempool()
			require.Len(t, pending, 2)
			versions, ownCoins = append(versions, parentOf(pending[0], pending[1])), append(ownCoins, w.holds(w.feeKey()))
			w.mineWith()
			w.round(o)
			require.ElementsMatch(t, pending, w.mempool(), "one block is no reason to pay more")
			w.mineWith()
		}
		require.IsDecreasing(t, ownCoins)
		w.round(o)
		require.Equal(t, []string{"stuck_payment"}, alertKinds(o), "the rate is at its limit")

		w.mineWith(versions[winner])
		for range 2 {
			w.round(o)
			w.mine(1)
		}
		require.Equal(t, 600*doge, w.holds(payee))
		require.Empty(t, o.Alerts())
	}
	w.relay()
	w.round(w.Reporter)
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 18)
	require.Equal(t, 1200*doge, w.bridge(registrationBridge).Held.Int64())
}

func parentOf(a, b *wire.MsgTx) *wire.MsgTx {
	for _, in := range a.TxIn {
		if in.PreviousOutPoint.Hash == b.TxHash() {
			return b
		}
	}
	return a
}

func TestOperatorPaysAgainOnlyWhatAReorganisationTookAway(t *testing.T) {
	w := newWorld(t)
	w.crossInPieces()
	payee := w.burn(1)
	w.round(w.Operator)
	w.mine(1)
	w.round(w.Operator)

	require.NoError(t, w.Miner.InvalidateBlock(w.Miner.Tip().Hash))
	require.ErrorContains(t, w.Operator.Round(w.ctx), "the source node is behind")
	w.mineWith()
	w.round(w.Operator)
	require.Equal(t, 1, w.Operator.Figures().Pending)
	require.Equal(t, 100*doge, w.holds(payee))

	// On the next branch its fee coin is spent by hand, so the payment can never return.
	fee, spent := w.feeKey(), w.mempool()[0].TxIn[1].PreviousOutPoint
	rival, err := wallet.Pay(wallet.Payment{
		Coins: []wallet.Coin{{OutPoint: spent, Value: 100 * doge, Key: fee}}, Outputs: []*wire.TxOut{wire.NewTxOut(doge, fee.Script())}, Change: fee.Script(),
	})
	require.NoError(t, err)
	w.mineWith(rival.Tx)
	require.Zero(t, w.holds(payee))
	w.round(w.Operator)
	require.Equal(t, 100*doge, w.holds(payee))
}

func TestOperatorHeedsOnlyAConfirmedAndTruePaymentByAnother(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	naming := func(open ...bridgetypes.Withdrawal) *wire.TxOut {
		var memo bridgetypes.Memo
		for _, each := range open {
			id, err := bridgetypes.ParseWithdrawalID(each.Id)
			require.NoError(t, err)
			memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: id})
		}
		return w.memo(memo)
	}
	payee := w.burn(4)
	open := w.withdrawals(bridgetypes.WithdrawalOpen)
	w.pay(payee, doge, naming(open[0]))
	w.pay(regtesttest.NewKey(t), 100*doge, naming(open[0]))
	w.pay(payee, 100*doge, naming(open[0], open[1]))
	w.pay(payee, 100*doge, naming(open[2]))
	w.mine(1)
	// A Hodler could take this one back after the deadline.
	w.pay(payee, 100*doge, naming(open[3]))
	w.round(w.Operator)
	require.Equal(t, 700*doge, w.holds(w.head(registrationBridge)))
}

func TestOperatorTakesBackAPaymentThatWouldComeTooLate(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	stuck := w.burn(1)
	w.round(w.Operator)
	require.Equal(t, 100*doge, w.holds(stuck))

	late := w.burn(1)
	w.setSourceClock(90 * time.Minute)
	for range 6 {
		w.mineWith()
	}
	w.round(w.Operator)
	w.mine(1)
	w.round(w.Operator)
	require.Equal(t, []int64{0, 0}, []int64{w.holds(stuck), w.holds(late)}, "it would lose the escrow as well as the coins")
	require.Equal(t, 1000*doge, w.holds(w.head(registrationBridge)))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(w.Operator))
}
