package operator_test

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestOperatorPaysOnceThoughItAndItsNodeForgetAPayment(t *testing.T) {
	w := agenttest.New(t)
	crossInPieces(w)
	// The first transaction has no fee change to spend, and the later ones have.
	for i, leakedWins := range []bool{true, false, true} {
		first := w.Burn(1)
		leaked := leakPayment(w)
		// Other coins and another withdrawal make the next payment as unlike that one as can be.
		w.Pay(feeKey(w), doge/int64(2+i))
		w.Mine(1)
		second := w.Burn(1)
		dir := t.TempDir()
		recovered := w.RestartOperator(w.Env(devnet.OperatorAccount), dir)
		w.Round(recovered)
		require.NotEqual(t, leaked.TxHash(), mempool(w)[0].TxHash())

		if leakedWins {
			w.MineWith(leaked)
			require.Empty(t, mempool(w), "the two cannot both confirm")
			w.Round(recovered)
		}
		w.Mine(1)
		_, err := w.Miner.MineWith(leaked)
		require.Error(t, err)
		w.Round(recovered)
		recoverOperator(w)
		require.Equal(t, []int64{100 * doge, 100 * doge}, []int64{w.SourceBalance(first), w.SourceBalance(second)})
	}
	w.Relay()
	w.Round(w.Reporter)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 6)
}

func TestOperatorBumpsAStuckFeeAndAnyVersionMayConfirm(t *testing.T) {
	w := agenttest.New(t)
	crossInPieces(w)
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) {
		c.Fees = operator.FeePolicy{BumpAfter: 2, MaxRate: 2 * wallet.DefaultFeeRate}
	})
	for winner := range 3 {
		payee := w.Burn(6) // two transactions, which are replaced together
		var versions []*wire.MsgTx
		var ownCoins []int64
		for range 3 {
			w.Round(o)
			pending := mempool(w)
			require.Len(t, pending, 2)
			versions, ownCoins = append(versions, parentOf(pending[0], pending[1])), append(ownCoins, w.SourceBalance(feeKey(w)))
			w.MineWith()
			w.Round(o)
			require.ElementsMatch(t, pending, mempool(w), "one block is no reason to pay more")
			w.MineWith()
		}
		require.IsDecreasing(t, ownCoins)
		w.Round(o)
		require.Equal(t, []string{"stuck_payment"}, alertKinds(o), "the rate is at its limit")

		w.MineWith(versions[winner])
		for range 2 {
			w.Round(o)
			w.Mine(1)
		}
		require.Equal(t, 600*doge, w.SourceBalance(payee))
		require.Empty(t, o.Alerts())
	}
	w.Relay()
	w.Round(w.Reporter)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 18)
	require.Equal(t, 1200*doge, w.Bridge(registrationBridge).Held.Int64())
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
	w := agenttest.New(t)
	crossInPieces(w)
	payee := w.Burn(1)
	w.Round(w.Operator)
	w.Mine(1)
	w.Round(w.Operator)

	require.NoError(t, w.Miner.InvalidateBlock(w.Miner.Tip().Hash))
	require.ErrorContains(t, w.Operator.Round(w.Ctx), "the source node is behind")
	w.MineWith()
	w.Round(w.Operator)
	require.Equal(t, 1, w.Operator.Stats().Pending)
	require.Equal(t, 100*doge, w.SourceBalance(payee))

	// On the next branch its fee coin is spent by hand, so the payment can never return.
	fee, spent := feeKey(w), mempool(w)[0].TxIn[1].PreviousOutPoint
	rival, err := wallet.Pay(wallet.Payment{
		Coins: []wallet.Coin{{OutPoint: spent, Value: 100 * doge, Key: fee}}, Outputs: []*wire.TxOut{wire.NewTxOut(doge, fee.Script())}, Change: fee.Script(),
	})
	require.NoError(t, err)
	w.MineWith(rival.Tx)
	require.Zero(t, w.SourceBalance(payee))
	w.Round(w.Operator)
	require.Equal(t, 100*doge, w.SourceBalance(payee))
}

func TestOperatorHeedsOnlyAConfirmedAndTruePaymentByAnother(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	naming := func(open ...bridgetypes.Withdrawal) *wire.TxOut {
		var memo bridgetypes.Memo
		for _, each := range open {
			id, err := bridgetypes.ParseWithdrawalID(each.Id)
			require.NoError(t, err)
			memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: id})
		}
		return w.MemoOutput(memo)
	}
	payee := w.Burn(4)
	open := w.Withdrawals(bridgetypes.WithdrawalOpen)
	w.Pay(payee, doge, naming(open[0]))
	w.Pay(regtesttest.NewKey(t), 100*doge, naming(open[0]))
	w.Pay(payee, 100*doge, naming(open[0], open[1]))
	w.Pay(payee, 100*doge, naming(open[2]))
	w.Mine(1)
	// A Hodler could take this one back after the deadline.
	w.Pay(payee, 100*doge, naming(open[3]))
	w.Round(w.Operator)
	require.Equal(t, 700*doge, w.SourceBalance(w.Head(registrationBridge)))
}

func TestOperatorTakesBackAPaymentThatWouldComeTooLate(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	stuck := w.Burn(1)
	w.Round(w.Operator)
	require.Equal(t, 100*doge, w.SourceBalance(stuck))

	late := w.Burn(1)
	w.SetSourceClock(90 * time.Minute)
	for range 6 {
		w.MineWith()
	}
	w.Round(w.Operator)
	w.Mine(1)
	w.Round(w.Operator)
	require.Equal(t, []int64{0, 0}, []int64{w.SourceBalance(stuck), w.SourceBalance(late)}, "it would lose the escrow as well as the coins")
	require.Equal(t, 1000*doge, w.SourceBalance(w.Head(registrationBridge)))
	require.Equal(t, []string{"missed_deadline"}, alertKinds(w.Operator))
}

// leakPayment has an Operator sign a payment that reaches a miner but never its own node, and then lose
// its files.
func leakPayment(w *agenttest.World) *wire.MsgTx {
	leaked := make(chan []byte, 1)
	env := w.EnvThroughProxy(func(request []byte, pass func() []byte) []byte {
		match := broadcast.FindSubmatch(request)
		if match == nil {
			return pass()
		}
		leaked <- match[1]
		return nil
	})
	require.ErrorIs(w.T, w.RestartOperator(env, w.T.TempDir()).Round(w.Ctx), rpc.ErrBadReply)
	raw, err := hex.AppendDecode(nil, <-leaked)
	require.NoError(w.T, err)
	tx, err := nakamoto.ParseTransaction(raw)
	require.NoError(w.T, err)
	return tx
}
