package operator_test

import (
	"context"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	stake = 1_000_000
	// smallPool has room for 1,000 DOGE.
	smallPool = "[{collateral: 10000000ustake, y: 100}]"
)

func poolTerms(t testing.TB, list string) []operator.PoolTerms {
	var file struct {
		Pools []operator.PoolTerms `yaml:"pools"`
	}
	require.NoError(t, settings.Decode("pools: "+list, &file))
	return file.Pools
}

// withPools sets the pools that a list of settings asks for.
func withPools(t testing.TB, list string) func(*operator.Config) {
	return func(config *operator.Config) {
		var err error
		config.Pools, err = operator.PoolOffers(poolTerms(t, list), config.Peg)
		require.NoError(t, err)
	}
}

// startOperator plays the first round of an Operator that has no files.
func startOperator(w *agenttest.World, edits ...func(*operator.Config)) *operator.Operator {
	w.T.Helper()
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), w.T.TempDir(), edits...)
	w.Round(o)
	return o
}

func pools(w *agenttest.World) []bridgetypes.Pool {
	all, err := w.Host.Pools(w.Ctx, bridgetypes.QueryPoolsRequest{})
	require.NoError(w.T, err)
	return all
}

// reserve has the user reserve from any pool, and returns the bridge and the key of its head.
func reserve(w *agenttest.World, amount int64, refundTo *wallet.Key) (uint64, *wallet.Key) {
	w.T.Helper()
	msg := &bridgetypes.MsgReserve{Crosser: w.User.Address(), PegId: w.Peg.Id, Y: "100", Amount: math.NewInt(amount), MinReceived: math.OneInt()}
	if refundTo != nil {
		msg.RefundAddress = w.Address(refundTo)
	}
	result, err := w.User.Send(w.Ctx, msg)
	require.NoError(w.T, err)
	reserved, err := host.Response[*bridgetypes.MsgReserveResponse](result)
	require.NoError(w.T, err)
	head, ours := w.Operator.Keys().PoolHead(w.Bridge(reserved.BridgeId))
	require.True(w.T, ours)
	return reserved.BridgeId, head
}

// relayAndReport mines the mempool, and has all of it reported.
func relayAndReport(w *agenttest.World) {
	w.T.Helper()
	w.Relay()
	w.Round(w.Reporter)
}

func crossPool(w *agenttest.World, amount int64, refundTo *wallet.Key) (uint64, *wallet.Key) {
	w.T.Helper()
	id, head := reserve(w, amount, refundTo)
	w.Pay(head, amount)
	relayAndReport(w)
	return id, head
}

func burn(w *agenttest.World, amount int64) *wallet.Key {
	payee := regtesttest.NewKey(w.T)
	w.Send(&bridgetypes.MsgBurn{Hodler: w.User.Address(), Amount: sdk.NewInt64Coin(denom, amount), Address: w.Address(payee)})
	return payee
}

func output(w *agenttest.World, tx *wire.MsgTx) bridgetypes.Output {
	res, err := w.Host.Bridge.Output(w.Ctx, &bridgetypes.QueryOutputRequest{PegId: w.Peg.Id, Txid: tx.TxHash().String()})
	require.NoError(w.T, err)
	return res.Output
}

// requireRefunded allows for the miner's fee.
func requireRefunded(w *agenttest.World, to *wallet.Key, amount int64) {
	w.T.Helper()
	require.InDelta(w.T, amount, w.SourceBalance(to), float64(wallet.MinOutput))
}

func TestOperatorKeepsItsPoolsAsTheSettingsSay(t *testing.T) {
	w := agenttest.New(t)
	free := func() int64 { return pools(w)[0].Free.Int64() }
	o := startOperator(w, withPools(t, smallPool))
	w.Round(o)
	startOperator(w, withPools(t, smallPool))
	require.Len(t, pools(w), 1)
	require.Equal(t, o.Keys().PoolKey(), pools(w)[0].PublicKey)

	// Neither what is committed, nor escrow, nor a loss is made up.
	id, head := crossPool(w, 600*doge, nil)
	w.Round(o)
	require.EqualValues(t, 4*stake, free())
	w.Burn(1)
	w.Round(o)
	require.EqualValues(t, 4*stake, free())
	requireAllPaid(w, 1)
	w.Sweep(head, regtesttest.NewKey(t))
	relayAndReport(w)
	w.Send(&bridgetypes.MsgClaimMissing{Hodler: w.User.Address(), BridgeId: id, Amount: math.NewInt(500 * doge)})
	w.Round(o)
	startOperator(w, withPools(t, smallPool))
	require.EqualValues(t, 5*stake, free())

	startOperator(w, withPools(t, "[{collateral: 12000000ustake, y: 100, fee_bps: 7, daily_limit: 9000000ustake}]"))
	require.Equal(t, []int64{7 * stake, 7, 9 * stake}, []int64{free(), int64(pools(w)[0].Terms.Fee.Bps), pools(w)[0].Terms.DailyLimit.Int64()})
	startOperator(w, withPools(t, "[{collateral: 3000000ustake, y: 100}]"))
	require.Zero(t, free())
	poor := startOperator(w, withPools(t, "[{collateral: 900000000000000ustake, y: 100}]"))
	require.Equal(t, []string{"low_collateral"}, alertKinds(poor))

	startOperator(w)
	require.Equal(t, bridgetypes.PoolOpen, pools(w)[0].Status, "an empty list closes nothing")
	startOperator(w, withPools(t, "[{collateral: 0ustake, y: 100}, {collateral: 10000000ustake, y: 50}]"))
	require.Equal(t, []bridgetypes.PoolStatus{bridgetypes.PoolClosed, bridgetypes.PoolOpen}, []bridgetypes.PoolStatus{pools(w)[0].Status, pools(w)[1].Status})
}

