package agent_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// recoverOperator plays a round of an Operator that has lost its files.
func (w *world) recoverOperator() {
	w.t.Helper()
	w.round(w.newOperator(w.env(devnet.OperatorAccount), w.t.TempDir()))
}

func (w *world) mempool() (txs []*wire.MsgTx) {
	txids, err := w.Source.Mempool(w.ctx)
	require.NoError(w.t, err)
	for _, txid := range txids {
		found, err := w.Source.RawTransaction(w.ctx, txid)
		require.NoError(w.t, err)
		txs = append(txs, found.Tx)
	}
	return txs
}

func alertKinds(o *operator.Operator) (kinds []string) {
	for _, alert := range o.Alerts() {
		kinds = append(kinds, alert.Kind)
	}
	return kinds
}

func TestOperatorKeepsItsBridgesOpen(t *testing.T) {
	w := newWorld(t)
	heads := func(status bridgetypes.BridgeStatus) (heads []string) {
		bridges, err := w.Host.Bridges(w.ctx, bridgetypes.QueryBridgesRequest{Status: status})
		require.NoError(t, err)
		for _, bridge := range bridges {
			heads = append(heads, bridge.Head)
		}
		return heads
	}
	head := func(number uint32) string {
		key, err := w.Operator.Keys().Key(number)
		require.NoError(t, err)
		return w.address(key)
	}
	w.round(w.Operator)
	require.Equal(t, []string{head(1), head(2)}, heads(bridgetypes.BridgeUnspecified))

	// Somebody else takes the head that would come next.
	config, err := w.OperatorConfig(w.ctx)
	require.NoError(t, err)
	w.send(&bridgetypes.MsgOpenBridge{Operator: w.user.Address(), PegId: devnet.PegID, Collateral: config.Offers[0].Collateral, Y: "100", Head: head(3)})
	w.register(registrationBridge, 500*doge)
	env := w.env(devnet.OperatorAccount)
	withOffers := func(c *operator.Config) { c.Offers = config.Offers }
	w.round(w.newOperator(env, t.TempDir(), withOffers))
	w.round(w.Operator)
	require.Equal(t, []string{head(2), head(3), head(4)}, heads(bridgetypes.BridgeOpen))
	require.Equal(t, bridgetypes.CrossByRegistration, w.bridge(4).Mode)

	// New terms replace the old, but not with the coins that are kept for gas.
	config.Offers[1].Fee.Bps = 5
	balance, err := w.Host.Balance(w.ctx, env.Sender.Address(), "ustake")
	require.NoError(t, err)
	env.GasReserve = sdk.NewCoins(balance.Sub(config.Offers[1].Collateral).AddAmount(math.OneInt()))
	poor := w.newOperator(env, t.TempDir(), withOffers)
	w.round(poor)
	require.Equal(t, []string{"low_collateral"}, alertKinds(poor))
	require.Equal(t, []string{head(2)}, heads(bridgetypes.BridgeClosing))
	w.round(w.newOperator(w.env(devnet.OperatorAccount), t.TempDir(), withOffers))
	require.Equal(t, []string{head(3), head(4), head(5)}, heads(bridgetypes.BridgeOpen))
}

func TestOperatorWarnsBeforeItRunsOutOfFeeCoins(t *testing.T) {
	w := newWorld(t)
	require.Empty(t, w.Operator.Alerts())
	spend := func(leave int64) {
		outputs := []*wire.TxOut{wire.NewTxOut(w.holds(w.feeKey())-leave-wallet.MinOutput/2, regtesttest.NewKey(t).Script())}
		signed, err := wallet.Pay(wallet.Payment{Coins: w.Miner.Coins(w.feeKey()), Outputs: outputs, Change: w.feeKey().Script()})
		require.NoError(t, err)
		w.mineWith(signed.Tx)
		w.round(w.Operator)
	}
	spend(doge / 2)
	require.Equal(t, []string{"low_fee_coins"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, w.address(w.feeKey()))

	w.register(registrationBridge, 500*doge)
	spend(wallet.MinOutput * 3 / 2) // as payments leave it
	require.Positive(t, w.Operator.Figures().FeeCoins)
	require.Equal(t, []string{"no_fee_coins"}, alertKinds(w.Operator))
	require.Equal(t, 1, w.Operator.Figures().OpenBridges, "it opens no bridge that it could not serve")
	w.pay(w.feeKey(), 10*doge)
	w.mine(1)
	w.round(w.Operator)
	require.Empty(t, w.Operator.Alerts())
	require.Equal(t, bridgetypes.BridgeOpen, w.bridge(3).Status)
}

func TestOperatorPaysFiveToAMemoAndNoFeeFromTheHead(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	payee, ownCoins := w.burn(7), w.holds(w.feeKey())
	w.round(w.Operator)
	w.round(w.Operator)
	require.Len(t, w.mempool(), 2)

	w.relay()
	w.round(w.Operator.NewReporter())
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 7)
	require.Equal(t, 700*doge, w.holds(payee))
	require.Equal(t, 300*doge, w.holds(w.head(registrationBridge)))
	require.Equal(t, 300*doge, w.bridge(registrationBridge).Held.Int64())
	require.Less(t, w.holds(w.feeKey()), ownCoins)
}

func TestOperatorPaysMoreThanNodesKeepAtOnce(t *testing.T) {
	w := newWorld(t, "100000000ustake, y: 100}", "200000000ustake, y: 100}")
	w.cross(13_000 * doge)
	payee := w.burn(130)
	w.round(w.Operator)
	require.Equal(t, 24*500*doge, w.holds(payee))
	w.mine(1)
	w.round(w.Operator)
	require.Equal(t, 13_000*doge, w.holds(payee))
}

