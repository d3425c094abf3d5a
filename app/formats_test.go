package app_test

import (
	"encoding/json"
	"testing"

	"cosmossdk.io/log"
	abci "github.com/cometbft/cometbft/abci/types"
	dbm "github.com/cosmos/cosmos-db"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestAGenesisNamesItsFormatAndALaterOneIsRefused(t *testing.T) {
	exported, err := testapp.New(t).App.Export(app.ExportOptions{})
	require.NoError(t, err)
	for want, edit := range map[string]func(app.GenesisState){
		"format 3, from a later wowd":    func(s app.GenesisState) { s["format"], s["bridge"] = []byte(`{"version":3}`), []byte(`{"new":1}`) },
		"read the format of the genesis": func(s app.GenesisState) { s["format"] = []byte(`"one"`) },
		`a section "evidence"`:           func(s app.GenesisState) { s["evidence"] = []byte(`{}`) },
	} {
		var state app.GenesisState
		require.NoError(t, json.Unmarshal(exported.AppState, &state))
		require.JSONEq(t, `{"version":2}`, string(state["format"]))
		edit(state)
		require.ErrorContains(t, state.Validate(), want)

		raw, err := json.Marshal(state)
		require.NoError(t, err)
		fresh, err := app.New(log.NewNopLogger(), dbm.NewMemDB(), app.Options{})
		require.NoError(t, err)
		_, err = fresh.InitChain(&abci.RequestInitChain{AppStateBytes: raw})
		require.ErrorContains(t, err, want)
	}
}

func TestAStoreOfALaterFormatIsRefused(t *testing.T) {
	for _, name := range []string{"challenge", "relay", "wowtoken", "bridge", "bank"} {
		home := newUpgradeHome(t)
		old := home.start()
		home.runBlockThen(old, func(ctx sdk.Context) error {
			return old.UpgradeKeeper.SetModuleVersionMap(ctx, module.VersionMap{name: 99})
		})
		_, err := home.open()
		require.ErrorContains(t, err, "the store of x/"+name+" is of format 99, from a later wowd")
	}
}
