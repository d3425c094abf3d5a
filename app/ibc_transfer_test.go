package app_test

import (
	"math"
	"testing"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	channeltypesv2 "github.com/cosmos/ibc-go/v10/modules/core/04-channel/v2/types"
	ibctesting "github.com/cosmos/ibc-go/v10/testing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

func TestWowLeavesComesBackAndRedeems(t *testing.T) {
	for denom, terms := range map[string]struct {
		y     string
		stake int64
	}{"wow/1/1000": {"1000", 1}, "wow/1/1_2": {"1/2", 2000}} {
		t.Run(denom, func(t *testing.T) {
			home, away := connectedZones(t)
			hodler, voucher := home.Hodler, away.voucher(denom)
			b, lock := home.Cross(1000*doge, func(msg *bridgetypes.MsgOpenBridge) {
				msg.Y, msg.Collateral = terms.y, testapp.Stake(terms.stake * testpeg.STAKE)[0]
			})

			home.move(hodler, 700*doge, denom)
			home.requireAbroad(700*doge, denom)
			require.Equal(t, 700*doge, away.holds(hodler, voucher))
			require.Equal(t, 1000*doge, home.supply(denom))

			// A transfer that fails leaves all as it was, whichever way it went.
			for from, coin := range map[*zone]string{home: denom, away: voucher} {
				before := from.holds(hodler, coin)
				late := from.send(hodler, hodler.String(), 50*doge, coin)
				require.Equal(t, before-50*doge, from.holds(hodler, coin))
				from.timeOut(late)
				for _, receiver := range []string{"nobody", authtypes.NewModuleAddress(bridgetypes.ModuleName).String()} {
					require.False(t, from.relay(from.send(hodler, receiver, 50*doge, coin)), receiver)
				}
				require.Equal(t, before, from.holds(hodler, coin))
				home.requireAbroad(700*doge, denom)
			}

			away.move(hodler, 700*doge, voucher)
			home.requireAbroad(0, denom)
			withdrawal := home.Burn(1000*doge, func(msg *bridgetypes.MsgBurn) { msg.Amount.Denom = denom })[0]
			home.Report(home.Spend(testsource.Outputs(lock, 0), home.Payout(withdrawal)...))
			require.Equal(t, bridgetypes.BridgeClosed, home.Bridge(b.Id).Status)
			require.Zero(t, home.supply(denom))
			require.Equal(t, testapp.InitialStake, home.StakeBalance(home.Operator))
		})
	}
}

// ibc-go reads "a/b/c" as a hop and a coin if b looks like the id of a channel or a client.
func TestNoWowDenomReadsAsAHop(t *testing.T) {
	require.False(t, transfertypes.ExtractDenomFromPath("wow/07-1/1000").IsNative(), "a dash would do it")
	hop := transfertypes.NewHop(transfertypes.PortID, "channel-7")
	for _, peg := range []uint64{0, 1, 7, 9, 1_000_000, math.MaxUint64} {
		for _, rate := range []string{"1", "07", "1/2", "7/1000", "0.000000000000000001", "1000000000000000000/999999999999999999"} {
			y, err := wowtypes.ParseRate(rate)
			require.NoError(t, err)
			denom := wowtypes.NewToken(peg, y).Denom
			for _, trace := range [][]transfertypes.Hop{nil, {hop}, {transfertypes.NewHop(transfertypes.PortID, "07-tendermint-1"), hop}} {
				sent := transfertypes.NewDenom(denom, trace...)
				require.Equal(t, sent, transfertypes.ExtractDenomFromPath(sent.Path()))
			}
		}
	}
	for _, denom := range []string{"wow/channel-0/1000", "wow/07-tendermint-0/1", "wow/1-1/1", "wow/1/1-2", "wow/1/channel-0/5"} {
		_, err := wowtypes.ParseDenom(denom)
		require.ErrorIs(t, err, wowtypes.ErrInvalidDenom, denom)
	}
}

func TestTransferSignsInAminoMode(t *testing.T) {
	home, _ := connectedZones(t)
	tx := testapp.NewTx(home.Hodler, home.transferMsg(home.Hodler, home.Hodler.String(), 5, app.NativeDenom))
	tx.SignMode = signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON
	require.NoError(t, home.DeliverBlock(tx)[0].Err)
	require.Equal(t, testapp.InitialStake-5, home.StakeBalance(home.Hodler))
}

func TestMempoolRefusesAPacketThatHasArrived(t *testing.T) {
	home, away := connectedZones(t)
	packet := home.send(home.Hodler, home.Hodler.String(), 5, app.NativeDenom)
	require.NoError(t, away.end.UpdateClient())
	require.NoError(t, away.end.RecvPacket(packet))

	res, err := away.App.CheckTx(&abci.RequestCheckTx{Tx: away.Encode(testapp.NewTx(away.Stranger, away.relayed))})
	require.NoError(t, err)
	require.Contains(t, res.Log, channeltypes.ErrRedundantTx.Error())
}

// transferMsgV2 names a client in place of a channel, and counts its timeout in seconds.
func (z *zone) transferMsgV2(amount int64, denom string) sdk.Msg {
	msg := z.transferMsg(z.Hodler, z.Hodler.String(), amount, denom)
	msg.SourceChannel, msg.TimeoutTimestamp = z.end.ClientID, msg.TimeoutTimestamp/1e9
	return msg
}

// moveV2 is move over IBC v2, for the Hodler. It returns the name of a native coin's voucher.
func (z *zone) moveV2(amount int64, denom string) string {
	z.T.Helper()
	packets, err := ibctesting.ParseIBCV2Packets(channeltypesv2.EventTypeSendPacket, z.MustDeliver(z.Hodler, z.transferMsgV2(amount, denom)).Events)
	require.NoError(z.T, err)
	require.NoError(z.T, z.other.end.UpdateClient())
	require.NoError(z.T, z.other.end.MsgRecvPacket(packets[0]))
	success := channeltypes.NewResultAcknowledgement([]byte{1}).Acknowledgement()
	require.NoError(z.T, z.end.MsgAcknowledgePacket(packets[0], channeltypesv2.NewAcknowledgement(success)))
	return transfertypes.NewDenom(denom, transfertypes.NewHop(transfertypes.PortID, z.other.end.ClientID)).IBCDenom()
}

func TestVersion2CarriesStakeAndRefusesWow(t *testing.T) {
	home, away, path := newZones(t)
	path.SetupV2()
	voucher := home.moveV2(5, app.NativeDenom)
	require.EqualValues(t, 5, away.holds(away.Hodler, voucher))
	away.moveV2(5, voucher)
	require.Equal(t, testapp.InitialStake, home.StakeBalance(home.Hodler))

	home.Cross(1000 * doge)
	home.RequireRefused(transfertypes.ErrInvalidDenomForTransfer, home.Hodler, home.transferMsgV2(doge, home.Denom()), "cannot contain slashes")
	require.Equal(t, 1000*doge, home.TokenBalance(home.Hodler))
}
