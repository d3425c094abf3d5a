package app_test

import (
	"math/big"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	ibctesting "github.com/cosmos/ibc-go/v10/testing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func TestVoucherIsCollateralThroughACrossingAndADefault(t *testing.T) {
	home, away := connectedZones(t)
	voucher := home.voucher(app.NativeDenom)
	away.move(home.Operator, testpeg.STAKE, app.NativeDenom)
	away.move(home.Crosser, testpeg.STAKE, app.NativeDenom) // for the registration's deposit
	home.CreatePeg(func(msg *bridgetypes.MsgCreatePeg) { msg.CollateralDenom = voucher })

	b, lock := home.Cross(1000 * doge)
	require.Equal(t, 1000*doge, home.holds(home.Hodler, "wow/2/1000"))
	require.Zero(t, home.holds(home.Operator, voucher))

	// The Operator pays for 400 WOW[y], and defaults on the other 600.
	home.Report(home.Spend(testsource.Outputs(lock, 0), home.Payout(home.Burn(400 * doge)[0], home.Source.To(b.Head, 600*doge))...))
	home.PassDeadline(home.Burn(600 * doge)[0].Deadline)
	require.Equal(t, bridgetypes.BridgeClosed, home.Bridge(b.Id).Status)
	require.EqualValues(t, 400_000, home.holds(home.Operator, voucher))
	require.Equal(t, testpeg.STAKE, home.holds(home.Crosser, voucher))

	home.move(home.Hodler, 600_000, voucher)
	require.Equal(t, testapp.InitialStake+600_000, away.StakeBalance(away.Hodler))
	away.requireAbroad(1_400_000, app.NativeDenom)
}

func TestTheSameWowOfTwoChainsStaysApart(t *testing.T) {
	const denom = "wow/1/100"
	home, away := connectedZones(t)
	hodler, voucher := home.Hodler, home.voucher(denom)
	for _, z := range []*zone{home, away} {
		z.Cross(1000*doge, func(msg *bridgetypes.MsgOpenBridge) {
			msg.Y, msg.Collateral = "100", testapp.Stake(10 * testpeg.STAKE)[0]
		})
	}

	// Each escrow holds the very denom that the other chain then sends, over a channel of the same id.
	home.move(hodler, 1000*doge, denom)
	away.move(hodler, 300*doge, denom)
	home.requireAbroad(1000*doge, denom)
	away.requireAbroad(300*doge, denom)
	require.Zero(t, home.holds(hodler, denom))
	require.Equal(t, 300*doge, home.holds(hodler, voucher))

	burn := func(denom string) sdk.Msg {
		return home.BurnMsg(300*doge, func(msg *bridgetypes.MsgBurn) { msg.Amount.Denom = denom })
	}
	home.RequireRefused(wowtypes.ErrInvalidDenom, hodler, burn(voucher))
	home.RequireRefused(sdkerrors.ErrInsufficientFunds, hodler, burn(denom))

	home.move(hodler, 300*doge, voucher)
	away.move(hodler, 1000*doge, away.voucher(denom))
	for _, z := range []*zone{home, away} {
		z.requireAbroad(0, denom)
		require.Equal(t, 1000*doge, z.holds(hodler, denom))
	}
}

func TestVoucherTakesNoNameOfOurCoins(t *testing.T) {
	home, away := connectedZones(t, testapp.WithCoins(sdk.NewInt64Coin("stake", 5)))
	away.Cross(1000 * doge)
	for _, denom := range []string{"stake", app.NativeDenom, away.Denom()} {
		away.move(away.Hodler, 5, denom)
		metadata, _ := home.App.BankKeeper.GetDenomMetaData(home.Context(), home.voucher(denom))
		require.NoError(t, metadata.Validate())
		require.Equal(t, "IBC/"+metadata.Base[4:], metadata.Symbol)
		require.Equal(t, "transfer/channel-0/"+denom+" IBC token", metadata.Name)
	}

	all := home.App.BankKeeper.GetAllDenomMetaData(home.Context())
	for unit, denom := range map[string]string{"stake": app.NativeDenom, "wow/1/1000": "wow/1/1000"} {
		currency, err := display.FindCurrency(all, unit)
		require.NoError(t, err)
		require.Equal(t, denom, currency.Denom())
	}
}

func TestOtherChainCannotReturnMoreWowThanItWasSent(t *testing.T) {
	home, away := connectedZones(t)
	home.Cross(1000 * doge)
	home.move(home.Hodler, 100*doge, home.Denom())

	hodler, voucher := home.Hodler, away.voucher(home.Denom())
	away.Write(func(ctx sdk.Context) {
		forged := sdk.NewCoins(sdk.NewInt64Coin(voucher, 1))
		require.NoError(t, away.App.BankKeeper.MintCoins(ctx, transfertypes.ModuleName, forged))
		require.NoError(t, away.App.BankKeeper.SendCoinsFromModuleToAccount(ctx, transfertypes.ModuleName, hodler.Address, forged))
	})
	require.False(t, away.relay(away.send(hodler, hodler.String(), 100*doge+1, voucher)))
	require.Equal(t, 900*doge, home.TokenBalance(hodler))
}

func TestAVoucherCannotGrowUntilSumsOverflow(t *testing.T) {
	const denom = "ugiant"
	power := func(bits uint) math.Int { return math.NewIntFromBigInt(new(big.Int).Lsh(big.NewInt(1), bits)) }
	home, away := connectedZones(t, testapp.WithCoins(sdk.NewCoin(denom, power(200))))
	arrives := func(amount math.Int) bool {
		msg := away.transferMsg(away.Hodler, home.Hodler.String(), 1, denom)
		msg.Token.Amount = amount
		packet, err := ibctesting.ParseV1PacketFromEvents(away.MustDeliver(away.Hodler, msg).Events)
		require.NoError(t, err)
		return away.relay(packet)
	}
	most := power(160).SubRaw(1)
	require.False(t, arrives(power(200)))
	require.True(t, arrives(most))
	require.False(t, arrives(math.OneInt()))
	require.Equal(t, most, home.Balance(home.Hodler.Address, home.voucher(denom)))
	require.Equal(t, power(200).Sub(most), away.Balance(away.Hodler.Address, denom))
}
