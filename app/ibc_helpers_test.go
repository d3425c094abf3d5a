package app_test

import (
	"testing"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	channeltypes "github.com/cosmos/ibc-go/v10/modules/core/04-channel/types"
	ibckeeper "github.com/cosmos/ibc-go/v10/modules/core/keeper"
	ibctesting "github.com/cosmos/ibc-go/v10/testing"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

const (
	doge = testpeg.DOGE
	// packetLife is how long a packet may take.
	packetLife = time.Hour
)

// zone is a world with one end of an IBC path. The world makes every block, and so audits it.
// ibc-go's test chain signs a header for each, and makes the proofs.
type zone struct {
	*testpeg.World
	end   *ibctesting.Endpoint
	other *zone
	// relayed is the last message that the IBC relayer sent here.
	relayed sdk.Msg
	// inBlock stops a block that one side has started from being made again by the other.
	inBlock bool
}

// newZones returns two chains, each with a relay and a peg, and the path between them, not yet set up.
func newZones(t *testing.T, opts ...testapp.Option) (home, away *zone, path *ibctesting.Path) {
	t.Helper()
	t.Parallel()
	coordinator := &ibctesting.Coordinator{T: t}
	home, away = newZone(coordinator, "home-1", opts), newZone(coordinator, "away-1", opts)
	path = ibctesting.NewTransferPath(home.end.Chain, away.end.Chain).DisableUniqueChannelIDs()
	home.end, home.other, away.end, away.other = path.EndpointA, away, path.EndpointB, home
	return home, away, path
}

// connectedZones is newZones with a transfer channel, which is channel-0 at both ends.
func connectedZones(t *testing.T, opts ...testapp.Option) (home, away *zone) {
	t.Helper()
	home, away, path := newZones(t, opts...)
	path.Setup()
	return home, away
}

func newZone(coordinator *ibctesting.Coordinator, chainID string, opts []testapp.Option) *zone {
	w := testpeg.New(coordinator.T, testpeg.WithApp(opts...), testpeg.WithApp(testapp.WithChainID(chainID)))
	validator, signer := cmttypes.RandValidator(false, 1)
	validators := cmttypes.NewValidatorSet([]*cmttypes.Validator{validator})
	z := &zone{}
	z.end = &ibctesting.Endpoint{Chain: &ibctesting.TestChain{
		TB: coordinator.T, Coordinator: coordinator, ChainID: chainID, Codec: app.DefaultEncoding().Codec,
		ProposedHeader: cmtproto.Header{ChainID: chainID, Height: w.Height()},
		Vals:           validators, NextVals: validators, TrustedValidators: map[uint64]*cmttypes.ValidatorSet{},
		Signers:          map[string]cmttypes.PrivValidator{validator.Address.String(): signer},
		SenderAccount:    w.App.AccountKeeper.GetAccount(w.Context(), w.Stranger.Address),
		SendMsgsOverride: z.relayHere,
	}}
	z.runOn(w)
	w.NextBlock(time.Second) // the first header had no app hash
	return z
}

// runOn makes w the zone's chain. Its last block must be the first that has no header yet.
func (z *zone) runOn(w *testpeg.World) {
	z.World, z.end.Chain.App = w, zoneApp{w.App, z}
	signHeader := func() { z.once(z.end.Chain.NextBlock) }
	signHeader()
	w.AfterBlock(signHeader)
}

func (z *zone) once(step func()) {
	if !z.inBlock {
		z.inBlock = true
		step()
		z.inBlock = false
	}
}

// relayHere sends the IBC relayer's messages, after bringing the clock level with the other chain's.
func (z *zone) relayHere(msgs ...sdk.Msg) (*abci.ExecTxResult, error) {
	if behind := z.other.Now().Sub(z.Now()); behind > 0 {
		z.NextBlock(behind)
	}
	z.relayed = msgs[len(msgs)-1]
	result, err := z.Deliver(z.Stranger, msgs...)
	return &abci.ExecTxResult{Events: result.Events}, err
}

// zoneApp is the app as ibc-go's test chain needs it.
type zoneApp struct {
	*app.App
	zone *zone
}

func (a zoneApp) GetBaseApp() *baseapp.BaseApp        { return a.BaseApp }
func (a zoneApp) GetIBCKeeper() *ibckeeper.Keeper     { return a.IBCKeeper }
func (zoneApp) GetTxConfig() client.TxConfig          { return app.DefaultEncoding().TxConfig }
func (zoneApp) AppCodec() codec.Codec                 { return app.DefaultEncoding().Codec }
func (zoneApp) Commit() (*abci.ResponseCommit, error) { return &abci.ResponseCommit{}, nil }

func (a zoneApp) FinalizeBlock(*abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	a.zone.once(func() { a.zone.NextBlock(time.Second) })
	a.zone.end.Chain.ProposedHeader.Time = a.zone.Now()
	return &abci.ResponseFinalizeBlock{}, nil
}

// transferMsg sends coins over the channel. An account has the same address on both chains.
func (z *zone) transferMsg(from testapp.Account, to string, amount int64, denom string) *transfertypes.MsgTransfer {
	latest := max(z.Now().UnixNano(), z.other.Now().UnixNano())
	return &transfertypes.MsgTransfer{
		SourcePort: transfertypes.PortID, SourceChannel: z.end.ChannelID, Sender: from.String(), Receiver: to,
		Token: sdk.NewInt64Coin(denom, amount), TimeoutTimestamp: uint64(latest + packetLife.Nanoseconds()),
	}
}

// send starts a transfer and returns its packet.
func (z *zone) send(from testapp.Account, to string, amount int64, denom string) channeltypes.Packet {
	z.T.Helper()
	packet, err := ibctesting.ParseV1PacketFromEvents(z.MustDeliver(from, z.transferMsg(from, to, amount, denom)).Events)
	require.NoError(z.T, err)
	return packet
}

// relay delivers a packet of this chain and brings its acknowledgement back. It reports whether the
// other chain took the coins.
func (z *zone) relay(packet channeltypes.Packet) bool {
	z.T.Helper()
	_, encoded, err := (&ibctesting.Path{EndpointA: z.end, EndpointB: z.other.end}).RelayPacketWithResults(packet)
	require.NoError(z.T, err)
	var ack channeltypes.Acknowledgement
	require.NoError(z.T, transfertypes.ModuleCdc.UnmarshalJSON(encoded, &ack))
	return ack.Success()
}

// move takes an account's coins to the other chain.
func (z *zone) move(owner testapp.Account, amount int64, denom string) {
	z.T.Helper()
	require.True(z.T, z.relay(z.send(owner, owner.String(), amount, denom)), "the other chain refused %s", denom)
}

// timeOut lets a packet of this chain expire, and proves that.
func (z *zone) timeOut(packet channeltypes.Packet) {
	z.T.Helper()
	z.other.NextBlock(time.Unix(0, int64(packet.TimeoutTimestamp)).Sub(z.other.Now()))
	require.NoError(z.T, z.end.UpdateClient())
	require.NoError(z.T, z.end.TimeoutPacket(packet))
}

// voucher returns what a native coin of the other chain is called here.
func (z *zone) voucher(denom string) string {
	return transfertypes.NewDenom(denom, transfertypes.NewHop(transfertypes.PortID, z.end.ChannelID)).IBCDenom()
}

func (z *zone) holds(account testapp.Account, denom string) int64 {
	return z.Balance(account.Address, denom).Int64()
}

func (z *zone) supply(denom string) int64 {
	return z.App.BankKeeper.GetSupply(z.Context(), denom).Amount.Int64()
}

// requireAbroad checks that the channel's escrow, its books and the other chain's vouchers all come to amount.
func (z *zone) requireAbroad(amount int64, denom string) {
	z.T.Helper()
	require.Equal(z.T, amount, z.Balance(transfertypes.GetEscrowAddress(transfertypes.PortID, z.end.ChannelID), denom).Int64(), "escrow")
	require.Equal(z.T, amount, z.App.TransferKeeper.GetTotalEscrowForDenom(z.Context(), denom).Amount.Int64(), "books")
	require.Equal(z.T, amount, z.other.supply(z.other.voucher(denom)), "vouchers")
}
