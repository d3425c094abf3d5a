package app_test

import (
	"testing"

	"cosmossdk.io/log"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestChainHaltsForAnUpgradeUntilTheBinaryKnowsIt(t *testing.T) {
	genesis, err := testapp.New(t).App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	db, home := dbm.NewMemDB(), t.TempDir()
	open := func() *app.App {
		opened, err := app.New(log.NewNopLogger(), db, app.Options{Home: home}, baseapp.SetChainID(genesis.ChainID))
		require.NoError(t, err)
		return opened
	}
	runBlock := func(binary *app.App) error {
		block := &abci.RequestFinalizeBlock{Height: binary.LastBlockHeight() + 1, Time: genesis.GenesisTime}
		if _, err := binary.FinalizeBlock(block); err != nil {
			return err
		}
		_, err := binary.Commit()
		return err
	}

	old := open()
	_, err = old.InitChain(&abci.RequestInitChain{
		ChainId:         genesis.ChainID,
		ConsensusParams: new(genesis.Consensus.Params.ToProto()),
		AppStateBytes:   genesis.AppState,
	})
	require.NoError(t, err)
	require.NoError(t, old.UpgradeKeeper.ScheduleUpgrade(old.NewContext(false), upgradetypes.Plan{Name: "v2", Height: 2}))
	require.NoError(t, runBlock(old))
	require.ErrorContains(t, runBlock(old), `UPGRADE "v2" NEEDED`)

	app.KnowUpgrade(t, "v2")
	upgraded := open()
	require.NoError(t, runBlock(upgraded))
	done, err := upgraded.UpgradeKeeper.GetDoneHeight(upgraded.NewContext(true), "v2")
	require.NoError(t, err)
	require.EqualValues(t, 2, done)
}
