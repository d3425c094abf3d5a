package app_test

import (
	"testing"
	"time"

	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestImportedChainCarriesOn(t *testing.T) {
	chain := testapp.New(t)
	alice := chain.Accounts[0]
	delegateAndEarn(t, chain, alice)

	imported := chain.ExportImport()
	chain.NextBlock(0)

	require.Equal(t, chain.Height(), imported.Height())
	require.Equal(t, chain.Now(), imported.Now())
	for _, store := range []string{authtypes.StoreKey, banktypes.StoreKey, distrtypes.StoreKey} {
		require.NotEmpty(t, chain.DumpStore(store), store)
		require.Equal(t, chain.DumpStore(store), imported.DumpStore(store), store)
	}
	imported.MustDeliver(alice, distrtypes.NewMsgWithdrawDelegatorReward(alice.String(), chain.Validator().String()))
}

func TestExportForZeroHeightPaysRewardsAndForgetsHeights(t *testing.T) {
	chain := testapp.New(t)
	alice, bob, validator := chain.Accounts[0], chain.Accounts[1], chain.Validator().String()
	stake := delegateAndEarn(t, chain, alice)
	chain.MustDeliver(bob,
		stakingtypes.NewMsgDelegate(bob.String(), validator, stake),
		stakingtypes.NewMsgUndelegate(bob.String(), validator, stake))
	before := chain.Balance(alice.Address, app.NativeDenom)

	genesis, err := chain.App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	imported := chain.Import(genesis)

	require.EqualValues(t, 1, imported.Height())
	require.Equal(t, before, chain.Balance(alice.Address, app.NativeDenom), "the export changed the old chain")
	require.Equal(t, before.AddRaw(490), imported.Balance(alice.Address, app.NativeDenom))
	imported.MustDeliver(bob, stakingtypes.NewMsgCancelUnbondingDelegation(bob.String(), validator, 1, stake))
	imported.MustDeliver(alice, stakingtypes.NewMsgUndelegate(alice.String(), validator, stake))
}

func TestExportOfAnEarlierBlockHasItsStateAndTime(t *testing.T) {
	chain := testapp.New(t)
	alice, carol := chain.Accounts[0], testapp.NewAccount("carol")
	chain.NextBlock(time.Hour)
	then := chain.Now()
	chain.MustDeliver(alice, banktypes.NewMsgSend(alice.Address, carol.Address, testapp.Stake(1)))

	genesis, err := chain.App.Export(app.ExportOptions{Height: 2})
	require.NoError(t, err)
	require.EqualValues(t, 3, genesis.InitialHeight)
	require.Equal(t, then, genesis.GenesisTime)
	require.EqualValues(t, app.BlockGasLimit, genesis.Consensus.Params.Block.MaxGas)
	require.Contains(t, string(genesis.AppState), alice.String())
	require.NotContains(t, string(genesis.AppState), carol.String())

	_, err = chain.App.Export(app.ExportOptions{Height: 4})
	require.ErrorContains(t, err, "no block at height 4")
}
