package simulation

import (
	"slices"

	"github.com/cosmos/cosmos-sdk/types/module"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"
	"github.com/cosmos/cosmos-sdk/x/auth"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	authzmodule "github.com/cosmos/cosmos-sdk/x/authz/module"
	authzsim "github.com/cosmos/cosmos-sdk/x/authz/simulation"
	"github.com/cosmos/cosmos-sdk/x/bank"
	banksim "github.com/cosmos/cosmos-sdk/x/bank/simulation"
	"github.com/cosmos/cosmos-sdk/x/distribution"
	distrsim "github.com/cosmos/cosmos-sdk/x/distribution/simulation"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	"github.com/cosmos/cosmos-sdk/x/slashing"
	slashingsim "github.com/cosmos/cosmos-sdk/x/slashing/simulation"
	"github.com/cosmos/cosmos-sdk/x/staking"
	stakingsim "github.com/cosmos/cosmos-sdk/x/staking/simulation"

	"github.com/wowbridge/wowbridge/app"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// modules lists what the simulator plays. Each genesis may build on those before it.
func (c *chain) modules() *module.SimulationManager {
	cdc, registry := app.DefaultEncoding().Codec, app.DefaultEncoding().Registry
	accounts, coins, stakes := c.app.AccountKeeper, c.app.BankKeeper, c.app.StakingKeeper
	return module.NewSimulationManager(
		ownModule{c, authtypes.ModuleName, c.drawAccounts, nil},
		auth.NewAppModule(cdc, accounts, c.genesisAccounts, nil),
		bank.NewAppModule(cdc, coins, accounts, nil),
		staking.NewAppModule(cdc, stakes, accounts, coins, nil),
		distribution.NewAppModule(cdc, c.app.DistributionKeeper, accounts, coins, stakes, nil),
		slashing.NewAppModule(cdc, c.app.SlashingKeeper, accounts, coins, stakes, nil, registry),
		authzmodule.NewAppModule(cdc, c.app.AuthzKeeper, accounts, coins, registry),
		ownModule{c, "users", c.fundUsers, nil},
		ownModule{c, govtypes.ModuleName, govGenesis, govOperations},
		ownModule{c, challengetypes.ModuleName, challengeGenesis, challengeOperations},
		ownModule{c, relaytypes.ModuleName, c.relayGenesis, relayOperations},
		ownModule{c, bridgetypes.ModuleName, c.bridgeGenesis, slices.Concat(bridgeOperations, poolOperations)},
		ownModule{c, wowtypes.ModuleName, tokenGenesis, tokenOperations},
	)
}

// sdkWeights leaves the SDK's modules about a tenth of the operations.
func sdkWeights() simtypes.AppParams {
	weights := simtypes.AppParams{}
	for _, name := range []string{
		banksim.OpWeightMsgSend, banksim.OpWeightMsgMultiSend,
		stakingsim.OpWeightMsgCreateValidator, stakingsim.OpWeightMsgEditValidator, stakingsim.OpWeightMsgDelegate,
		stakingsim.OpWeightMsgUndelegate, stakingsim.OpWeightMsgBeginRedelegate, stakingsim.OpWeightMsgCancelUnbondingDelegation,
		distrsim.OpWeightMsgSetWithdrawAddress, distrsim.OpWeightMsgWithdrawDelegationReward,
		distrsim.OpWeightMsgWithdrawValidatorCommission, distrsim.OpWeightMsgFundCommunityPool,
		slashingsim.OpWeightMsgUnjail, authzsim.OpWeightMsgGrant, authzsim.OpWeightRevoke, authzsim.OpWeightExec,
	} {
		weights[name] = []byte("7")
	}
	return weights
}

// ownModule is a module's part in a simulation. It stands apart from the module, to stay out of its API.
type ownModule struct {
	chain      *chain
	name       string
	genesis    func(*module.SimulationState)
	operations []operation
}

func (m ownModule) GenerateGenesisState(state *module.SimulationState) { m.genesis(state) }

func (ownModule) RegisterStoreDecoder(simtypes.StoreDecoderRegistry) {}

func (m ownModule) WeightedOperations(module.SimulationState) (weighted []simtypes.WeightedOperation) {
	for _, op := range m.operations {
		weighted = append(weighted, m.chain.weighted(m.name, op))
	}
	return weighted
}
