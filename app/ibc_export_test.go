package app_test

import (
	"encoding/binary"
	"fmt"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	clienttypes "github.com/cosmos/ibc-go/v10/modules/core/02-client/types"
	clientv2types "github.com/cosmos/ibc-go/v10/modules/core/02-client/v2/types"
	ibcerrors "github.com/cosmos/ibc-go/v10/modules/core/errors"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	ibctm "github.com/cosmos/ibc-go/v10/modules/light-clients/07-tendermint"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// restart carries the zone on from its own export.
func (z *zone) restart() {
	z.T.Helper()
	imported := z.ExportImport()
	z.requireSameIBCState(imported, banktypes.StoreKey)
	z.runOn(z.OnChain(imported))
}

func (z *zone) requireSameIBCState(imported *testapp.Chain, moreStores ...string) {
	z.T.Helper()
	for _, store := range append(moreStores, ibcexported.StoreKey, transfertypes.StoreKey) {
		require.Equal(z.T, z.DumpStore(store), imported.DumpStore(store), "store %s", store)
	}
}

func TestExportKeepsChannelsEscrowAndPacketsInFlight(t *testing.T) {
	home, away := connectedZones(t)
	hodler, denom := home.Hodler, home.Denom()
	home.Cross(1000 * doge)
	home.move(hodler, 500*doge, denom)
	away.move(hodler, 7, app.NativeDenom)
	arrives, expires := home.send(hodler, hodler.String(), 200*doge, denom), home.send(hodler, hodler.String(), 100*doge, denom)

	genesis, err := home.App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	fromZero := home.OnChain(home.Import(genesis))
	home.requireSameIBCState(fromZero.Chain)
	require.Equal(t, 800*doge, fromZero.Balance(transfertypes.GetEscrowAddress(transfertypes.PortID, home.end.ChannelID), denom).Int64())
	fromZero.RequireBalanced()

	home.restart()
	away.restart()
	require.True(t, home.relay(arrives))
	home.timeOut(expires)
	home.requireAbroad(700*doge, denom)
	away.move(hodler, 700*doge, away.voucher(denom))
	home.move(hodler, 7, home.voucher(app.NativeDenom))
	require.Equal(t, 1000*doge, home.TokenBalance(hodler))
	require.Equal(t, testapp.InitialStake, away.StakeBalance(hodler))
}

func TestExportKeepsAVersion2CounterpartyWithOurOwnID(t *testing.T) {
	home, away, path := newZones(t)
	path.SetupV2()
	require.Equal(t, home.end.ClientID, away.end.ClientID)
	voucher := home.moveV2(5, app.NativeDenom)

	home.restart()
	away.restart()
	away.moveV2(5, voucher)
	require.Equal(t, testapp.InitialStake, home.StakeBalance(home.Hodler))
}

func TestExportSurvivesAnEmptyListOfRelayers(t *testing.T) {
	home, _ := connectedZones(t)
	home.MustDeliver(home.Stranger, clientv2types.NewMsgUpdateClientConfig(home.end.ClientID, home.Stranger.String(), clientv2types.NewConfig()))
	imported := home.ExportImport()
	require.Equal(t, ibcexported.Active, imported.App.IBCKeeper.ClientKeeper.GetClientStatus(imported.Context(), home.end.ClientID))
}

func TestAClientsHeightCannotSpellAStoreKey(t *testing.T) {
	home, away := connectedZones(t)
	theirs, spelled := away.end.Chain, []byte("clientState\x00\x00\x00\x00\x00")
	height := clienttypes.NewHeight(binary.BigEndian.Uint64(spelled), binary.BigEndian.Uint64(spelled[8:]))
	state := *home.end.GetClientState().(*ibctm.ClientState)
	trusted := state.LatestHeight
	state.ChainId, state.LatestHeight = fmt.Sprint("a-", height.RevisionNumber), height
	create, err := clienttypes.NewMsgCreateClient(&state, theirs.LatestCommittedHeader.ConsensusState(), home.Stranger.String())
	require.NoError(t, err)
	home.RequireRefused(clienttypes.ErrInvalidHeight, home.Stranger, create, "below 2^56")

	leap := theirs.CreateTMClientHeader(theirs.ChainID, int64(height.RevisionHeight), trusted, away.Now(), theirs.Vals, theirs.Vals, theirs.Vals, theirs.Signers)
	update, err := clienttypes.NewMsgUpdateClient(home.end.ClientID, leap, home.Stranger.String())
	require.NoError(t, err)
	home.RequireRefused(clienttypes.ErrInvalidHeight, home.Stranger, update, "below 2^56")
	home.restart()
}

func TestAClientTakesNoHeaderThatWouldMakeExportsInvalid(t *testing.T) {
	home, away := connectedZones(t)
	theirs, trusted := away.end.Chain, home.end.GetClientState().(*ibctm.ClientState).LatestHeight
	theirs.ProposedHeader.AppHash = nil
	rootless := theirs.CreateTMClientHeader(theirs.ChainID, away.Height()+1, trusted, away.Now().Add(time.Second), theirs.Vals, theirs.Vals, theirs.Vals, theirs.Signers)
	update, err := clienttypes.NewMsgUpdateClient(home.end.ClientID, rootless, home.Stranger.String())
	require.NoError(t, err)
	home.RequireRefused(clienttypes.ErrInvalidConsensus, home.Stranger, update, "root cannot be empty")
}

func TestAClientTakesNoUpgradeThatWouldMakeExportsInvalid(t *testing.T) {
	home, away := connectedZones(t)
	state := home.end.GetClientState().(*ibctm.ClientState)
	upgradeAt := func(at time.Time) sdk.Msg {
		next := &ibctm.ConsensusState{Timestamp: at, NextValidatorsHash: away.end.Chain.Vals.Hash()}
		msg, err := clienttypes.NewMsgUpgradeClient(home.end.ClientID, state, next, []byte("proof"), []byte("proof"), home.Stranger.String())
		require.NoError(t, err)
		return msg
	}
	home.RequireRefused(clienttypes.ErrInvalidConsensus, home.Stranger, upgradeAt(time.Unix(0, 0)), "timestamp")
	// A real upgrade has no root, and goes on to ibc-go's own checks.
	home.RequireRefused(ibcerrors.ErrInvalidHeight, home.Stranger, upgradeAt(away.Now()), "upgraded client height")
}
