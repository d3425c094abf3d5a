package app_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"cosmossdk.io/log"
	"cosmossdk.io/store/metrics"
	"cosmossdk.io/store/rootmulti"
	storetypes "cosmossdk.io/store/types"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/cosmos/cosmos-sdk/x/authz"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

// upgradeHome is a node's files, which one app after another opens.
type upgradeHome struct {
	t       *testing.T
	genesis *genutiltypes.AppGenesis
	db      dbm.DB
	dir     string
	skip    map[int64]bool
}

func newUpgradeHome(t *testing.T) upgradeHome {
	genesis, err := testapp.New(t).App.Export(app.ExportOptions{ForZeroHeight: true})
	require.NoError(t, err)
	return upgradeHome{t: t, genesis: genesis, db: dbm.NewMemDB(), dir: t.TempDir()}
}

func (h upgradeHome) open() (*app.App, error) {
	return app.New(log.NewNopLogger(), h.db, app.Options{Home: h.dir, SkipUpgradeHeights: h.skip}, baseapp.SetChainID(h.genesis.ChainID))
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

// runBlockThen ends the next block with an edit of the state.
func (h upgradeHome) runBlockThen(binary *app.App, edit func(sdk.Context) error) {
	height := binary.LastBlockHeight() + 1
	_, err := binary.FinalizeBlock(&abci.RequestFinalizeBlock{Height: height, Time: h.genesis.GenesisTime})
	require.NoError(h.t, err)
	require.NoError(h.t, edit(binary.NewUncachedContext(false, cmtproto.Header{Height: height})))
	_, err = binary.Commit()
	require.NoError(h.t, err)
}

// leaveEarlierStores runs block 1, and leaves what an earlier release would have: a store that needs a
// migration, and the plans.
func (h upgradeHome) leaveEarlierStores(plans ...upgradetypes.Plan) {
	old := h.start()
	h.runBlockThen(old, func(ctx sdk.Context) error {
		for _, plan := range plans {
			require.NoError(h.t, old.UpgradeKeeper.ScheduleUpgrade(ctx, plan))
		}
		return old.UpgradeKeeper.SetModuleVersionMap(ctx, module.VersionMap{authz.ModuleName: 1})
	})
}

// requireUpgradesAt opens the home, and expects its next block to apply the upgrade.
func (h upgradeHome) requireUpgradesAt(name string, height int64) {
	for range 2 {
		upgraded, err := h.open()
		require.NoError(h.t, err)
		require.NoError(h.t, upgraded.CheckCanRun(h.dir))
		require.NoError(h.t, h.runBlock(upgraded))
		require.NoError(h.t, h.runBlock(upgraded))
		done, err := upgraded.UpgradeKeeper.GetDoneHeight(upgraded.NewContext(true), name)
		require.NoError(h.t, err)
		require.Equal(h.t, height, done)
	}
}

func TestEarlierStoresAreReadButRunNoBlockBeforeTheirUpgrade(t *testing.T) {
	for name, test := range map[string]struct {
		plans []upgradetypes.Plan
		skip  map[int64]bool
	}{
		"no plan":         {},
		"a later height":  {plans: []upgradetypes.Plan{{Name: "v2", Height: 3}}},
		"another upgrade": {plans: []upgradetypes.Plan{{Name: "other", Height: 2}}},
		"a skipped plan":  {plans: []upgradetypes.Plan{{Name: "v2", Height: 2}}, skip: map[int64]bool{2: true}},
	} {
		t.Run(name, func(t *testing.T) {
			home := newUpgradeHome(t)
			home.leaveEarlierStores(test.plans...)
			home.skip = test.skip
			opened, err := home.open()
			require.NoError(t, err)
			_, err = opened.Export(app.ExportOptions{})
			require.NoError(t, err)

			const refusal = "the store of x/authz is of format 1, and this wowd needs 2: run the earlier one until it halts"
			require.ErrorContains(t, opened.CheckCanRun(home.dir), refusal)
			require.ErrorContains(t, home.runBlock(opened), refusal)
		})
	}
}

func TestEarlierStoresAreUpgradedAtTheHeightOfThePlan(t *testing.T) {
	home := newUpgradeHome(t)
	home.leaveEarlierStores(upgradetypes.Plan{Name: "v2", Height: 2})
	home.requireUpgradesAt("v2", 2)
}

func TestAHomeThatNeedsNoVoteIsUpgradedInItsNextBlock(t *testing.T) {
	for _, plans := range [][]upgradetypes.Plan{nil, {{Name: "v2", Height: 3}}} {
		home := newUpgradeHome(t)
		home.leaveEarlierStores(plans...)
		require.NoError(t, os.WriteFile(filepath.Join(home.dir, app.UpgradeWithoutVoteFile), nil, 0o600))
		home.requireUpgradesAt("v2", 2)
	}
}

func TestAChainThatBeganUnderAnUpgradeDoesNotHaltForIt(t *testing.T) {
	home := newUpgradeHome(t)
	chain := home.start()
	home.runBlockThen(chain, func(ctx sdk.Context) error {
		return chain.UpgradeKeeper.ScheduleUpgrade(ctx, upgradetypes.Plan{Name: "v2", Height: 3})
	})
	for range 3 {
		require.NoError(t, home.runBlock(chain))
	}
	_, err := chain.UpgradeKeeper.GetUpgradePlan(chain.NewContext(true))
	require.ErrorIs(t, err, upgradetypes.ErrNoUpgradePlanFound)
}

// dropStore commits the next version of the database without a store, as if a later release added it.
func (h upgradeHome) dropStore(name string) {
	root := rootmulti.NewStore(h.db, log.NewNopLogger(), metrics.NewNoOpMetrics())
	last, err := root.GetCommitInfo(root.LastCommitID().Version)
	require.NoError(h.t, err)
	for _, store := range last.StoreInfos {
		if store.Name != name {
			root.MountStoreWithDB(storetypes.NewKVStoreKey(store.Name), storetypes.StoreTypeIAVL, nil)
		}
	}
	require.NoError(h.t, root.LoadLatestVersion())
	root.Commit()

	leftovers, err := dbm.IteratePrefix(h.db, []byte("s/k:"+name+"/"))
	require.NoError(h.t, err)
	batch := h.db.NewBatch()
	for ; leftovers.Valid(); leftovers.Next() {
		require.NoError(h.t, batch.Delete(leftovers.Key()))
	}
	require.NoError(h.t, errors.Join(leftovers.Close(), batch.Write()))
}

func TestAnUpgradeAddsAStore(t *testing.T) {
	home, plan := newUpgradeHome(t), upgradetypes.Plan{Name: "next", Height: 3}
	home.leaveEarlierStores(plan)
	old, err := home.open()
	require.NoError(t, err)
	require.NoError(t, old.UpgradeKeeper.DumpUpgradeInfoToDisk(plan.Height, plan))
	home.dropStore(authz.ModuleName)
	_, err = home.open()
	require.ErrorContains(t, err, "version of store authz mismatch")

	app.KnowUpgrade(t, plan.Name, authz.ModuleName)
	home.requireUpgradesAt(plan.Name, plan.Height)
}

func TestChainHaltsForAnUpgradeUntilTheBinaryKnowsIt(t *testing.T) {
	home := newUpgradeHome(t)
	old := home.start()
	home.runBlockThen(old, func(ctx sdk.Context) error {
		// The app has seen by now that its stores are current, so only the later binary finds this one behind.
		return errors.Join(
			old.UpgradeKeeper.SetModuleVersionMap(ctx, module.VersionMap{authz.ModuleName: 1}),
			old.UpgradeKeeper.ScheduleUpgrade(ctx, upgradetypes.Plan{Name: "next", Height: 2}))
	})
	require.ErrorContains(t, home.runBlock(old), `UPGRADE "next" NEEDED`)

	t.Run("a later binary", func(t *testing.T) {
		app.KnowUpgrade(t, "next")
		later := home
		later.t = t
		later.requireUpgradesAt("next", 2)
	})
	_, err := home.open()
	require.ErrorContains(t, err, `upgraded to "next" at height 2, by a later wowd`)
}
