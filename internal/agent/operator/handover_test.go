package operator_test

import (
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// duty is what prepareToLeave has the Operator back.
const duty = 200 * doge

var handingOver = windingDown(operator.WindDown{HandOver: true, MaxHandOverBps: 100})

// prepareToLeave gives the Operator one crossed bridge and a large float, and returns the key of that bridge's head.
func prepareToLeave(w *agenttest.World, refundTo *wallet.Key) *wallet.Key {
	startOperator(w, withPools(w.T, smallPool))
	w.Pay(feeKey(w), 9000*doge)
	_, head := crossPool(w, duty, refundTo)
	return head
}

// handOvers returns the bridges that the Operator has reserved.
func handOvers(w *agenttest.World) []bridgetypes.Bridge {
	reserved, err := w.Host.Bridges(w.Ctx, bridgetypes.QueryBridgesRequest{Crosser: w.OperatorAddress()})
	require.NoError(w.T, err)
	return reserved
}

func TestAPoolsMinimumLockCannotDrawTheWholeFloatIntoAHandOver(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	prepareToLeave(w, nil)
	startSuccessor(w, "[{collateral: 100000000ustake, y: 100}]")
	greedy := &bridgetypes.MsgOpenPool{
		Operator: w.User.Address(), PegId: w.Peg.Id, Y: "100", PublicKey: bridgetypes.FormatPoolKey(regtesttest.NewKey(t).Public()),
		Collateral: sdk.NewInt64Coin(w.Peg.CollateralDenom, 80*stake),
	}
	greedy.Terms.MinLock = math.NewInt(8000 * doge)
	w.Send(greedy)

	w.Round(startOperator(w, handingOver))
	require.Len(t, handOvers(w), 1)
	require.Equal(t, duty, handOvers(w)[0].Registration.Amount.Int64())
}

func TestRefundsOfAStrangersDustDoNotHoldUpAHandOver(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	head := prepareToLeave(w, regtesttest.NewKey(t))
	startSuccessor(w, "[{collateral: 100000000ustake, y: 100}]")
	payDust := func() {
		w.Pay(head, 2*doge)
		w.Mine(1)
	}
	for range confirmations + 1 {
		payDust()
	}

	o := startOperator(w, handingOver)
	for range 3 {
		w.Round(o)
		require.NotEmpty(t, mempool(w), "each block makes one more refund due")
		payDust()
	}
	require.Len(t, handOvers(w), 1)
}

func TestAHandOverIsReportedEvenAfterItsReservationHasEnded(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	prepareToLeave(w, nil)
	startSuccessor(w, "[{collateral: 100000000ustake, y: 100}]")
	o := startOperator(w, handingOver)
	w.Round(o)
	w.Round(o)
	require.Len(t, mempool(w), 1)
	w.Relay()

	// The reservation ends unreported, as it does if the agent is down until the deadline has passed.
	w.SendAsOperator(&bridgetypes.MsgCompleteCrossing{Crosser: w.OperatorAddress(), BridgeId: handOvers(w)[0].Id})
	startOperator(w, handingOver)
	require.Equal(t, duty, handOvers(w)[0].Pool.LaterMinted.Int64())
	require.Len(t, handOvers(w), 1, "the duty is not paid for twice")
}

func TestAStrangersBridgeAtTheFeeAddressDoesNotStopAHandOver(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	prepareToLeave(w, nil)
	startSuccessor(w, "[{collateral: 100000000ustake, y: 100}]")
	w.Send(&bridgetypes.MsgOpenBridge{
		Operator: w.User.Address(), PegId: w.Peg.Id, Head: w.Address(feeKey(w)), Y: "100", Mode: bridgetypes.CrossByRegistration,
		Collateral: sdk.NewInt64Coin(w.Peg.CollateralDenom, 2*stake),
	})

	w.Round(startOperator(w, handingOver))
	require.Len(t, handOvers(w), 1)
}
