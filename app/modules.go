package app

import (
	"cosmossdk.io/x/upgrade"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/cosmos/cosmos-sdk/x/auth"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	authzmodule "github.com/cosmos/cosmos-sdk/x/authz/module"
	"github.com/cosmos/cosmos-sdk/x/bank"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/cosmos/cosmos-sdk/x/consensus"
	consensustypes "github.com/cosmos/cosmos-sdk/x/consensus/types"
	"github.com/cosmos/cosmos-sdk/x/distribution"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	"github.com/cosmos/cosmos-sdk/x/genutil"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/cosmos/cosmos-sdk/x/gov"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	"github.com/cosmos/cosmos-sdk/x/mint"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	"github.com/cosmos/cosmos-sdk/x/slashing"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	"github.com/cosmos/cosmos-sdk/x/staking"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/cosmos/ibc-go/v10/modules/apps/transfer"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	ibc "github.com/cosmos/ibc-go/v10/modules/core"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	ibctm "github.com/cosmos/ibc-go/v10/modules/light-clients/07-tendermint"

	"github.com/wowbridge/wowbridge/x/bridge"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/challenge"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	"github.com/wowbridge/wowbridge/x/wowtoken"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// ModuleBasics returns the stateless part of every module: its types, REST routes and genesis rules.
func ModuleBasics() module.BasicManager {
	return module.NewBasicManager(
		auth.AppModuleBasic{},
		authzmodule.AppModuleBasic{},
		bankWithNativeCoin{},
		consensus.AppModuleBasic{},
		distribution.AppModuleBasic{},
		genutil.NewAppModuleBasic(genutiltypes.DefaultMessageValidator),
		gov.NewAppModuleBasic(nil),
		mintBasics{},
		slashing.AppModuleBasic{},
		staking.AppModuleBasic{},
		upgrade.AppModuleBasic{},
		ibc.AppModuleBasic{},
		ibctm.AppModuleBasic{},
		transfer.AppModuleBasic{},
		challenge.NewAppModuleBasic(),
		relay.NewAppModuleBasic(),
		wowtoken.NewAppModuleBasic(),
		bridge.NewAppModuleBasic(),
	)
}

// setModules builds the modules on their keepers, orders them and routes their messages and queries.
func (app *App) setModules() error {
	cdc, registry := app.encoding.Codec, app.encoding.Registry
	accounts, coins, stakes := app.AccountKeeper, app.BankKeeper, app.StakingKeeper

	// The nil arguments are for simulations and for migrating from x/params; we have neither.
	app.modules = module.NewManager(
		auth.NewAppModule(cdc, accounts, nil, nil),
		authzmodule.NewAppModule(cdc, app.AuthzKeeper, accounts, coins, registry),
		bank.NewAppModule(cdc, coins, accounts, nil),
		consensus.NewAppModule(cdc, app.ConsensusKeeper),
		distribution.NewAppModule(cdc, app.DistributionKeeper, accounts, coins, stakes, nil),
		genutil.NewAppModule(accounts, stakes, app, app.encoding.TxConfig),
		gov.NewAppModule(cdc, app.GovKeeper, accounts, coins, nil),
		mintModule{mint.NewAppModule(cdc, app.MintKeeper, accounts, nil, nil), app.MintKeeper, accounts},
		slashingWithDoubleSigns{slashing.NewAppModule(cdc, app.SlashingKeeper, accounts, coins, stakes, nil, registry), app.doubleSigns()},
		slashableStaking{staking.NewAppModule(cdc, stakes, accounts, coins, nil), stakes},
		upgrade.NewAppModule(app.UpgradeKeeper, accounts.AddressCodec()),
		importableIBC{ibc.NewAppModule(app.IBCKeeper), app.IBCKeeper},
		ibctm.NewAppModule(app.lightClient()),
		transfer.NewAppModule(app.TransferKeeper),
		challenge.NewAppModule(app.ChallengeKeeper),
		relay.NewAppModule(app.RelayKeeper),
		wowtoken.NewAppModule(app.WowTokenKeeper),
		bridge.NewAppModule(app.BridgeKeeper),
	)
	orderModules(app.modules)

	app.configurator = module.NewConfigurator(cdc, app.MsgServiceRouter(), app.GRPCQueryRouter())
	return app.modules.RegisterServices(app.configurator)
}

// orderModules fixes the order of each step. The manager panics if a step lacks a module that takes
// part in it.
func orderModules(modules *module.Manager) {
	modules.SetOrderPreBlockers(
		upgradetypes.ModuleName,
		authtypes.ModuleName,
	)
	// Rewards are minted and shared out before slashing changes the stakes that earned them.
	modules.SetOrderBeginBlockers(
		minttypes.ModuleName,
		distrtypes.ModuleName,
		slashingtypes.ModuleName,
		stakingtypes.ModuleName,
		ibcexported.ModuleName,
		authz.ModuleName,
	)
	// A proposal that passes takes effect on the validator set in the same block.
	modules.SetOrderEndBlockers(
		banktypes.ModuleName,
		govtypes.ModuleName,
		stakingtypes.ModuleName,
		challengetypes.ModuleName,
		relaytypes.ModuleName,
		bridgetypes.ModuleName,
	)
	// Accounts and balances come before any module that holds coins, and genutil, which runs the
	// genesis transactions, after the modules that they call.
	genesisOrder := []string{
		consensustypes.ModuleName,
		authtypes.ModuleName,
		banktypes.ModuleName,
		distrtypes.ModuleName,
		stakingtypes.ModuleName,
		slashingtypes.ModuleName,
		govtypes.ModuleName,
		minttypes.ModuleName,
		ibcexported.ModuleName,
		transfertypes.ModuleName,
		challengetypes.ModuleName,
		relaytypes.ModuleName,
		wowtypes.ModuleName,
		bridgetypes.ModuleName,
		genutiltypes.ModuleName,
		authz.ModuleName,
		upgradetypes.ModuleName,
	}
	modules.SetOrderInitGenesis(genesisOrder...)
	modules.SetOrderExportGenesis(genesisOrder...)
}