func TestAPoolIsCrossedAndPaidAgainWithItsAgentOffline(t *testing.T) {
	w := agenttest.New(t)
	dir := t.TempDir()
	restart := func() { w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), dir, withPools(t, smallPool))) }
	restart()
	id, head := crossPool(w, 300*doge, regtesttest.NewKey(t))
	w.Pay(head, 200*doge)
	relayAndReport(w)
	require.Equal(t, 500*doge, w.Tokens())

	first := burn(w, 150*doge)
	restart()
	requireAllPaid(w, 1)
	require.Equal(t, 350*doge, w.Tokens(), "the change has not minted")
	rest := burn(w, 350*doge)
	recoverOperator(w)
	requireAllPaid(w, 2)
	require.Equal(t, []int64{150 * doge, 350 * doge, 0}, []int64{w.SourceBalance(first), w.SourceBalance(rest), w.SourceBalance(head)})
	require.Equal(t, bridgetypes.BridgeClosed, w.Bridge(id).Status)
	require.EqualValues(t, 10*stake, pools(w)[0].Free.Int64())
}

func TestOperatorServesAClosedHeadThatMintsAgain(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	o, crosser := startOperator(w, withPools(t, smallPool)), regtesttest.NewKey(t)
	id, head := crossPool(w, 100*doge, crosser)
	w.Burn(1)
	w.Round(o)
	requireAllPaid(w, 1)
	w.Round(o)
	require.Equal(t, bridgetypes.BridgeClosed, w.Bridge(id).Status)

	w.Pay(head, 400*doge)
	w.Mine(1 + confirmations)
	w.Round(o)
	require.Empty(t, mempool(w), "it has not been reported, and may mint")
	relayAndReport(w)
	w.Round(o)
	payee := burn(w, 400*doge)
	w.Round(o)
	require.Equal(t, []int64{400 * doge, 0}, []int64{w.SourceBalance(payee), w.SourceBalance(crosser)})
}

func TestOperatorDeclinesWhatFindsNoRoomAndThenRefundsItOnce(t *testing.T) {
	w := agenttest.New(t)
	const patience = 8
	waits := func(c *operator.Config) { c.DeclineAfter = patience * w.RelayStatus().Params.BlockInterval }
	o, crosser := startOperator(w, withPools(t, smallPool), waits), regtesttest.NewKey(t)
	_, head := crossPool(w, 900*doge, crosser)
	later := w.Pay(head, 500*doge)
	relayAndReport(w)
	payee := w.Burn(1)
	w.Round(o)
	require.Equal(t, []string{"no_room"}, alertKinds(o))
	require.Equal(t, 1, o.Stats().WaitingPayments)
	require.Equal(t, 100*doge, w.SourceBalance(payee))
	require.Contains(t, w.Miner.Coins(head), wallet.CoinsOf(later, head)[0], "a payment leaves it alone, though it is the smallest coin that would do")

	w.Mine(patience)
	w.Round(o)
	require.True(t, output(w, later).Declined)
	require.Zero(t, w.SourceBalance(crosser))
	for range 2 {
		w.Round(o)
		recoverOperator(w)
		w.Mine(1)
	}
	requireRefunded(w, crosser, 500*doge)
	require.Zero(t, o.Stats().WaitingPayments)

	startOperator(w, withPools(t, "[{collateral: 90000000ustake, y: 100}]"))
	relayAndReport(w)
	require.Equal(t, 800*doge, w.Tokens(), "room that comes too late mints nothing")
}

func TestOperatorDeclinesOnlyWhatItCanRefund(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	hasty := func(c *operator.Config) { c.DeclineAfter = time.Nanosecond }
	o, crosser := startOperator(w, withPools(t, smallPool), hasty), regtesttest.NewKey(t)
	_, nameless := crossPool(w, 500*doge, nil)
	_, named := crossPool(w, 100*doge, crosser)
	waiting, fitting := w.Pay(nameless, 2000*doge), w.Pay(named, 100*doge)
	w.Relay()
	w.Round(o)
	w.Round(w.Reporter)
	w.Round(o)
	require.True(t, output(w, fitting).Later)
	require.False(t, output(w, waiting).Used)

	// A closed pool will never have room, however patient its Operator.
	hopeless := w.Pay(named, 700*doge)
	relayAndReport(w)
	closer := startOperator(w, withPools(t, "[{collateral: 0ustake, y: 100}]"))
	w.Round(closer)
	w.Round(closer)
	require.True(t, output(w, hopeless).Declined)
	require.False(t, output(w, waiting).Used)
	requireRefunded(w, crosser, 700*doge)
}

