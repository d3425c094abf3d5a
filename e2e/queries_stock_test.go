//go:build e2e

package e2e

import (
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/crypto/keys/ed25519"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	clientv2types "github.com/cosmos/ibc-go/v10/modules/core/02-client/v2/types"
	connectiontypes "github.com/cosmos/ibc-go/v10/modules/core/03-connection/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	commitmenttypes "github.com/cosmos/ibc-go/v10/modules/core/23-commitment/types"
	ibcclient "github.com/cosmos/ibc-go/v10/modules/core/client"
	ibctm "github.com/cosmos/ibc-go/v10/modules/light-clients/07-tendermint"
	localhost "github.com/cosmos/ibc-go/v10/modules/light-clients/09-localhost"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
)

// sdkRecords names what stockTheSDK has made.
type sdkRecords struct {
	// validator is the devnet's own, and candidate is the faucet's, which is too small to be bonded.
	validator, candidate string
	// proof shows the light client that, at clientHeight, the key nextClientSequence had the value.
	proof, value []byte
	clientHeight clienttypes.Height
}

// stockTheSDK gives the SDK's modules and IBC a record of each kind that a short test can make.
func (d *devnet) stockTheSDK() (r sdkRecords) {
	faucet, validator := sdk.MustAccAddressFromBech32(d.address("faucet")), sdk.MustAccAddressFromBech32(d.address("validator"))
	r.validator, r.candidate = sdk.ValAddress(validator).String(), sdk.ValAddress(faucet).String()
	coin := func(units int64) sdk.Coin { return sdk.NewInt64Coin(app.NativeDenom, units) }

	rate := math.LegacyNewDecWithPrec(1, 1)
	create, err := stakingtypes.NewMsgCreateValidator(r.candidate, ed25519.GenPrivKey().PubKey(), coin(1),
		stakingtypes.Description{Moniker: "candidate"}, stakingtypes.NewCommissionRates(rate, rate, rate), math.OneInt())
	require.NoError(d.t, err)
	grant, err := authz.NewMsgGrant(faucet, validator, authz.NewGenericAuthorization(sdk.MsgTypeURL(&govv1.MsgVote{})), nil)
	require.NoError(d.t, err)
	d.broadcast("faucet", append(loopbackChannels(faucet.String()), create, grant)...)
	d.broadcast("faucet", d.ibcRecords(&r, faucet.String())...)

	d.contains(d.tx("faucet", "bridge update-params 0.5stake"), "Submitted proposal 1")
	d.broadcast("validator",
		govv1.NewMsgVote(validator, 1, govv1.OptionYes, ""),
		stakingtypes.NewMsgBeginRedelegate(validator.String(), r.validator, r.candidate, coin(55)),
		stakingtypes.NewMsgUndelegate(validator.String(), r.validator, coin(77)))
	return r
}

// ibcRecords returns messages that deliver a packet from channel-0 to channel-1, create a light client of the devnet
// itself, send a packet of IBC v2 over it, and start connection-0 and channel-2 on it.
func (d *devnet) ibcRecords(r *sdkRecords, signer string) []sdk.Msg {
	const port, clientID, chainID = transfertypes.PortID, "07-tendermint-0", "wowbridge-devnet"
	rpc, err := client.NewClientFromNode(d.rpc)
	require.NoError(d.t, err)
	conn := app.DefaultEncoding().ClientContext().WithClient(rpc).WithChainID(chainID)
	r.value, r.proof, r.clientHeight, err = ibcclient.QueryTendermintProof(conn, []byte(clienttypes.KeyNextClientSequence))
	require.NoError(d.t, err)
	var known *ibctm.ConsensusState
	d.await("the block with the proof's root", func() bool {
		res, err := rpc.Commit(d.t.Context(), new(int64(r.clientHeight.RevisionHeight)))
		if err == nil {
			known = ibctm.NewConsensusState(res.Time, commitmenttypes.NewMerkleRoot(res.AppHash), res.NextValidatorsHash)
		}
		return err == nil
	})
	state := ibctm.NewClientState(chainID, ibctm.DefaultTrustLevel, time.Hour, 2*time.Hour, time.Minute, r.clientHeight, commitmenttypes.GetSDKSpecs(), nil)
	createClient, err := clienttypes.NewMsgCreateClient(state, known, signer)
	require.NoError(d.t, err)

	coin, expiry, none := sdk.NewInt64Coin(app.NativeDenom, 21), time.Now().Add(time.Hour), clienttypes.ZeroHeight()
	data := transfertypes.NewFungibleTokenPacketData(coin.Denom, coin.Amount.String(), signer, signer, "")
	packet := channeltypes.NewPacket(data.GetBytes(), 1, port, "channel-0", port, "channel-1", none, uint64(expiry.UnixNano()))
	return []sdk.Msg{
		transfertypes.NewMsgTransfer(port, "channel-0", coin, signer, signer, none, packet.TimeoutTimestamp, ""),
		channeltypes.NewMsgRecvPacket(packet, localhost.SentinelProof, none, signer),
		createClient,
		clientv2types.NewMsgRegisterCounterparty(clientID, [][]byte{[]byte("ibc"), {}}, "07-tendermint-7", signer),
		transfertypes.NewMsgTransfer(port, clientID, coin, signer, signer, none, uint64(expiry.Unix()), ""),
		connectiontypes.NewMsgConnectionOpenInit(clientID, "07-tendermint-7", commitmenttypes.NewMerklePrefix([]byte("ibc")), nil, 0, signer),
		channeltypes.NewMsgChannelOpenInit(port, transfertypes.V1, channeltypes.UNORDERED, []string{"connection-0"}, port, signer),
	}
}
