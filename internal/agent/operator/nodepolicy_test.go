package operator_test

import (
	"bytes"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestOperatorPaysAllThatItsNodesPolicyAllows(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	w.Cross(10_000 * doge)

	w.Miner.SetPolicy(regtest.Policy{DataCarrierSize: 42})
	payee := w.Burn(7)
	w.Round(w.Operator)
	require.Equal(t, 700*doge, w.SourceBalance(payee))
	require.Len(t, mempool(w), 4, "two to a memo")
	require.Empty(t, w.Operator.Alerts())
	w.Mine(1)

	w.Miner.SetPolicy(regtest.Policy{DataCarrierSize: 1})
	small := w.Burn(6)
	w.Round(w.Operator)
	require.Equal(t, []string{"payment_refused"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, "datacarriersize")

	// Withdrawals that the node will not carry hold up no others, however many they are.
	w.Miner.SetPolicy(regtest.Policy{HardDustLimit: 101 * doge})
	topUpFeeCoins(w, 500*doge)
	large := regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgBurn{Hodler: w.User.Address(), Amount: sdk.NewInt64Coin(denom, 200*doge), Address: w.Address(large)})
	w.Round(w.Operator)
	require.Equal(t, []int64{0, 200 * doge}, []int64{w.SourceBalance(small), w.SourceBalance(large)})
	require.Equal(t, []string{"payment_refused"}, alertKinds(w.Operator))

	w.Miner.SetPolicy(regtest.Policy{})
	w.Round(w.Operator)
	require.Equal(t, 600*doge, w.SourceBalance(small))
	require.Empty(t, w.Operator.Alerts())
	requireAllPaid(w, 14)
}

// topUpFeeCoins adds to the Operator's fee coins, and joins them all into one.
func topUpFeeCoins(w *agenttest.World, amount int64) {
	w.Pay(feeKey(w), amount)
	coins := w.Miner.Coins(feeKey(w))
	joined, err := wallet.Void(wallet.Funds{Forced: coins, FeeChange: feeKey(w).Script()})
	require.NoError(w.T, err)
	require.NoError(w.T, w.Miner.SubmitTransaction(joined.Tx))
	w.Mine(1)
}

func TestOperatorPaysWithoutAFeeEstimate(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	for method, alerts := range map[string][]string{"estimatesmartfee": nil, "getmempoolinfo": {"no_fee_rate"}} {
		o := w.RestartOperator(w.EnvThroughProxy(func(request []byte, pass func() []byte) []byte {
			if bytes.Contains(request, []byte(method)) {
				return []byte(`{"result":null,"error":{"code":-32603,"message":"Fee estimation disabled"}}`)
			}
			return pass()
		}), t.TempDir())
		payee := w.Burn(1)
		w.Round(o)
		require.Equal(t, 100*doge, w.SourceBalance(payee))
		require.Equal(t, wallet.DefaultFeeRate, o.Stats().FeeRate)
		require.Equal(t, alerts, alertKinds(o))
		w.Mine(1)
	}

	o := w.RestartOperator(w.EnvThroughProxy(func(request []byte, pass func() []byte) []byte {
		if bytes.Contains(request, []byte("getnetworkinfo")) {
			return []byte(`{"result":{"version":1140600,"relayfee":0.001}}`)
		}
		return pass()
	}), t.TempDir())
	w.Round(o)
	require.Equal(t, []string{"old_source_node"}, alertKinds(o), "its first round warns of an estimator that does not work")
}

func TestOperatorFollowsFeesUpToTheNodesLimit(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	w.Cross(10_000 * doge)
	w.Pay(feeKey(w), 1000*doge)
	w.Mine(1)
	// play returns what a round adds to the fees.
	play := func(o *operator.Operator) int64 {
		before := w.SourceBalance(feeKey(w))
		w.Round(o)
		return before - w.SourceBalance(feeKey(w))
	}

	w.Miner.SetFeeEstimate(3 * doge)
	w.Burn(1)
	require.InEpsilon(t, 3*doge*int64(600)/1000, play(w.Operator), 0.05, "the default allows that")
	w.Mine(1)

	// The chain stays short enough for one fee to outbid it.
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) {
		c.Fees = operator.FeePolicy{MaxRate: 1000 * doge, BumpAfter: 1}
	})
	w.Miner.SetFeeEstimate(30 * doge)
	payee := w.Burn(30)
	play(o)
	first := mempool(w)
	require.Len(t, first, 2)
	w.MineWith()
	require.Positive(t, play(o))
	require.NotContains(t, mempool(w), first[0])
	w.Mine(1)

	w.Miner.SetFeeEstimate(900 * doge)
	require.Equal(t, 100*doge, play(o))
	w.MineWith()
	require.Zero(t, play(o))
	require.Contains(t, alertKinds(o), "stuck_payment")

	w.Miner.SetFeeEstimate(0)
	w.Mine(1)
	w.Round(o)
	require.Equal(t, 3000*doge, w.SourceBalance(payee))
	requireAllPaid(w, 31)
}

