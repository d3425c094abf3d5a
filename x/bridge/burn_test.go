package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// shares returns the bridge and the amount of each withdrawal.
func shares(withdrawals []types.Withdrawal) [][2]int64 {
	return testapp.MapPage(withdrawals, func(w types.Withdrawal) [2]int64 { return [2]int64{int64(w.BridgeId), w.Amount.Int64()} })
}

func TestABadBurnIsRefused(t *testing.T) {
	w := newWorld(t)
	crossed, _ := w.Cross(1000 * doge)
	uncrossed := w.Open(1000 * doge)
	type msg = types.MsgBurn
	for _, c := range []flaw[msg]{
		{wowtypes.ErrInvalidDenom, "", func(m *msg) { m.Amount.Denom = "ustake" }},
		{wowtypes.ErrInvalidDenom, "", func(m *msg) { m.Amount = sdk.Coin{} }},
		{wowtypes.ErrInvalidDenom, "as wow/1/1000", func(m *msg) { m.Amount.Denom = "wow/1/2000_2" }},
		{types.ErrPegNotFound, "", func(m *msg) { m.Amount.Denom = "wow/2/1000" }},
		{sdkerrors.ErrInsufficientFunds, "", func(m *msg) { m.Amount.Denom = "wow/1/999" }},
		{sdkerrors.ErrInsufficientFunds, "", func(m *msg) { m.Amount.Amount = coins(1000).AddRaw(1) }},
		{types.ErrInvalidAmount, "zero", func(m *msg) { m.Amount.Amount = coins(0) }},
		{types.ErrInvalidAmount, "negative", func(m *msg) { m.Amount.Amount = coins(-100) }},
		{types.ErrBurnTooSmall, "at least 100 DOGE", func(m *msg) { m.Amount.Amount = coins(100).SubRaw(1) }},
		{types.ErrInvalidAddress, "empty", to("")},
		{types.ErrInvalidAddress, "for the network dogecoin", to(mainnetAddress)},
		{types.ErrInvalidAddress, "", to("bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080")},
		{types.ErrInvalidAddress, "", to(crossed.Head + " ")},
		{types.ErrHeadInUse, "bridge 1", to(crossed.Head)},
		{types.ErrHeadInUse, "bridge 2", to(uncrossed.Head)},
	} {
		w.RequireRefused(c.want, w.Hodler, w.BurnMsg(500*doge, c.spoil), c.phrase)
	}
}

func TestABurnSplitsOverItsQueueInTheOrderOfCrossing(t *testing.T) {
	w := newWorld(t)
	crossedLast := w.Open(300 * doge)
	w.Register(crossedLast, 300*doge)
	otherRate, _ := w.Cross(100*doge, func(m *types.MsgOpenBridge) { m.Y = "2000" })
	first, _ := w.Cross(100 * doge)
	w.Cross(200 * doge)
	w.Report(w.Pay(crossedLast, 300*doge))

	withdrawals := w.Burn(350 * doge)
	require.Equal(t, [][2]int64{{3, 100 * doge}, {4, 200 * doge}, {1, 50 * doge}}, shares(withdrawals))
	require.Equal(t, stake/20, withdrawals[2].Escrow.Int64())
	require.Equal(t, stake/4, w.Bridge(crossedLast.Id).Collateral.Int64())
	require.Equal(t, otherRate, w.Bridge(otherRate.Id))
	requireStatus(w, first, types.BridgeEmptied)
	require.Equal(t, [][2]int64{{1, 100 * doge}}, shares(w.Burn(100*doge)))
}

func TestABurnBelowTheMinimumMustEmptyABridge(t *testing.T) {
	w := newWorld(t)
	w.Cross(130 * doge)
	w.Burn(100 * doge)
	w.RequireRefused(types.ErrBurnTooSmall, w.Hodler, w.BurnMsg(30*doge-1), "at least 30 DOGE")
	require.Equal(t, [][2]int64{{1, 30 * doge}}, shares(w.Burn(30*doge)))
}

func TestAShareTooSmallToCarryIsPaidInCollateralOrStaysUnburned(t *testing.T) {
	const smallest = doge / 100
	w := newWorld(t, withTinyLocks)
	tiny := crossWith(w, smallest-1)
	crossWith(w, smallest)
	w.Cross(100 * doge)
	w.Cross(100 * doge)
	before := w.TokenBalance(w.Hodler)

	offer := w.BurnMsg(100*doge + 3*smallest - 2)
	res := testapp.Response[*types.MsgBurnResponse](t, w.MustDeliver(w.Hodler, offer))
	require.Equal(t, [][2]int64{{1, smallest - 1}, {2, smallest}, {3, 100 * doge}}, shares(res.Withdrawals))
	require.Equal(t, smallest-1, offer.Amount.Sub(res.Burned).Amount.Int64())
	require.Equal(t, before-res.Burned.Amount.Int64(), w.TokenBalance(w.Hodler))

	requireEnded(w, res.Withdrawals[0], types.WithdrawalTooSmall)
	requireEnded(w, res.Withdrawals[1], types.WithdrawalOpen)
	requireStatus(w, tiny, types.BridgeClosed)
	require.Equal(t, testapp.InitialStake+(smallest-1)/testpeg.PerUstake, w.StakeBalance(w.Hodler))
}

func TestAWithdrawalIDDependsOnTheBlockThatHoldsItsBurn(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	twin, address := w.RestartFromExport(), w.Source.NewAddress()
	here := w.Burn(100*doge, to(address))[0]
	require.Equal(t, types.NewWithdrawalID(w.BlockHash(), 1).String(), here.Id)

	// The best that an Operator can do beforehand is to rehearse the burn on a copy of the chain.
	rehearsed := twin.Burn(100*doge, to(address))[0]
	requireNoEffect(w, w.Send(w.Payout(rehearsed)...), "has no withdrawal")
	requireEnded(w, here, types.WithdrawalOpen)
}

func TestAnUnpaidWithdrawalGivesTheHodlerTheEscrowAndTheOperatorTheRest(t *testing.T) {
	w := newWorld(t)
	b, _ := w.Cross(1000*doge, func(m *types.MsgOpenBridge) { m.BurnBounty = math.NewInt(1000) })
	withdrawal := w.Burn(1000 * doge)[0]
	require.Equal(t, w.Now().Add(w.Peg.Params.UnlockWindow), withdrawal.Deadline.Due)

	event := testapp.Event[*types.EventWithdrawalCompensated](t, w.PassDeadline(withdrawal.Deadline))
	require.Equal(t, types.WithdrawalDefaulted, event.Status)
	require.Equal(t, testapp.InitialStake+stake, w.StakeBalance(w.Hodler))
	require.Equal(t, testapp.InitialStake-stake, w.StakeBalance(w.Operator), "the burn bounty goes back")
	requireStatus(w, b, types.BridgeClosed)
	requireNoEffect(w, w.Send(w.Payout(withdrawal)...), "it has ended as defaulted")
}
