package app

import (
	corestore "cosmossdk.io/core/store"
	upgradekeeper "cosmossdk.io/x/upgrade/keeper"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	"github.com/cosmos/cosmos-sdk/codec/address"
	"github.com/cosmos/cosmos-sdk/runtime"
	authkeeper "github.com/cosmos/cosmos-sdk/x/auth/keeper"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	authzkeeper "github.com/cosmos/cosmos-sdk/x/authz/keeper"
	bankkeeper "github.com/cosmos/cosmos-sdk/x/bank/keeper"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	consensuskeeper "github.com/cosmos/cosmos-sdk/x/consensus/keeper"
	consensustypes "github.com/cosmos/cosmos-sdk/x/consensus/types"
	distrkeeper "github.com/cosmos/cosmos-sdk/x/distribution/keeper"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	govkeeper "github.com/cosmos/cosmos-sdk/x/gov/keeper"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1beta1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1beta1"
	mintkeeper "github.com/cosmos/cosmos-sdk/x/mint/keeper"
	slashingkeeper "github.com/cosmos/cosmos-sdk/x/slashing/keeper"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingkeeper "github.com/cosmos/cosmos-sdk/x/staking/keeper"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	transferkeeper "github.com/cosmos/ibc-go/v10/modules/apps/transfer/keeper"
	transfertypes "github.com/cosmos/ibc-go/v10/modules/apps/transfer/types"
	ibcexported "github.com/cosmos/ibc-go/v10/modules/core/exported"
	ibckeeper "github.com/cosmos/ibc-go/v10/modules/core/keeper"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
	"github.com/wowbridge/wowbridge/internal/chain/generators"
	"github.com/wowbridge/wowbridge/internal/chain/penalty"
	bridgekeeper "github.com/wowbridge/wowbridge/x/bridge/keeper"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengekeeper "github.com/wowbridge/wowbridge/x/challenge/keeper"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaykeeper "github.com/wowbridge/wowbridge/x/relay/keeper"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowkeeper "github.com/wowbridge/wowbridge/x/wowtoken/keeper"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Keepers gives access to the state of every module.
type Keepers struct {
	AccountKeeper      authkeeper.AccountKeeper
	AuthzKeeper        authzkeeper.Keeper
	BankKeeper         bankkeeper.BaseKeeper
	ConsensusKeeper    consensuskeeper.Keeper
	DistributionKeeper distrkeeper.Keeper
	GovKeeper          *govkeeper.Keeper
	MintKeeper         mintkeeper.Keeper
	SlashingKeeper     slashingkeeper.Keeper
	StakingKeeper      *stakingkeeper.Keeper
	UpgradeKeeper      *upgradekeeper.Keeper

	IBCKeeper      *ibckeeper.Keeper
	TransferKeeper transferkeeper.Keeper

	ChallengeKeeper *challengekeeper.Keeper
	RelayKeeper     *relaykeeper.Keeper
	WowTokenKeeper  *wowkeeper.Keeper
	BridgeKeeper    *bridgekeeper.Keeper
}

// storeNames lists the stores to mount. On a running chain, a change here needs an upgrade.
func storeNames() []string {
	return []string{
		authtypes.StoreKey,
		authzkeeper.StoreKey,
		banktypes.StoreKey,
		consensustypes.StoreKey,
		distrtypes.StoreKey,
		govtypes.StoreKey,
		slashingtypes.StoreKey,
		stakingtypes.StoreKey,
		upgradetypes.StoreKey,
		ibcexported.StoreKey,
		transfertypes.StoreKey,
		challengetypes.StoreKey,
		relaytypes.StoreKey,
		wowtypes.StoreKey,
		bridgetypes.StoreKey,
	}
}

// store returns the named store in the form that a keeper takes.
func (app *App) store(name string) corestore.KVStoreService {
	return runtime.NewKVStoreService(app.storeKeys[name])
}

// setSDKKeepers builds each of the SDK's keepers after those it depends on.
func (app *App) setSDKKeepers(opts Options) {
	cdc, authority := app.encoding.Codec, governance().String()

	app.ConsensusKeeper = consensuskeeper.NewKeeper(
		cdc, app.store(consensustypes.StoreKey), authority, runtime.EventService{})
	app.SetParamStore(app.ConsensusKeeper.ParamsStore)

	app.AccountKeeper = authkeeper.NewAccountKeeper(
		cdc, app.store(authtypes.StoreKey), authtypes.ProtoBaseAccount, moduleAccounts(),
		address.NewBech32Codec(AddressPrefix), AddressPrefix, authority)

	app.BankKeeper = bankkeeper.NewBaseKeeper(
		cdc, app.store(banktypes.StoreKey), app.AccountKeeper, blockedAddresses(), authority, app.Logger())
	app.BankKeeper.AppendSendRestriction(nativeRewardsOnly())

	app.AuthzKeeper = authzkeeper.NewKeeper(
		app.store(authzkeeper.StoreKey), cdc, app.MsgServiceRouter(), app.AccountKeeper,
	).SetBankKeeper(app.BankKeeper)

	app.StakingKeeper = stakingkeeper.NewKeeper(
		cdc, app.store(stakingtypes.StoreKey), app.AccountKeeper, app.BankKeeper, authority,
		address.NewBech32Codec(chainspec.ValidatorPrefix), address.NewBech32Codec(chainspec.ConsensusPrefix))

	app.DistributionKeeper = distrkeeper.NewKeeper(
		cdc, app.store(distrtypes.StoreKey), app.AccountKeeper, app.BankKeeper, penalty.RewardStakes{Keeper: app.StakingKeeper},
		authtypes.FeeCollectorName, authority)

	app.MintKeeper = mintkeeper.NewKeeper(
		cdc, mintStore{app.store(consensustypes.StoreKey)}, app.StakingKeeper, app.AccountKeeper, app.BankKeeper,
		authtypes.FeeCollectorName, authority)

	app.SlashingKeeper = slashingkeeper.NewKeeper(
		cdc, app.encoding.Amino, app.store(slashingtypes.StoreKey), app.slashableStakes(), authority)

	app.StakingKeeper.SetHooks(stakingtypes.NewMultiStakingHooks(
		app.DistributionKeeper.Hooks(), app.doubleSigns().Hooks()))

	app.UpgradeKeeper = upgradekeeper.NewKeeper(
		opts.SkipUpgradeHeights, app.store(upgradetypes.StoreKey), cdc, opts.Home, app.BaseApp, authority)

	app.GovKeeper = govkeeper.NewKeeper(
		cdc, app.store(govtypes.StoreKey), app.AccountKeeper, app.BankKeeper, app.StakingKeeper,
		app.DistributionKeeper, app.MsgServiceRouter(), govtypes.DefaultConfig(), authority)
	app.GovKeeper.SetHooks(exportableProposals{app: app})
	// Wallets still send text proposals in the old format, which panics without a router.
	app.GovKeeper.SetLegacyRouter(govv1beta1.NewRouter().AddRoute(govtypes.RouterKey, govv1beta1.ProposalHandler))
}

// setOwnKeepers builds the keepers of this chain's own modules. Only x/bridge is given the right to mint
// WOW[y].
func (app *App) setOwnKeepers(opts Options) (err error) {
	cdc, authority := app.encoding.Codec, governance().String()

	app.ChallengeKeeper, err = challengekeeper.NewKeeper(cdc, app.store(challengetypes.StoreKey))
	if err != nil {
		return err
	}
	if opts.Generators == nil {
		opts.Generators = generators.All
	}
	app.RelayKeeper, err = relaykeeper.NewKeeper(
		cdc, app.store(relaytypes.StoreKey), app.BankKeeper, app.ChallengeKeeper, authority, opts.Generators)
	if err != nil {
		return err
	}
	var issuer wowkeeper.Issuer
	app.WowTokenKeeper, issuer, err = wowkeeper.NewKeeper(cdc, app.store(wowtypes.StoreKey), bankForOldRecipients{app.BankKeeper})
	if err != nil {
		return err
	}
	app.BridgeKeeper, err = bridgekeeper.NewKeeper(
		cdc, app.store(bridgetypes.StoreKey), app.BankKeeper, app.RelayKeeper, issuer, authority)
	return err
}