func TestOperatorHasItsNodeAnnounceAPaymentAgain(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	var sent atomic.Int32
	o := w.RestartOperator(w.EnvThroughProxy(func(request []byte, pass func() []byte) []byte {
		if broadcast.Match(request) {
			sent.Add(1)
		}
		return pass()
	}), t.TempDir())
	w.Burn(1)
	w.Round(o)
	payment := mempool(w)
	for range 2 {
		w.MineWith()
		sent.Store(0)
		w.Round(o)
		require.EqualValues(t, 1, sent.Load())
		require.Equal(t, payment, mempool(w))
	}
}

func TestOperatorWaitsWhilePayeesFillTheChain(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	hasty := w.Burn(1)
	w.Round(w.Operator)
	spendOn(w, hasty, 24, wallet.DefaultFeeRate)

	payee := w.Burn(1)
	for range 2 {
		w.Round(w.Operator)
		require.Zero(t, w.SourceBalance(payee))
		require.Equal(t, []string{"payment_waits"}, alertKinds(w.Operator))
	}
	w.Mine(1)
	w.Round(w.Operator)
	require.Equal(t, 100*doge, w.SourceBalance(payee))
	requireAllPaid(w, 2)
}

func TestOperatorLooksAWeekBackByTheBlocksTimes(t *testing.T) {
	const day = 24 * time.Hour
	// With no bridge, it takes this for its first start.
	_, bridges, found := strings.Cut(agenttest.Settings, "bridges:")
	require.True(t, found)
	w := agenttest.New(t, "bridges:"+bridges, "bridges: []")
	for i, ahead := range []time.Duration{day, 3 * day, 9 * day} {
		w.SetSourceClock(ahead)
		w.Pay(feeKey(w), doge<<i)
		w.Mine(20)
	}
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir())
	w.Round(o)
	require.Equal(t, 6*doge, o.Stats().FeeCoins, "the coins of six days ago count, and those of eight do not")
}

func TestOperatorSaysWhenAMinedCrossingCanBePaid(t *testing.T) {
	w := agenttest.New(t)
	w.Register(registrationBridge, 1000*doge)
	_, err := w.Source.Call(w.Ctx, "generatetoaddress", 1, w.Bridge(registrationBridge).Head)
	require.NoError(t, err)
	matures := w.Miner.Tip().Height + regtest.Maturity
	w.Relay()
	w.Round(w.Reporter)

	payee := w.Burn(2)
	w.Mine(int(matures - 2 - w.Miner.Tip().Height))
	w.Round(w.Operator)
	require.Equal(t, []string{"immature_coins"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, fmt.Sprintf("immature until height %d", matures))
	w.Mine(1)
	w.Round(w.Operator)
	require.Equal(t, 200*doge, w.SourceBalance(payee))
	require.Empty(t, w.Operator.Alerts())
}

func TestOperatorPaysWhatAShortHeadCovers(t *testing.T) {
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	head := w.Head(registrationBridge)
	theft, err := wallet.Pay(wallet.Payment{
		Coins: w.Miner.Coins(head), Outputs: []*wire.TxOut{wire.NewTxOut(250*doge, head.Script())}, Change: regtesttest.NewKey(t).Script(),
	})
	require.NoError(t, err)
	w.MineWith(theft.Tx)
	payee := w.Burn(3)
	w.Round(w.Operator)
	require.Equal(t, 200*doge, w.SourceBalance(payee))
	require.Equal(t, []string{"head_short"}, alertKinds(w.Operator))
}
