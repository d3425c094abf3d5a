package operator_test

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

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestOperatorKeepsItsBridgesOpen(t *testing.T) {
	w := agenttest.New(t)
	heads := func(status bridgetypes.BridgeStatus) (heads []string) {
		bridges, err := w.Host.Bridges(w.Ctx, bridgetypes.QueryBridgesRequest{Status: status})
		require.NoError(t, err)
		for _, bridge := range bridges {
			heads = append(heads, bridge.Head)
		}
		return heads
	}
	head := func(number uint32) string {
		key, err := w.Operator.Keys().Key(number)
		require.NoError(t, err)
		return w.Address(key)
	}
	w.Round(w.Operator)
	require.Equal(t, []string{head(1), head(2)}, heads(bridgetypes.BridgeUnspecified))

	// Somebody else takes the head that would come next.
	config, err := w.OperatorConfig(w.Ctx)
	require.NoError(t, err)
	w.Send(&bridgetypes.MsgOpenBridge{Operator: w.User.Address(), PegId: devnet.PegID, Collateral: config.Offers[0].Collateral, Y: "100", Head: head(3)})
	w.Register(registrationBridge, 500*doge)
	env := w.Env(devnet.OperatorAccount)
	withOffers := func(c *operator.Config) { c.Offers = config.Offers }
	w.Round(w.RestartOperator(env, t.TempDir(), withOffers))
	w.Round(w.Operator)
	require.Equal(t, []string{head(2), head(3), head(4)}, heads(bridgetypes.BridgeOpen))
	require.Equal(t, bridgetypes.CrossByRegistration, w.Bridge(4).Mode)

	// New terms replace the old, but not with the coins that are kept for gas.
	config.Offers[1].Fee.Bps = 5
	balance, err := w.Host.Balance(w.Ctx, env.Sender.Address(), "ustake")
	require.NoError(t, err)
	env.GasReserve = sdk.NewCoins(balance.Sub(config.Offers[1].Collateral).AddAmount(math.OneInt()))
	poor := w.RestartOperator(env, t.TempDir(), withOffers)
	w.Round(poor)
	require.Equal(t, []string{"low_collateral"}, alertKinds(poor))
	require.Equal(t, []string{head(2)}, heads(bridgetypes.BridgeClosing))
	w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), withOffers))
	require.Equal(t, []string{head(3), head(4), head(5)}, heads(bridgetypes.BridgeOpen))
}

func TestOperatorWarnsBeforeItRunsOutOfFeeCoins(t *testing.T) {
	w := agenttest.New(t)
	require.Empty(t, w.Operator.Alerts())
	spend := func(leave int64) {
		outputs := []*wire.TxOut{wire.NewTxOut(w.SourceBalance(feeKey(w))-leave-wallet.MinOutput/2, regtesttest.NewKey(t).Script())}
		signed, err := wallet.Pay(wallet.Payment{Coins: w.Miner.Coins(feeKey(w)), Outputs: outputs, Change: feeKey(w).Script()})
		require.NoError(t, err)
		w.MineWith(signed.Tx)
		w.Round(w.Operator)
	}
	spend(doge / 2)
	require.Equal(t, []string{"low_fee_coins"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, w.Address(feeKey(w)))

	w.Register(registrationBridge, 500*doge)
	spend(wallet.MinOutput * 3 / 2) // as payments leave it
	require.Positive(t, w.Operator.Stats().FeeCoins)
	require.Equal(t, []string{"no_fee_coins"}, alertKinds(w.Operator))
	require.Equal(t, 1, w.Operator.Stats().OpenBridges, "it opens no bridge that it could not serve")
	w.Pay(feeKey(w), 10*doge)
	w.Mine(1)
	w.Round(w.Operator)
	require.Empty(t, w.Operator.Alerts())
	require.Equal(t, bridgetypes.BridgeOpen, w.Bridge(3).Status)
}

func TestOperatorPaysFiveToAMemoAndNoFeeFromTheHead(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	payee, ownCoins := w.Burn(7), w.SourceBalance(feeKey(w))
	w.Round(w.Operator)
	w.Round(w.Operator)
	require.Len(t, mempool(w), 2)

	w.Relay()
	w.Round(w.Operator.NewReporter())
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 7)
	require.Equal(t, 700*doge, w.SourceBalance(payee))
	require.Equal(t, 300*doge, w.SourceBalance(w.Head(registrationBridge)))
	require.Equal(t, 300*doge, w.Bridge(registrationBridge).Held.Int64())
	require.Less(t, w.SourceBalance(feeKey(w)), ownCoins)
}

func TestOperatorPaysMoreThanNodesKeepAtOnce(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t, "100000000ustake, y: 100}", "200000000ustake, y: 100}")
	w.Cross(13_000 * doge)
	payee := w.Burn(130)
	w.Round(w.Operator)
	require.Equal(t, 24*500*doge, w.SourceBalance(payee))
	w.Mine(1)
	w.Round(w.Operator)
	require.Equal(t, 13_000*doge, w.SourceBalance(payee))
}

