package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	abci "github.com/cometbft/cometbft/abci/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/x/bank"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/wowbridge/wowbridge/internal/chain/chainspec"
)

// GenesisState is the genesis of each module as JSON, by module name.
type GenesisState map[string]json.RawMessage

// DefaultGenesisState returns the state of a new chain with no account and no validator.
func DefaultGenesisState() GenesisState {
	return ModuleBasics().DefaultGenesis(DefaultEncoding().Codec)
}

// Validate checks the format, and the genesis of every module.
func (state GenesisState) Validate() (err error) {
	defer refuseOnPanic(&err)
	if err := state.CheckFormat(); err != nil {
		return err
	}
	encoding := DefaultEncoding()
	return ModuleBasics().ValidateGenesis(encoding.Codec, encoding.TxConfig, state)
}

// refuseOnPanic, when deferred, turns a panic into an error. The SDK's modules panic on many faults of a genesis,
// such as an account that lacks one of its parts.
func refuseOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the genesis has a record that is incomplete or invalid: %v", cause)
	}
}

// NewGenesis returns the genesis document of a chain that starts now from state, under the default
// consensus parameters.
func NewGenesis(chainID string, state GenesisState) (*genutiltypes.AppGenesis, error) {
	appState, err := json.Marshal(state.withFormat())
	if err != nil {
		return nil, fmt.Errorf("encode the genesis state: %w", err)
	}
	genesis := genutiltypes.NewAppGenesisWithVersion(chainID, appState)
	genesis.Consensus.Params = cmttypes.DefaultConsensusParams()
	genesis.Consensus.Params.Block.MaxGas = BlockGasLimit
	// Another chain's light client trusts our validators for most of the unbonding time.
	genesis.Consensus.Params.Evidence.MaxAgeDuration = stakingtypes.DefaultUnbondingTime
	if err := genesis.ValidateAndComplete(); err != nil {
		return nil, err
	}
	return genesis, nil
}

// initChain loads the genesis state.
func (app *App) initChain(ctx sdk.Context, req *abci.RequestInitChain) (_ *abci.ResponseInitChain, err error) {
	defer refuseOnPanic(&err)
	var state GenesisState
	if err := json.Unmarshal(req.AppStateBytes, &state); err != nil {
		return nil, fmt.Errorf("decode the genesis state: %w", err)
	}
	if err := state.CheckFormat(); err != nil {
		return nil, err
	}
	if state == nil {
		return nil, errors.New("the genesis has no app_state")
	}
	cdc := app.encoding.Codec
	if err := (mintBasics{}).ValidateGenesis(cdc, app.encoding.TxConfig, state[minttypes.ModuleName]); err != nil {
		return nil, err
	}
	if state[minttypes.ModuleName] == nil {
		state[minttypes.ModuleName] = mintModule{}.DefaultGenesis(cdc)
	}
	if err := app.UpgradeKeeper.SetModuleVersionMap(ctx, app.modules.GetVersionMap()); err != nil {
		return nil, fmt.Errorf("record the module versions: %w", err)
	}
	res, err := app.modules.InitGenesis(ctx, cdc, state)
	if err != nil {
		return nil, err
	}
	// The SDK creates a module account on first use, and panics if a plain account has taken its
	// address by then.
	for _, name := range slices.Sorted(maps.Keys(moduleAccounts())) {
		app.AccountKeeper.GetModuleAccount(ctx, name)
	}
	return res, nil
}

// bankWithNativeCoin adds the native coin's metadata to the default genesis of x/bank.
type bankWithNativeCoin struct{ bank.AppModuleBasic }

// DefaultGenesis implements module.HasGenesisBasics.
func (bankWithNativeCoin) DefaultGenesis(cdc codec.JSONCodec) json.RawMessage {
	genesis := banktypes.DefaultGenesisState()
	genesis.DenomMetadata = []banktypes.Metadata{chainspec.NativeMetadata()}
	return cdc.MustMarshalJSON(genesis)
}
