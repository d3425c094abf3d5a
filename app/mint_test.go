package app_test

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"

	"cosmossdk.io/log"
	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	vestingtypes "github.com/cosmos/cosmos-sdk/x/auth/vesting/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var mintAccount = authtypes.NewModuleAddress(minttypes.ModuleName)

func supply(chain *testapp.Chain) math.Int {
	return chain.App.BankKeeper.GetSupply(chain.Context(), app.NativeDenom).Amount
}

// exportEdited exports the chain, and lets edit change the genesis.
func exportEdited(t *testing.T, chain *testapp.Chain, edit func(app.GenesisState)) *genutiltypes.AppGenesis {
	genesis, err := chain.App.Export(app.ExportOptions{})
	require.NoError(t, err)
	var state app.GenesisState
	require.NoError(t, json.Unmarshal(genesis.AppState, &state))
	edit(state)
	genesis.AppState, err = json.Marshal(state)
	require.NoError(t, err)
	return genesis
}

// replaceAccount swaps the account at an address for what replace makes of its plain part.
func replaceAccount(t *testing.T, state app.GenesisState, address sdk.AccAddress, replace func(*authtypes.BaseAccount) authtypes.GenesisAccount) {
	cdc := app.DefaultEncoding().Codec
	genesis := authtypes.GetGenesisStateFromAppState(cdc, state)
	accounts, err := authtypes.UnpackAccounts(genesis.Accounts)
	require.NoError(t, err)
	for i, account := range accounts {
		if account.GetAddress().Equals(address) {
			accounts[i] = replace(authtypes.NewBaseAccount(address, account.GetPubKey(), account.GetAccountNumber(), account.GetSequence()))
		}
	}
	state[authtypes.ModuleName] = cdc.MustMarshalJSON(authtypes.NewGenesisState(genesis.Params, accounts))
}

func TestValidatorsEarnInflationOnANewChain(t *testing.T) {
	chain := testapp.New(t, testapp.WithInflation())
	validator := chain.ValidatorAccount
	withdraw := distrtypes.NewMsgWithdrawDelegatorReward(validator.String(), chain.Validator().String())
	chain.MustDeliver(validator, withdraw)
	before := supply(chain)

	chain.Advance(45*time.Second, 9)
	earned := testapp.Response[*distrtypes.MsgWithdrawDelegatorRewardResponse](t, chain.MustDeliver(validator, withdraw)).Amount

	// Ten blocks of 13% a year, in a year of five-second blocks. The community pool takes 2%.
	minted := supply(chain).Sub(before).Int64()
	require.InEpsilon(t, float64(before.Int64())*0.13*10/6_311_520, minted, 1e-5)
	require.InDelta(t, float64(minted)*0.98, earned.AmountOf(app.NativeDenom).Int64(), 2)

	imported := chain.ExportImport()
	chain.NextBlock(0)
	require.Equal(t, supply(chain), supply(imported))
}

func TestAGenesisWithoutMintHasNoInflationUntilGovernanceSetsIt(t *testing.T) {
	chain := testapp.New(t, testapp.WithInflation())
	before := supply(chain)
	chain = chain.Import(exportEdited(t, chain, func(state app.GenesisState) {
		delete(state, minttypes.ModuleName)
		// On a chain without the module, any send to its address made a plain account there.
		replaceAccount(t, state, mintAccount, func(plain *authtypes.BaseAccount) authtypes.GenesisAccount { return plain })
	}))
	chain.Advance(365*24*time.Hour, 10)
	require.Equal(t, before, supply(chain))

	require.True(t, chain.PassProposal(&minttypes.MsgUpdateParams{Authority: testapp.Governance(), Params: minttypes.DefaultParams()}))
	chain.NextBlock(time.Second)
	require.InEpsilon(t, float64(before.Int64())*0.07/6_311_520, supply(chain).Sub(before).Int64(), 1e-5)
}

func TestOnlyTheNativeCoinIsMinted(t *testing.T) {
	chain := testapp.New(t)
	genesis := minttypes.DefaultGenesisState()
	genesis.Params.MintDenom = "wow/1/100"
	require.False(t, chain.PassProposal(&minttypes.MsgUpdateParams{Authority: testapp.Governance(), Params: genesis.Params}))
	chain.NextBlock(time.Second)

	for section, refusal := range map[string]string{
		string(app.DefaultEncoding().Codec.MustMarshalJSON(genesis)): `mint_denom must be ustake, not "wow/1/100"`,
		`{}`:                           "lacks minter.inflation",
		`{"minter":{"inflation":"0"}}`: "mint denom cannot be blank",
	} {
		edited := exportEdited(t, chain, func(state app.GenesisState) {
			state[minttypes.ModuleName] = []byte(section)
			require.ErrorContains(t, state.Validate(), refusal)
		})
		fresh, err := app.New(log.NewNopLogger(), dbm.NewMemDB(), app.Options{}, baseapp.SetChainID(edited.ChainID))
		require.NoError(t, err)
		_, err = fresh.InitChain(&abci.RequestInitChain{ChainId: edited.ChainID, AppStateBytes: edited.AppState})
		require.ErrorContains(t, err, refusal)
	}
}