func TestAShareThatNoNodeWouldCarryIsNeverAskedOfTheOperator(t *testing.T) {
	slow.Test(t)
	const crumb = wallet.MinOutput - 1
	w := agenttest.New(t)
	w.Cross(100*doge + crumb)
	w.LockByMemo(300 * doge)
	w.Relay()
	w.Round(w.Reporter)
	first, second := w.Burn(1), w.Burn(1)
	w.Round(w.Operator)
	w.Relay()
	w.Round(w.Reporter)

	small := w.Withdrawals(bridgetypes.WithdrawalTooSmall)
	require.Len(t, small, 1)
	require.Equal(t, crumb, small[0].Amount.Int64())
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 2)
	require.Equal(t, []int64{100 * doge, 100*doge - crumb}, []int64{w.SourceBalance(first), w.SourceBalance(second)})
	require.Equal(t, wallet.MinOutput, w.SourceBalance(w.Head(registrationBridge)), "change that would be dust is topped up")
}

func TestOperatorRefundsASurplusAndLatePaymentsOnce(t *testing.T) {
	w := agenttest.New(t)
	head, crosser := w.Head(registrationBridge), regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(10_000 * doge), RefundAddress: w.Address(crosser)})
	w.Pay(head, 4000*doge)
	w.Mine(1)
	w.Pay(head, 6500*doge)
	w.Mine(1 + confirmations)
	w.Round(w.Operator)
	require.Empty(t, mempool(w), "it may all mint yet")
	w.Relay()
	w.Round(w.Reporter)

	// What the refunds cost is taken out of them.
	refunded := func(want int64) {
		t.Helper()
		ownCoins := w.SourceBalance(feeKey(w))
		for range 2 {
			recoverOperator(w)
			w.Round(w.Operator)
			w.Mine(1)
		}
		require.InDelta(t, want, w.SourceBalance(crosser), float64(wallet.MinOutput))
		require.Equal(t, ownCoins, w.SourceBalance(feeKey(w)))
	}
	refunded(500 * doge)
	w.Pay(head, 70*doge)
	w.Pay(head, wallet.MinOutput)
	w.Mine(1)
	payee := w.Burn(1)
	w.Round(w.Operator)
	require.Equal(t, 100*doge, w.SourceBalance(payee))
	require.Less(t, w.SourceBalance(crosser), 500*doge, "a reorganisation could still take the late payment away")
	w.Mine(confirmations)
	refunded(570 * doge)

	w.Relay()
	w.Round(w.Reporter)
	bridge := w.Bridge(registrationBridge)
	require.Equal(t, []int64{9900 * doge, 9900 * doge}, []int64{bridge.Locked.Int64(), bridge.Held.Int64()})

	// Coins that make up for a theft are no late payment.
	w.Sweep(head, regtesttest.NewKey(t))
	w.Relay()
	w.Round(w.Reporter)
	w.Round(w.Operator)
	require.Equal(t, []string{"shortfall"}, alertKinds(w.Operator))
	w.Pay(head, 9900*doge)
	w.Mine(1 + confirmations)
	refunded(570 * doge)
	require.Equal(t, []string{"unreported_coins"}, alertKinds(w.Operator), "a second top-up would be refunded to the Crosser")

	// Nor are they once a Hodler has taken the collateral before they were reported.
	w.Send(&bridgetypes.MsgClaimMissing{Hodler: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(9900 * doge)})
	refunded(570 * doge)
	require.Equal(t, 9900*doge, w.SourceBalance(head))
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
	w := agenttest.New(t)
	head, crosser, payee := w.Head(registrationBridge), regtesttest.NewKey(t), regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(5000 * doge), RefundAddress: w.Address(crosser)})
	w.Pay(head, 4000*doge)
	w.Relay()
	w.Round(w.Reporter)
	w.Pay(head, 100*doge)
	w.Mine(1)

	env := w.Env(devnet.OperatorAccount)
	env.Host = new(*env.Host)
	env.Host.Bridge = interruptedQueries{env.Host.Bridge, sync.OnceFunc(func() {
		w.Send(
			&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: registrationBridge},
			&bridgetypes.MsgBurn{Hodler: w.User.Address(), Amount: sdk.NewInt64Coin(denom, 100*doge), Address: w.Address(payee)})
	})}
	o := w.RestartOperator(env, t.TempDir())
	w.Round(o)
	w.Round(o)
	require.Equal(t, []int64{0, 100 * doge}, []int64{w.SourceBalance(crosser), w.SourceBalance(payee)})
}

func TestOperatorRefundsAPaymentToABridgeThatClosedUnpaid(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t, "unlock_window: 1h", "lock_window: 1s, grace_period: 1s")
	crosser := regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(500 * doge), RefundAddress: w.Address(crosser)})
	w.SetSourceClock(time.Minute)
	w.Mine(6)
	w.Relay()
	for w.Bridge(registrationBridge).Status != bridgetypes.BridgeClosed {
		w.AwaitHostBlock()
	}
	w.Pay(w.Head(registrationBridge), 500*doge)
	w.Mine(1 + confirmations)
	recoverOperator(w)
	require.InDelta(t, 500*doge, w.SourceBalance(crosser), float64(wallet.MinOutput))
}
