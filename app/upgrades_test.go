package app_test

import (
	"testing"

	"cosmossdk.io/log"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/testutil/testapp"
)

// upgradeHome is a node's files, which one app after another opens.
type upgradeHome struct {
	t       *testing.T
	genesis *genutiltypes.AppGenesis
	db      dbm.DB
	dir     string
}

func newUpgradeHome(t *testing.T) upgradeHome {
	genesis, err := testapp.New(t).App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	return upgradeHome{t, genesis, dbm.NewMemDB(), t.TempDir()}
}

func (h upgradeHome) open() (*app.App, error) {
	return app.New(log.NewNopLogger(), h.db, app.Options{Home: h.dir}, baseapp.SetChainID(h.genesis.ChainID))
}

// start loads the genesis. The first block is yet to run.
func (h upgradeHome) start() *app.App {
	started, err := h.open()
	require.NoError(h.t, err)
	_, err = started.InitChain(&abci.RequestInitChain{
		ChainId:         h.genesis.ChainID,
		ConsensusParams: new(h.genesis.Consensus.Params.ToProto()),
		AppStateBytes:   h.genesis.AppState,
	})
	require.NoError(h.t, err)
	return started
}

func (h upgradeHome) runBlock(binary *app.App) error {
	block := &abci.RequestFinalizeBlock{Height: binary.LastBlockHeight() + 1, Time: h.genesis.GenesisTime}
	if _, err := binary.FinalizeBlock(block); err != nil {
		return err
	}
	_, err := binary.Commit()
	return err
}

func TestChainHaltsForAnUpgradeUntilTheBinaryKnowsIt(t *testing.T) {
	home := newUpgradeHome(t)
	old := home.start()
	require.NoError(t, old.UpgradeKeeper.ScheduleUpgrade(old.NewContext(false), upgradetypes.Plan{Name: "v2", Height: 2}))
	require.NoError(t, home.runBlock(old))
	require.ErrorContains(t, home.runBlock(old), `UPGRADE "v2" NEEDED`)

	t.Run("a later binary", func(t *testing.T) {
		app.KnowUpgrade(t, "v2")
		upgraded, err := home.open()
		require.NoError(t, err)
		require.NoError(t, home.runBlock(upgraded))
		done, err := upgraded.UpgradeKeeper.GetDoneHeight(upgraded.NewContext(true), "v2")
		require.NoError(t, err)
		require.EqualValues(t, 2, done)
	})
	_, err := home.open()
	require.ErrorContains(t, err, `upgraded to "v2" at height 2, by a later wowd`)
}
