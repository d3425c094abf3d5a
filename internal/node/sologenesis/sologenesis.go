// Package sologenesis builds the genesis of a chain with one validator, for devnets and tests.
package sologenesis

import (
	"fmt"
	"slices"

	"cosmossdk.io/math"
	cryptotypes "github.com/cosmos/cosmos-sdk/crypto/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/wowbridge/wowbridge/app"
)

// Account is an address and the coins it is given.
type Account struct {
	Address sdk.AccAddress
	Coins   sdk.Coins
}

// Spec describes the chain.
type Spec struct {
	ChainID  string
	Accounts []Account

	// Operator is the account that runs the validator. It bonds Bonded ustake out of its coins.
	Operator     sdk.AccAddress
	Bonded       math.Int
	ConsensusKey cryptotypes.PubKey

	// Edit, if set, changes the state last of all.
	Edit func(app.GenesisState) error
}

// Build returns the genesis that spec describes, checked by every module.
func Build(spec Spec) (*genutiltypes.AppGenesis, error) {
	if spec.Bonded.IsNil() || spec.Bonded.LT(sdk.DefaultPowerReduction) {
		return nil, fmt.Errorf("the validator must bond at least %s%s", sdk.DefaultPowerReduction, app.NativeDenom)
	}
	state := app.DefaultGenesisState()
	for _, step := range []func(app.GenesisState) error{spec.addAccounts, spec.addBalances, spec.addValidator, spec.Edit} {
		if step == nil {
			continue
		}
		if err := step(state); err != nil {
			return nil, err
		}
	}
	if err := state.Validate(); err != nil {
		return nil, fmt.Errorf("invalid genesis: %w", err)
	}
	return app.NewGenesis(spec.ChainID, state)
}

func (spec Spec) addAccounts(state app.GenesisState) (err error) {
	accounts := make(authtypes.GenesisAccounts, len(spec.Accounts))
	for i, account := range spec.Accounts {
		accounts[i] = authtypes.NewBaseAccount(account.Address, nil, uint64(i), 0)
	}
	genesis := authtypes.NewGenesisState(authtypes.DefaultParams(), accounts)
	state[authtypes.ModuleName], err = app.DefaultEncoding().Codec.MarshalJSON(genesis)
	return err
}

func (spec Spec) addBalances(state app.GenesisState) (err error) {
	if !slices.ContainsFunc(spec.Accounts, spec.isOperator) {
		return fmt.Errorf("the validator's operator %s is not among the accounts", spec.Operator)
	}
	cdc := app.DefaultEncoding().Codec
	genesis := banktypes.GetGenesisStateFromAppState(cdc, state)
	bond := sdk.NewCoins(sdk.NewCoin(app.NativeDenom, spec.Bonded))
	genesis.Balances = []banktypes.Balance{
		{Address: authtypes.NewModuleAddress(stakingtypes.NotBondedPoolName).String(), Coins: bond},
	}
	for _, account := range spec.Accounts {
		coins := account.Coins
		if err := coins.Validate(); err != nil {
			return fmt.Errorf("coins of %s: %w", account.Address, err)
		}
		if spec.isOperator(account) {
			if !coins.IsAllGTE(bond) {
				return fmt.Errorf("the validator cannot bond %s: its account holds %q", bond, coins)
			}
			coins = coins.Sub(bond...)
		}
		genesis.Balances = append(genesis.Balances, banktypes.Balance{Address: account.Address.String(), Coins: coins})
	}
	state[banktypes.ModuleName], err = cdc.MarshalJSON(genesis)
	return err
}

func (spec Spec) isOperator(account Account) bool { return account.Address.Equals(spec.Operator) }

// addValidator enters the validator as not yet bonded. x/staking then bonds it as the chain starts,
// and so tells x/slashing and x/distribution about it.
func (spec Spec) addValidator(state app.GenesisState) error {
	operator := sdk.ValAddress(spec.Operator).String()
	validator, err := stakingtypes.NewValidator(operator, spec.ConsensusKey, stakingtypes.Description{Moniker: "solo"})
	if err != nil {
		return err
	}
	validator, shares := validator.AddTokensFromDel(spec.Bonded)
	genesis := stakingtypes.NewGenesisState(
		stakingtypes.DefaultParams(),
		[]stakingtypes.Validator{validator},
		[]stakingtypes.Delegation{stakingtypes.NewDelegation(spec.Operator.String(), operator, shares)},
	)
	state[stakingtypes.ModuleName], err = app.DefaultEncoding().Codec.MarshalJSON(genesis)
	return err
}
