package app

import (
	"github.com/cosmos/ibc-go/v10/modules/apps/transfer"
	transferkeeper "github.com/cosmos/ibc-go/v10/modules/apps/transfer/keeper"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	transferv2 "github.com/cosmos/ibc-go/v10/modules/apps/transfer/v2"
	porttypes "github.com/cosmos/ibc-go/v10/modules/core/05-port/types"
	ibcapi "github.com/cosmos/ibc-go/v10/modules/core/api"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	ibckeeper "github.com/cosmos/ibc-go/v10/modules/core/keeper"
	ibctm "github.com/cosmos/ibc-go/v10/modules/light-clients/07-tendermint"
)

// setIBCKeepers builds the IBC keepers. The chain has the light client for CometBFT chains, besides ibc-go's
// own loopback client. Its one application is ICS-20 transfer, which both versions of the protocol can reach.
func (app *App) setIBCKeepers() {
	cdc, authority := app.encoding.Codec, governance().String()

	// The nil arguments are for migrating from x/params.
	app.IBCKeeper = ibckeeper.NewKeeper(cdc, app.store(ibcexported.StoreKey), nil, app.UpgradeKeeper, authority)
	channels := app.IBCKeeper.ChannelKeeper
	app.TransferKeeper = transferkeeper.NewKeeper(
		cdc, app.store(transfertypes.StoreKey), nil, channels, channels, app.MsgServiceRouter(),
		app.AccountKeeper, voucherBank{app.BankKeeper}, authority)

	app.IBCKeeper.ClientKeeper.AddRoute(ibctm.ModuleName, boundedClient{app.lightClient()})
	app.IBCKeeper.SetRouter(porttypes.NewRouter().AddRoute(transfertypes.PortID, transfer.NewIBCModule(app.TransferKeeper)))
	app.IBCKeeper.SetRouterV2(ibcapi.NewRouter().AddRoute(transfertypes.PortID, transferv2.NewIBCModule(app.TransferKeeper)))
}

// lightClient returns the client of CometBFT chains. Its state is all in IBC's store.
func (app *App) lightClient() ibctm.LightClientModule {
	return ibctm.NewLightClientModule(app.encoding.Codec, app.IBCKeeper.ClientKeeper.GetStoreProvider())
}
