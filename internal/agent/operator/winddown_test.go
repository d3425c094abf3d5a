package operator_test

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// startSuccessor starts another account's Operator, with its pools open.
func startSuccessor(w *agenttest.World, pools string) *operator.Operator {
	const account = "hodler"
	ring, err := node.TestKeyring(w.Home())
	require.NoError(w.T, err)
	keys, err := operator.NewKeys(ring, account, w.Peg)
	require.NoError(w.T, err)
	config := operator.Config{Peg: w.Peg, Dir: w.T.TempDir()}
	withPools(w.T, pools)(&config)
	successor := operator.New(w.Env(account), keys, config)
	w.Pay(keys.Fee(), 10*doge)
	w.Mine(1)
	w.Round(successor)
	return successor
}

func windingDown(how operator.WindDown) func(*operator.Config) {
	return func(config *operator.Config) { config.WindDown = &how }
}

func operatorBalance(w *agenttest.World, denom string) int64 {
	balance, err := w.Host.Balance(w.Ctx, w.OperatorAddress(), denom)
	require.NoError(w.T, err)
	return balance.Amount.Int64()
}

// minersFeesAbove returns the fees of all the transactions above a height.
func minersFeesAbove(w *agenttest.World, above uint32) (fees int64) {
	values := map[wire.OutPoint]int64{}
	for height := uint32(1); height <= w.Miner.Tip().Height; height++ {
		block, err := w.Miner.BlockAt(height)
		require.NoError(w.T, err)
		for position, tx := range block.Transactions {
			var fee int64
			for _, in := range tx.TxIn {
				fee += values[in.PreviousOutPoint]
			}
			for index, out := range tx.TxOut {
				values[wire.OutPoint{Hash: tx.TxHash(), Index: uint32(index)}], fee = out.Value, fee-out.Value
			}
			if height > above && position > 0 {
				fees += fee
			}
		}
	}
	return fees
}

func TestAnOperatorHandsItsDutyOverAndEndsWithAllItsCollateralAndCoins(t *testing.T) {
	slow.Test(t)
	const crossed = 1000 * doge
	w := agenttest.New(t)
	collateral := operatorBalance(w, "ustake") + w.Bridge(1).Collateral.Int64() + w.Bridge(2).Collateral.Int64()
	startOperator(w, withPools(t, smallPool))
	w.Cross(300 * doge)
	w.LockByMemo(200 * doge)
	w.Pay(feeKey(w), 300*doge)
	crossPool(w, 500*doge, nil)
	require.Equal(t, crossed, w.Tokens())
	successor := startSuccessor(w, "[{collateral: 100000000ustake, y: 100, flat_fee: 1, fee_bps: 10}]")
	float, start, owner := w.SourceBalance(feeKey(w)), w.Miner.Tip().Height, regtesttest.NewKey(t)

	stingy := startOperator(w, windingDown(operator.WindDown{HandOver: true, MaxHandOverBps: 5}))
	w.Round(stingy)
	require.Equal(t, []string{"duty_left"}, alertKinds(stingy))

	// The successor is offline, and nobody else reports. The Operator loses its files at every step.
	leave := windingDown(operator.WindDown{HandOver: true, MaxHandOverBps: 100, SweepTo: w.Address(owner)})
	for step := 0; w.SourceBalance(owner) == 0; step++ {
		require.Less(t, step, 20, "it does not finish")
		o := startOperator(w, leave)
		w.Round(o)
		w.Round(o)
		w.Mine(1)
		startOperator(w, leave)
		w.Relay()
		w.Round(o.NewReporter())
		for id := range uint64(3) {
			require.Zero(t, w.Bridge(id+1).Shortfall().Int64(), "a Hodler could claim it")
		}
	}

	taken, err := w.Host.Bridges(w.Ctx, bridgetypes.QueryBridgesRequest{PoolId: pools(w)[1].Id})
	require.NoError(t, err)
	require.Len(t, taken, 3)
	var crossingFees int64
	for _, bridge := range taken {
		crossingFees += doge + bridge.Ledger.Minted.Int64()/1000
	}
	require.Equal(t, float-crossingFees-minersFeesAbove(w, start), w.SourceBalance(owner))
	require.Equal(t, []int64{collateral, 0, 0}, []int64{operatorBalance(w, "ustake"), operatorBalance(w, denom), w.SourceBalance(feeKey(w))})
	for id := range uint64(3) {
		require.Equal(t, bridgetypes.BridgeClosed, w.Bridge(id+1).Status)
	}
	require.Empty(t, startOperator(w, leave).Alerts())

	payee := burn(w, crossed)
	w.Round(successor)
	require.Equal(t, crossed, w.SourceBalance(payee))
}

func TestWindingDownRetiresWhatTheAccountHolds(t *testing.T) {
	slow.Test(t)
	const least = 100 * doge
	w := agenttest.New(t, "relay_tax: 0", "relay_tax: 0, min_burn: 100")
	startOperator(w, withPools(t, smallPool))
	small, smallHead := crossPool(w, 200*doge, nil)
	large, largeHead := crossPool(w, 500*doge, nil)
	giveOperatorTokens(w, 650*doge)
	fees := w.SourceBalance(feeKey(w))

	o := w.RestartOperator(w.Env(devnet.OperatorAccount), t.TempDir(), withPools(t, smallPool), windingDown(operator.WindDown{}))
	for range 3 {
		w.Round(o)
	}
	require.Equal(t, bridgetypes.PoolClosed, pools(w)[0].Status)
	require.Equal(t, []bridgetypes.BridgeStatus{bridgetypes.BridgeClosing, bridgetypes.BridgeClosed}, []bridgetypes.BridgeStatus{w.Bridge(1).Status, w.Bridge(small).Status})
	require.Equal(t, []int64{0, least, least}, []int64{w.SourceBalance(smallHead), w.SourceBalance(largeHead), w.Bridge(large).Locked.Int64()})
	requireRefunded(w, feeKey(w), fees+700*doge-least)
	require.Equal(t, []string{"duty_left"}, alertKinds(o))
}
