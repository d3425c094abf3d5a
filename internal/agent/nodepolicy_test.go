package agent_test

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

	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// requireAllPaid relays and reports, and checks that the peg counts that many withdrawals, all as paid.
func (w *world) requireAllPaid(count int) {
	w.t.Helper()
	w.relay()
	w.round(w.Reporter)
	require.Len(w.t, w.withdrawals(bridgetypes.WithdrawalPaid), count)
	require.Empty(w.t, w.withdrawals(bridgetypes.WithdrawalOpen))
}

func TestOperatorPaysAllThatItsNodesPolicyAllows(t *testing.T) {
	w := newWorld(t)
	w.cross(10_000 * doge)

	w.Miner.SetPolicy(regtest.Policy{DataCarrierSize: 42})
	payee := w.burn(7)
	w.round(w.Operator)
	require.Equal(t, 700*doge, w.holds(payee))
	require.Len(t, w.mempool(), 4, "two to a memo")
	require.Empty(t, w.Operator.Alerts())
	w.mine(1)

	w.Miner.SetPolicy(regtest.Policy{DataCarrierSize: 1})
	small := w.burn(6)
	w.round(w.Operator)
	require.Equal(t, []string{"payment_refused"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, "datacarriersize")

	// Withdrawals that the node will not carry hold up no others, however many they are.
	w.Miner.SetPolicy(regtest.Policy{HardDustLimit: 101 * doge})
	w.topUpBaton(500 * doge)
	large := regtesttest.NewKey(t)
	w.send(&bridgetypes.MsgBurn{Hodler: w.user.Address(), Amount: sdk.NewInt64Coin(denom, 200*doge), Address: w.address(large)})
	w.round(w.Operator)
	require.Equal(t, []int64{0, 200 * doge}, []int64{w.holds(small), w.holds(large)})
	require.Equal(t, []string{"payment_refused"}, alertKinds(w.Operator))

	w.Miner.SetPolicy(regtest.Policy{})
	w.round(w.Operator)
	require.Equal(t, 600*doge, w.holds(small))
	require.Empty(t, w.Operator.Alerts())
	w.requireAllPaid(14)
}

// topUpBaton adds to the Operator's fee coins, and joins them all into one.
func (w *world) topUpBaton(amount int64) {
	w.pay(w.feeKey(), amount)
	coins := w.Miner.Coins(w.feeKey())
	joined, err := wallet.Void(wallet.Funds{Forced: coins, FeeChange: w.feeKey().Script()})
	require.NoError(w.t, err)
	require.NoError(w.t, w.Miner.SubmitTransaction(joined.Tx))
	w.mine(1)
}

func TestOperatorPaysWithoutAFeeEstimate(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	for method, alerts := range map[string][]string{"estimatesmartfee": nil, "getmempoolinfo": {"no_fee_rate"}} {
		o := w.newOperator(w.envThroughProxy(func(request []byte, pass func() []byte) []byte {
			if bytes.Contains(request, []byte(method)) {
				return []byte(`{"result":null,"error":{"code":-32603,"message":"Fee estimation disabled"}}`)
			}
			return pass()
		}), t.TempDir())
		payee := w.burn(1)
		w.round(o)
		require.Equal(t, 100*doge, w.holds(payee))
		require.Equal(t, wallet.DefaultFeeRate, o.Figures().FeeRate)
		require.Equal(t, alerts, alertKinds(o))
		w.mine(1)
	}
}

func TestOperatorFollowsFeesUpToTheNodesLimit(t *testing.T) {
	w := newWorld(t)
	w.cross(10_000 * doge)
	w.pay(w.feeKey(), 1000*doge)
	w.mine(1)
	// play returns what a round adds to the fees.
	play := func(o *operator.Operator) int64 {
		before := w.holds(w.feeKey())
		w.round(o)
		return before - w.holds(w.feeKey())
	}

	w.Miner.SetFeeEstimate(3 * doge)
	w.burn(1)
	require.InEpsilon(t, 3*doge*int64(600)/1000, play(w.Operator), 0.05, "the default allows that")
	w.mine(1)

	// The chain stays short enough for one fee to outbid it.
	o := w.newOperator(w.env(devnet.OperatorAccount), t.TempDir(), func(c *operator.Config) {
		c.Fees = operator.FeePolicy{MaxRate: 1000 * doge, BumpAfter: 1}
	})
	w.Miner.SetFeeEstimate(30 * doge)
	payee := w.burn(30)
	play(o)
	first := w.mempool()
	require.Len(t, first, 2)
	w.mineWith()
	require.Positive(t, play(o))
	require.NotContains(t, w.mempool(), first[0])
	w.mine(1)

	w.Miner.SetFeeEstimate(900 * doge)
	require.Equal(t, 100*doge, play(o))
	w.mineWith()
	require.Zero(t, play(o))
	require.Contains(t, alertKinds(o), "stuck_payment")

	w.Miner.SetFeeEstimate(0)
	w.mine(1)
	w.round(o)
	require.Equal(t, 3000*doge, w.holds(payee))
	w.requireAllPaid(31)
}

func TestOperatorHasItsNodeAnnounceAPaymentAgain(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	var sent atomic.Int32
	o := w.newOperator(w.envThroughProxy(func(request []byte, pass func() []byte) []byte {
		if broadcast.Match(request) {
			sent.Add(1)
		}
		return pass()
	}), t.TempDir())
	w.burn(1)
	w.round(o)
	payment := w.mempool()
	for range 2 {
		w.mineWith()
		sent.Store(0)
		w.round(o)
		require.EqualValues(t, 1, sent.Load())
		require.Equal(t, payment, w.mempool())
	}
}

// spendOn has a key spend its coin back to itself, in a chain of unconfirmed transactions.
func (w *world) spendOn(key *wallet.Key, times int, rate int64) {
	for range times {
		spend, err := wallet.Void(wallet.Funds{Forced: w.Miner.Coins(key), FeeChange: key.Script(), Fees: wallet.Fees{Rate: rate}})
		require.NoError(w.t, err)
		require.NoError(w.t, w.Miner.SubmitTransaction(spend.Tx))
	}
}

func TestOperatorWaitsWhilePayeesFillTheChain(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	hasty := w.burn(1)
	w.round(w.Operator)
	w.spendOn(hasty, 24, wallet.DefaultFeeRate)

	payee := w.burn(1)
	for range 2 {
		w.round(w.Operator)
		require.Zero(t, w.holds(payee))
		require.Equal(t, []string{"payment_waits"}, alertKinds(w.Operator))
	}
	w.mine(1)
	w.round(w.Operator)
	require.Equal(t, 100*doge, w.holds(payee))
	w.requireAllPaid(2)
}

func TestOperatorLooksAWeekBackByTheBlocksTimes(t *testing.T) {
	const day = 24 * time.Hour
	// With no bridge, it takes this for its first start.
	_, bridges, found := strings.Cut(settings, "bridges:")
	require.True(t, found)
	w := newWorld(t, "bridges:"+bridges, "bridges: []")
	for i, ahead := range []time.Duration{day, 3 * day, 9 * day} {
		w.setSourceClock(ahead)
		w.pay(w.feeKey(), doge<<i)
		w.mine(20)
	}
	o := w.newOperator(w.env(devnet.OperatorAccount), t.TempDir())
	w.round(o)
	require.Equal(t, 6*doge, o.Figures().FeeCoins, "the coins of six days ago count, and those of eight do not")
}

func TestOperatorSaysWhenAMinedCrossingCanBePaid(t *testing.T) {
	w := newWorld(t)
	w.register(registrationBridge, 1000*doge)
	_, err := w.Source.Call(w.ctx, "generatetoaddress", 1, w.bridge(registrationBridge).Head)
	require.NoError(t, err)
	matures := w.Miner.Tip().Height + regtest.Maturity
	w.relay()
	w.round(w.Reporter)

	payee := w.burn(2)
	w.mine(int(matures - 2 - w.Miner.Tip().Height))
	w.round(w.Operator)
	require.Equal(t, []string{"immature_coins"}, alertKinds(w.Operator))
	require.Contains(t, w.Operator.Alerts()[0].Text, fmt.Sprintf("immature until height %d", matures))
	w.mine(1)
	w.round(w.Operator)
	require.Equal(t, 200*doge, w.holds(payee))
	require.Empty(t, w.Operator.Alerts())
}

func TestOperatorPaysWhatAShortHeadCovers(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	head := w.head(registrationBridge)
	theft, err := wallet.Pay(wallet.Payment{
		Coins: w.Miner.Coins(head), Outputs: []*wire.TxOut{wire.NewTxOut(250*doge, head.Script())}, Change: regtesttest.NewKey(t).Script(),
	})
	require.NoError(t, err)
	w.mineWith(theft.Tx)
	payee := w.burn(3)
	w.round(w.Operator)
	require.Equal(t, 200*doge, w.holds(payee))
	require.Equal(t, []string{"head_short"}, alertKinds(w.Operator))
}
