package app_test

import (
	"strings"
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestSendInEitherSignMode(t *testing.T) {
	chain := testapp.New(t)
	alice, carol := chain.Accounts[0], testapp.NewAccount("carol")
	require.True(t, strings.HasPrefix(alice.String(), "wow1"))

	for _, mode := range []signing.SignMode{signing.SignMode_SIGN_MODE_DIRECT, signing.SignMode_SIGN_MODE_LEGACY_AMINO_JSON} {
		tx := testapp.NewTx(alice, banktypes.NewMsgSend(alice.Address, carol.Address, testapp.Stake(5)))
		tx.SignMode = mode
		require.NoError(t, chain.DeliverBlock(tx)[0].Err, mode)
	}
	require.EqualValues(t, 10, chain.Balance(carol.Address, app.NativeDenom).Int64())
}

func TestEveryModuleAccountExistsAndRefusesPlainSends(t *testing.T) {
	chain := testapp.New(t)
	alice := chain.Accounts[0]
	accounts := chain.App.AccountKeeper.GetModulePermissions()
	require.Contains(t, accounts, govtypes.ModuleName)

	for name := range accounts {
		address := authtypes.NewModuleAddress(name)
		require.IsType(t, &authtypes.ModuleAccount{}, chain.App.AccountKeeper.GetAccount(chain.Context(), address), name)
		_, err := chain.Deliver(alice, banktypes.NewMsgSend(alice.Address, address, testapp.Stake(1)))
		require.ErrorIs(t, err, sdkerrors.ErrUnauthorized, name)
	}
}

func TestDelegatorEarnsFeesAndGetsItsStakeBack(t *testing.T) {
	chain := testapp.New(t)
	alice, validator := chain.Accounts[0], chain.Validator().String()
	stake := delegateAndEarn(t, chain, alice)

	result := chain.MustDeliver(alice, distrtypes.NewMsgWithdrawDelegatorReward(alice.String(), validator))
	// Half of the fee, less the community tax of 2%.
	require.Equal(t, "490ustake", testapp.Response[*distrtypes.MsgWithdrawDelegatorRewardResponse](t, result).Amount.String())

	chain.MustDeliver(alice, stakingtypes.NewMsgUndelegate(alice.String(), validator, stake))
	chain.NextBlock(stakingtypes.DefaultUnbondingTime)
	require.Equal(t, testapp.InitialStake+490, chain.Balance(alice.Address, app.NativeDenom).Int64())
}

// delegateAndEarn gives delegator half of the validator's stake, and has someone pay a fee of 1,000.
func delegateAndEarn(t *testing.T, chain *testapp.Chain, delegator testapp.Account) (stake sdk.Coin) {
	t.Helper()
	stake, payer := testapp.Stake(100_000_000)[0], chain.Accounts[7]
	chain.MustDeliver(delegator, stakingtypes.NewMsgDelegate(delegator.String(), chain.Validator().String(), stake))
	tx := testapp.NewTx(payer, banktypes.NewMsgSend(payer.Address, payer.Address, testapp.Stake(1)))
	tx.Fee = testapp.Stake(1000)
	require.NoError(t, chain.DeliverBlock(tx)[0].Err)
	chain.NextBlock(time.Second)
	return stake
}

func TestGovernanceChangesAParameter(t *testing.T) {
	chain := testapp.New(t)
	params := authtypes.DefaultParams()
	params.MaxMemoCharacters = 7
	change := &authtypes.MsgUpdateParams{Authority: authtypes.NewModuleAddress(govtypes.ModuleName).String(), Params: params}
	proposal, err := govv1.NewMsgSubmitProposal(
		[]sdk.Msg{change}, testapp.Stake(10_000_000), chain.ValidatorAccount.String(), "", "Shorter memos", "Seven is enough.", false)
	require.NoError(t, err)

	id := testapp.Response[*govv1.MsgSubmitProposalResponse](t, chain.MustDeliver(chain.ValidatorAccount, proposal)).ProposalId
	chain.MustDeliver(chain.ValidatorAccount, govv1.NewMsgVote(chain.ValidatorAccount.Address, id, govv1.OptionYes, ""))
	chain.NextBlock(govv1.DefaultPeriod)

	require.Equal(t, params, chain.App.AccountKeeper.GetParams(chain.Context()))
}

func TestDefaultGenesisUsesTheNativeCoin(t *testing.T) {
	state := app.DefaultGenesisState()
	require.NoError(t, state.Validate())
	for _, name := range []string{stakingtypes.ModuleName, govtypes.ModuleName} {
		require.Contains(t, string(state[name]), `"ustake"`, name)
		require.NotContains(t, string(state[name]), `"stake"`, name)
	}
	metadata := banktypes.GetGenesisStateFromAppState(app.DefaultEncoding().Codec, state).DenomMetadata[0]
	require.Equal(t, "STAKE", metadata.Symbol)
	require.EqualValues(t, 6, metadata.DenomUnits[1].Exponent)
}

func TestEveryMessageNamesItsSigner(t *testing.T) {
	require.NoError(t, app.DefaultEncoding().Registry.SigningContext().Validate())
}
