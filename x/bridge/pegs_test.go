package bridge_test

import (
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestABadPegIsRefused(t *testing.T) {
	w := newWorld(t)
	type msg = types.MsgCreatePeg
	for _, c := range []flaw[msg]{
		{relaytypes.ErrRelayNotFound, "", func(m *msg) { m.RelayId = 2 }},
		{types.ErrInvalidParams, "not a valid denom", func(m *msg) { m.CollateralDenom = "" }},
		{types.ErrInvalidParams, "has 6 decimals", func(m *msg) { m.CollateralDecimals = 0 }},
		{types.ErrInvalidParams, "at most 18", func(m *msg) { m.CollateralDenom, m.CollateralDecimals = "other", 19 }},
		{types.ErrInvalidParams, "relay_tax is negative", func(m *msg) { m.Params.RelayTax = coins(-1) }},
		{types.ErrInvalidParams, "above relay_tax", func(m *msg) { m.Params.RelayTax = m.Params.MinLock }},
		{types.ErrInvalidParams, "at least 0.01 DOGE", func(m *msg) { m.Params.MinBurn = math.NewInt(doge/100 - 1) }},
		{types.ErrInvalidParams, "max_capacity_multiple", func(m *msg) { m.Params.MaxCapacityMultiple = 0 }},
		{types.ErrInvalidParams, "max_capacity_multiple", func(m *msg) { m.Params.MaxCapacityMultiple = 1<<32 - 1 }},
		{types.ErrInvalidParams, "2^160", func(m *msg) { m.Params.MinBurn = math.NewIntWithDecimal(1, 76) }},
		{types.ErrInvalidParams, "voiding_fee_bps", func(m *msg) { m.Params.VoidingFeeBps = 10_001 }},
		{types.ErrInvalidParams, "lock_window", func(m *msg) { m.Params.LockWindow = 0 }},
		{types.ErrInvalidParams, "unlock_window", func(m *msg) { m.Params.UnlockWindow = 1<<63 - 1 }},
		{types.ErrInvalidParams, "close_notice", func(m *msg) { m.Params.CloseNotice = -time.Hour }},
		{types.ErrInvalidParams, "grace_period", func(m *msg) { m.Params.GracePeriod = 0 }},
	} {
		w.RequireRefused(c.want, w.Stranger, w.CreatePegMsg(c.spoil), c.phrase)
	}
}

func TestGovernanceChangesTheFeeAndCannotStopARedemption(t *testing.T) {
	w := newWorld(t)
	b, _ := w.Cross(1000 * doge)
	dear := types.Params{CreationFee: sdk.NewInt64Coin("ustake", 777)}
	w.RequireRefused(sdkerrors.ErrUnauthorized, w.Stranger, &types.MsgUpdateParams{Authority: w.Stranger.String(), Params: dear})
	require.False(t, w.PassProposal(&types.MsgUpdateParams{Authority: testapp.Governance()}), "a fee needs a denom")
	require.True(t, w.PassProposal(&types.MsgUpdateParams{Authority: testapp.Governance(), Params: dear}))
	before := w.StakeBalance(w.Stranger)
	w.MustDeliver(w.Stranger, w.CreatePegMsg())
	require.EqualValues(t, 777, before-w.StakeBalance(w.Stranger))

	require.True(t, w.PassProposal(banktypes.NewMsgSetSendEnabled(testapp.Governance(),
		[]*banktypes.SendEnabled{{Denom: w.Denom()}, {Denom: "ustake"}}, nil)))
	require.Equal(t, b, w.Bridge(b.Id))
	w.PassDeadline(w.Burn(1000 * doge)[0].Deadline)
	require.Equal(t, testapp.InitialStake+stake, w.StakeBalance(w.Hodler))
}

func TestAnIBCVoucherWithEighteenDecimalsIsCollateral(t *testing.T) {
	const voucher = "ibc/27394FB092D2ECCD56123C74F36E4C1F926001CEADA9CA97EA622B25F41E5EB2"
	whole := math.NewIntWithDecimal(1, 18)
	w := newWorld(t, testpeg.WithApp(testapp.WithCoins(sdk.NewCoin(voucher, whole.MulRaw(10)))))
	w.CreatePeg(func(m *types.MsgCreatePeg) { m.CollateralDenom, m.CollateralDecimals = voucher, 18 })
	w.Cross(2000*doge, func(m *types.MsgOpenBridge) { m.Collateral.Amount = whole.MulRaw(2) })
	w.PassDeadline(w.Burn(1000 * doge)[0].Deadline)
	require.Equal(t, whole.MulRaw(11), w.Balance(w.Hodler.Address, voucher))
}

func TestAVoidingFeeInWOWCollateralStaysOutOfReach(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	inner := w.Denom()
	w.CreatePeg(func(m *types.MsgCreatePeg) { m.CollateralDenom, m.CollateralDecimals = inner, 8 })
	w.Operator, w.Crosser = w.Hodler, w.Hodler
	b := w.Open(0, func(m *types.MsgOpenBridge) { m.Y, m.Collateral.Amount = "1", coins(500) })
	w.PassDeadline(w.Register(b, 500*doge))

	require.Equal(t, 1000*doge, supply(w, inner))
	require.Equal(t, coins(995), w.Balance(w.Hodler.Address, inner))
}

func TestNothingDoneOnOnePegAffectsAnother(t *testing.T) {
	w := newWorld(t)
	other := *w
	other.CreatePeg()
	b, lock := w.Cross(1000 * doge)
	twin := other.Open(1000*doge, withHead(b.Head))
	other.Register(twin, 1000*doge)
	require.Equal(t, []uint64{twin.Id}, other.Report(lock).CrossedBridgeIds, "an output is used per peg")

	withdrawal := w.Burn(1000 * doge)[0]
	require.Equal(t, 1000*doge, other.TokenBalance(w.Hodler))
	mistagged := w.Spend(outputs(lock, 0), other.Payout(withdrawal)...)
	requireNoEffect(&other, mistagged, "peg 2 has no withdrawal")
	require.Equal(t, 1000*doge, w.Bridge(b.Id).Held.Int64())
	require.Empty(t, w.Report(mistagged).SettledWithdrawalIds)

	memoBridge := w.Open(100*doge, testpeg.ByMemo)
	requireNoEffect(w, w.Send(w.Source.To(memoBridge.Head, 100*doge), other.LockMemo(w.Hodler.Address, 0)), "no lock memo for this peg")
}
