package operator_test

import (
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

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
