package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossForOperator gives the Operator tokens, from the pool of another Operator.
func crossForOperator(w *testpeg.World, amount int64) types.Bridge {
	w.T.Helper()
	successor := *w
	successor.Operator, successor.Hodler = w.Stranger, w.Operator
	return crossPool(&successor, amount, fromPool(successor.OpenPool(amount)))
}

func TestAnOperatorHandsItsDutyOverAndLeavesWithAllItsCollateral(t *testing.T) {
	w := newWorld(t)
	before := w.StakeBalance(w.Operator)
	plain, lock := w.Cross(700*doge+1, func(m *types.MsgOpenBridge) { m.BurnBounty = math.NewInt(1000) })
	p := w.OpenPool(1000 * doge)
	pooled := crossPool(w, 300*doge)
	successor := crossForOperator(w, 1000*doge+1)

	requireEvent(w, w.MustDeliver(w.Operator, w.RetireMsg(pooled, 200*doge)), &types.EventRetired{
		BridgeId: pooled.Id, Operator: pooled.Operator, Burned: pooled.Token(coins(200)), Collateral: w.Peg.Collateral(math.NewInt(stake / 5)),
	})
	requireFree(w, p, stake*9/10)
	w.MustDeliver(w.Operator, closePoolMsg(w, p), w.RetireMsg(pooled, 100*doge), w.RetireMsg(plain, 700*doge+1))
	requireStatus(w, plain, types.BridgeClosed)
	requireStatus(w, pooled, types.BridgeClosed)
	require.Equal(t, before, w.StakeBalance(w.Operator))

	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(700*doge)))
	require.Zero(t, shortfall(w, plain), "the coins are its own")
	require.Equal(t, [][2]int64{{int64(successor.Id), 1000*doge + 1}}, shares(w.Burn(1000*doge+1)))
}

func TestRetiringLeavesOpenWithdrawalsTheirEscrow(t *testing.T) {
	w := newWorld(t)
	b, _ := w.Cross(500 * doge)
	crossForOperator(w, 500*doge)
	owed := w.Burn(200 * doge)[0]
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, w.RetireMsg(b, 500*doge), "backs only 300 DOGE")
	w.MustDeliver(w.Operator, w.RetireMsg(b, 300*doge))
	requireStatus(w, b, types.BridgeEmptied)

	before := w.StakeBalance(w.Hodler)
	w.PassDeadline(owed.Deadline)
	require.Equal(t, before+stake/5, w.StakeBalance(w.Hodler))
	requireStatus(w, b, types.BridgeClosed)
}

func TestABadRetirementIsRefused(t *testing.T) {
	w := newWorld(t)
	b, _ := w.Cross(500 * doge)
	others := crossForOperator(w, 450*doge)
	w.RequireRefused(types.ErrNotOperator, w.Operator, w.RetireMsg(others, 450*doge))
	w.RequireRefused(types.ErrWrongStatus, w.Operator, w.RetireMsg(w.Open(100*doge), 100*doge), "is open")
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, w.RetireMsg(b, 0), "zero")
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, w.RetireMsg(b, -1))
	w.RequireRefused(types.ErrInvalidAmount, w.Operator, w.RetireMsg(b, 400*doge+1), "leave at least 100 DOGE")
	w.RequireRefused(sdkerrors.ErrInsufficientFunds, w.Operator, w.RetireMsg(b, 500*doge))
	w.MustDeliver(w.Operator, w.RetireMsg(b, 400*doge))
}
