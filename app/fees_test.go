package app_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestOnlyTheNativeCoinReachesTheRewards(t *testing.T) {
	other := sdk.NewInt64Coin("uother", 1000)
	chain := testapp.New(t, testapp.WithCoins(other))
	payer := chain.Accounts[0]
	ways := func(coins sdk.Coins) map[string]testapp.Tx {
		fund := distrtypes.NewMsgFundCommunityPool(coins, payer.String())
		return map[string]testapp.Tx{
			"a fee":              {Signer: payer, Fee: coins, Msgs: []sdk.Msg{banktypes.NewMsgSend(payer.Address, payer.Address, testapp.Stake(1))}},
			"the community pool": testapp.NewTx(payer, fund),
			"through authz":      testapp.NewTx(payer, new(authz.NewMsgExec(payer.Address, []sdk.Msg{fund}))),
			"a validator's pool": testapp.NewTx(payer, distrtypes.NewMsgDepositValidatorRewardsPool(payer.String(), chain.Validator().String(), coins)),
		}
	}
	for way, tx := range ways(testapp.Stake(5).Add(other)) {
		require.ErrorContains(t, chain.DeliverBlock(tx)[0].Err, "paid in ustake alone, not in uother", way)
	}
	for way, tx := range ways(testapp.Stake(5)) {
		require.NoError(t, chain.DeliverBlock(tx)[0].Err, way)
	}
	chain.NextBlock(time.Second)
	pool := authtypes.NewModuleAddress(distrtypes.ModuleName)
	require.Equal(t, testapp.Stake(20), chain.App.BankKeeper.GetAllBalances(chain.Context(), pool))

	require.False(t, chain.PassProposal(&relaytypes.MsgUpdateParams{Authority: testapp.Governance(), Params: relaytypes.Params{CreationFee: other}}))
	require.False(t, chain.PassProposal(&bridgetypes.MsgUpdateParams{Authority: testapp.Governance(), Params: bridgetypes.Params{CreationFee: other}}))
}