func TestChangeOfARefundOrAMergeNeverMints(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	o, crosser := startOperator(w, withPools(t, smallPool)), regtesttest.NewKey(t)
	id, head := reserve(w, 500*doge, crosser)
	w.Pay(head, 1200*doge)
	relayAndReport(w)
	require.Equal(t, 200*doge, w.Bridge(id).Surplus().Int64())
	w.Pay(head, 3*doge) // below the minimum lock
	w.Mine(1 + confirmations)
	w.Round(o)
	requireRefunded(w, crosser, 203*doge)

	o = startOperator(w, withPools(t, "[{collateral: 200000000ustake, y: 100}]"))
	relayAndReport(w)
	payInParts(w, head, 30, 100*doge)
	relayAndReport(w)
	w.Round(o)
	require.Len(t, w.Miner.Coins(head), 1)
	relayAndReport(w)
	w.Round(o)
	require.Equal(t, []int64{4000 * doge, 4000 * doge}, []int64{w.Tokens(), w.Bridge(id).Held.Int64()})
	requireRefunded(w, crosser, 203*doge)
}

func TestAHandMadePoolWithAnotherKeyIsLeftAlone(t *testing.T) {
	w := agenttest.New(t)
	id := w.OpenPoolWithKey(feeKey(w).Public(), 5*stake)
	w.ReserveHeads(id, 1, 100*doge)
	w.Round(w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), withPools(t, smallPool)))
	require.Equal(t, []int64{4 * stake, 10 * stake}, []int64{pools(w)[0].Free.Int64(), pools(w)[1].Free.Int64()})
}

func TestOperatorLeavesItsPoolsNoRoomWhileItCouldNotMergeInTime(t *testing.T) {
	slow.Test(t)
	// Half the window is 30 blocks, which merge 18,000 coins. Each reservation can be paid in 501.
	w := agenttest.New(t, "unlock_window: 1h", "unlock_window: 12s, min_lock: 10, min_burn: 10")
	o := startOperator(w, withPools(t, "[{collateral: 1000000000ustake, y: 100}]"))
	reserved := w.ReserveHeads(pools(w)[0].Id, 36, 1000*doge)
	w.Round(o)
	require.Equal(t, []string{"merge_backlog"}, alertKinds(o))
	require.Zero(t, pools(w)[0].Free.Int64())

	w.Send(&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: reserved[0].BridgeId})
	w.Round(o)
	require.Empty(t, o.Alerts())
	require.EqualValues(t, 650*stake, pools(w)[0].Free.Int64())
}

func TestOperatorOpensNoSecondPoolWhileTheFirstMayBeOnItsWay(t *testing.T) {
	w := agenttest.New(t)
	env := w.Env(devnet.OperatorAccount)
	var delayed []sdk.Msg
	env.Sender = &agenttest.GatedSender{Sender: env.Sender, Gate: func(_ context.Context, msgs []sdk.Msg) error {
		delayed = append(delayed, msgs...)
		return host.ErrOutcomeUnknown
	}}
	o := w.RestartOperator(env, t.TempDir(), withPools(t, smallPool))
	require.ErrorIs(t, o.Round(w.Ctx), host.ErrOutcomeUnknown)
	w.Round(o)
	require.Len(t, delayed, 1)
}

func TestBadPoolSettingsAreNamed(t *testing.T) {
	peg := bridgetypes.Peg{
		Network: nakamoto.Dogecoin.Name(), CollateralDenom: "ustake", CollateralDecimals: 6, Params: bridgetypes.DefaultPegParams(nakamoto.Dogecoin),
	}
	const good = "collateral: 900000000ustake, y: 100"
	for list, want := range map[string]string{
		"{collateral: 900000000ustake}":                   "pools[0]: y is missing",
		"{y: 100}":                                        "must be given in ustake",
		"{" + good + ", daily_limit: 9uatom}":             "must be given in ustake",
		"{collateral: 9ustake, y: 100}":                   "that backs one min_lock",
		"{" + good + ", daily_limit: 9ustake}":            "that backs one min_lock",
		"{" + good + ", fee_bps: 10001}":                  "fee_bps must be at most",
		"{" + good + ", min_lock: 0.1}":                   "min_lock is below",
		"{" + good + ", min_lock: 900000000}":             "min_lock is above",
		"{" + good + "}, {collateral: 0ustake, y: 200/2}": "pools[1]: pools[0] has the same y",
	} {
		_, err := operator.PoolOffers(poolTerms(t, "["+list+"]"), peg)
		require.ErrorContains(t, err, want, list)
	}
}
