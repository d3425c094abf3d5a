package app

import (
	"maps"
	"slices"
	"testing"

	"cosmossdk.io/log"
	storetypes "cosmossdk.io/store/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/stretchr/testify/require"
)

func TestModuleBasicsListEveryModule(t *testing.T) {
	app, err := New(log.NewNopLogger(), dbm.NewMemDB(), Options{})
	require.NoError(t, err)
	require.ElementsMatch(t, app.modules.ModuleNames(), slices.Collect(maps.Keys(ModuleBasics())))
}

// KnowUpgrade makes the apps built during the test know the named upgrade, as a newer binary would.
func KnowUpgrade(t *testing.T, name string, addedStores ...string) {
	t.Helper()
	before := upgrades
	upgrades = append(slices.Clone(before), chainUpgrade{name: name, stores: storetypes.StoreUpgrades{Added: addedStores}})
	t.Cleanup(func() { upgrades = before })
}