func TestAShareThatNoNodeWouldCarryIsNeverAskedOfTheOperator(t *testing.T) {
	const crumb = wallet.MinOutput - 1
	w := newWorld(t)
	w.cross(100*doge + crumb)
	w.lockByMemo(300 * doge)
	w.relay()
	w.round(w.Reporter)
	first, second := w.burn(1), w.burn(1)
	w.round(w.Operator)
	w.relay()
	w.round(w.Reporter)

	small := w.withdrawals(bridgetypes.WithdrawalTooSmall)
	require.Len(t, small, 1)
	require.Equal(t, crumb, small[0].Amount.Int64())
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 2)
	require.Equal(t, []int64{100 * doge, 100*doge - crumb}, []int64{w.holds(first), w.holds(second)})
	require.Equal(t, wallet.MinOutput, w.holds(w.head(registrationBridge)), "change that would be dust is topped up")
}

func TestOperatorRefundsASurplusAndLatePaymentsOnce(t *testing.T) {
	w := newWorld(t)
	head, crosser := w.head(registrationBridge), regtesttest.NewKey(t)
	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(10_000 * doge), RefundAddress: w.address(crosser)})
	w.pay(head, 4000*doge)
	w.mine(1)
	w.pay(head, 6500*doge)
	w.mine(1 + confirmations)
	w.round(w.Operator)
	require.Empty(t, w.mempool(), "it may all mint yet")
	w.relay()
	w.round(w.Reporter)

	// What the refunds cost is taken out of them.
	refunded := func(want int64) {
		t.Helper()
		ownCoins := w.holds(w.feeKey())
		for range 2 {
			w.recoverOperator()
			w.round(w.Operator)
			w.mine(1)
		}
		require.InDelta(t, want, w.holds(crosser), float64(wallet.MinOutput))
		require.Equal(t, ownCoins, w.holds(w.feeKey()))
	}
	refunded(500 * doge)
	w.pay(head, 70*doge)
	w.pay(head, wallet.MinOutput)
	w.mine(1)
	payee := w.burn(1)
	w.round(w.Operator)
	require.Equal(t, 100*doge, w.holds(payee))
	require.Less(t, w.holds(crosser), 500*doge, "a reorganisation could still take the late payment away")
	w.mine(confirmations)
	refunded(570 * doge)

	w.relay()
	w.round(w.Reporter)
	bridge := w.bridge(registrationBridge)
	require.Equal(t, []int64{9900 * doge, 9900 * doge}, []int64{bridge.Locked.Int64(), bridge.Held.Int64()})

	// Coins that make up for a theft are no late payment.
	w.sweep(head, regtesttest.NewKey(t))
	w.relay()
	w.round(w.Reporter)
	w.round(w.Operator)
	require.Equal(t, []string{"shortfall"}, alertKinds(w.Operator))
	w.pay(head, 9900*doge)
	w.mine(1 + confirmations)
	refunded(570 * doge)
	require.Equal(t, []string{"unreported_coins"}, alertKinds(w.Operator), "a second top-up would be refunded to the Crosser")

	// Nor are they once a Hodler has taken the collateral before they were reported.
	w.send(&bridgetypes.MsgClaimMissing{Hodler: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(9900 * doge)})
	refunded(570 * doge)
	require.Equal(t, 9900*doge, w.holds(head))
	require.Equal(t, []string{"refund_withheld"}, alertKinds(w.Operator))
}

// interruptedQueries runs something just before the first list of withdrawals is read.
type interruptedQueries struct {
	bridgetypes.QueryClient
	interrupt func()
}

func (q interruptedQueries) Withdrawals(ctx context.Context, req *bridgetypes.QueryWithdrawalsRequest, opts ...grpc.CallOption) (*bridgetypes.QueryWithdrawalsResponse, error) {
	q.interrupt()
	return q.QueryClient.Withdrawals(ctx, req, opts...)
}

func TestOperatorRefundsNothingThatMintsDuringItsRound(t *testing.T) {
	w := newWorld(t)
	head, crosser, payee := w.head(registrationBridge), regtesttest.NewKey(t), regtesttest.NewKey(t)
	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(5000 * doge), RefundAddress: w.address(crosser)})
	w.pay(head, 4000*doge)
	w.relay()
	w.round(w.Reporter)
	w.pay(head, 100*doge)
	w.mine(1)

	env := w.env(devnet.OperatorAccount)
	env.Host = new(*env.Host)
	env.Host.Bridge = interruptedQueries{env.Host.Bridge, sync.OnceFunc(func() {
		w.send(
			&bridgetypes.MsgCompleteCrossing{Crosser: w.user.Address(), BridgeId: registrationBridge},
			&bridgetypes.MsgBurn{Hodler: w.user.Address(), Amount: sdk.NewInt64Coin(denom, 100*doge), Address: w.address(payee)})
	})}
	o := w.newOperator(env, t.TempDir())
	w.round(o)
	w.round(o)
	require.Equal(t, []int64{0, 100 * doge}, []int64{w.holds(crosser), w.holds(payee)})
}

func TestOperatorRefundsAPaymentToABridgeThatClosedUnpaid(t *testing.T) {
	w := newWorld(t, "unlock_window: 1h", "lock_window: 1s, grace_period: 1s")
	crosser := regtesttest.NewKey(t)
	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(500 * doge), RefundAddress: w.address(crosser)})
	w.setSourceClock(time.Minute)
	w.mine(6)
	w.relay()
	for w.bridge(registrationBridge).Status != bridgetypes.BridgeClosed {
		w.nextBlock()
	}
	w.pay(w.head(registrationBridge), 500*doge)
	w.mine(1 + confirmations)
	w.recoverOperator()
	require.InDelta(t, 500*doge, w.holds(crosser), float64(wallet.MinOutput))
}