func TestACrossingThatTheFirstReleaseRegisteredForTheAccountOfMintStillMints(t *testing.T) {
	w := testpeg.New(t)
	const amount = 100 * 100_000_000
	bridge, standIn := w.Open(amount), testapp.NewAccount("recipient")
	w.MustDeliver(w.Crosser, w.RegisterMsg(bridge, amount, func(m *bridgetypes.MsgRegister) { m.Recipient = standIn.String() }))
	w = w.OnChain(w.Import(exportEdited(t, w.Chain, func(state app.GenesisState) {
		state[bridgetypes.ModuleName] = bytes.ReplaceAll(state[bridgetypes.ModuleName], []byte(standIn.String()), []byte(mintAccount.String()))
	})))
	w.Report(w.Send(w.Source.To(bridge.Head, amount)))
	require.True(t, w.Balance(mintAccount, w.Denom()).IsPositive())
}

func TestAVestingAccountStakesAtOnceAndSpendsAsItVests(t *testing.T) {
	chain := testapp.New(t)
	alice, bob, start := chain.Accounts[0], chain.Accounts[1], chain.Now()
	const all, day = testapp.InitialStake, 24 * time.Hour
	chain = chain.Import(exportEdited(t, chain, func(state app.GenesisState) {
		replaceAccount(t, state, alice.Address, func(plain *authtypes.BaseAccount) authtypes.GenesisAccount {
			account, err := vestingtypes.NewContinuousVestingAccount(plain, testapp.Stake(all), start.Add(day).Unix(), start.Add(5*day).Unix())
			require.NoError(t, err)
			return account
		})
	}))
	send := func(amount int64) error {
		_, err := chain.Deliver(alice, banktypes.NewMsgSend(alice.Address, bob.Address, testapp.Stake(amount)))
		return err
	}
	require.ErrorIs(t, send(1), sdkerrors.ErrInsufficientFunds)
	chain.MustDeliver(alice, stakingtypes.NewMsgDelegate(alice.String(), chain.Validator().String(), testapp.Stake(all / 10)[0]))

	chain.NextBlock(start.Add(2 * day).Sub(chain.Now()))
	chain = chain.ExportImport()
	require.ErrorIs(t, send(all/4+all/1000), sdkerrors.ErrInsufficientFunds)
	require.NoError(t, send(all/4))
}

func TestGovernanceCannotMakeTheSupplyDoubleInEachBlock(t *testing.T) {
	chain := testapp.New(t)
	params := minttypes.DefaultParams()
	params.InflationMin, params.InflationMax, params.BlocksPerYear = math.LegacyOneDec(), math.LegacyOneDec(), 1
	require.False(t, chain.PassProposal(&minttypes.MsgUpdateParams{Authority: testapp.Governance(), Params: params}))
}

func TestAnAccountOfMintThatMayNotMintDoesNotHaltTheChain(t *testing.T) {
	chain := testapp.New(t)
	chain = chain.Import(exportEdited(t, chain, func(state app.GenesisState) {
		delete(state, minttypes.ModuleName)
		replaceAccount(t, state, mintAccount, func(plain *authtypes.BaseAccount) authtypes.GenesisAccount {
			return authtypes.NewModuleAccount(plain, minttypes.ModuleName)
		})
	}))
	require.True(t, chain.PassProposal(&minttypes.MsgUpdateParams{Authority: testapp.Governance(), Params: minttypes.DefaultParams()}))
	require.NotPanics(t, func() { chain.NextBlock(time.Second) })
}

func TestAnIncompleteVestingAccountIsRefusedWithAnError(t *testing.T) {
	state := app.DefaultGenesisState()
	var auth map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(state[authtypes.ModuleName], &auth))
	auth["accounts"] = []byte(`[{"@type":"/cosmos.vesting.v1beta1.ContinuousVestingAccount","start_time":"1"}]`)
	var err error
	state[authtypes.ModuleName], err = json.Marshal(auth)
	require.NoError(t, err)
	require.ErrorContains(t, state.Validate(), "a record that is incomplete")
}
