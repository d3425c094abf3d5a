package app

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

const (
	// genesisFormat goes up when an older binary would misread a genesis of this one. Format 2 only
	// adds optional fields and an optional section, x/mint's, so format 1 needs no conversion.
	genesisFormat = 2
	// formatSection is the key of the format number, beside the modules' keys. A genesis without it has format
	// 1.
	formatSection = "format"
)

type formatInfo struct {
	Version uint64 `json:"version"`
}

// withFormat returns a copy of the state that names its format.
func (state GenesisState) withFormat() GenesisState {
	stamped := GenesisState{formatSection: fmt.Appendf(nil, `{"version":%d}`, genesisFormat)}
	maps.Copy(stamped, state)
	return stamped
}

// CheckFormat refuses a genesis that has a later format, a section that no module would read, or a number that
// is not in plain decimal.
func (state GenesisState) CheckFormat() error {
	var info formatInfo
	if raw, named := state[formatSection]; named {
		if err := json.Unmarshal(raw, &info); err != nil {
			return fmt.Errorf("read the format of the genesis: %w", err)
		}
	}
	if info.Version > genesisFormat {
		return fmt.Errorf("the genesis is of format %d, from a later wowd: run that one", info.Version)
	}
	modules := ModuleBasics()
	for _, name := range slices.Sorted(maps.Keys(state)) {
		if _, known := modules[name]; !known && name != formatSection {
			return fmt.Errorf("the genesis has a section %.50q, and this wowd has no such module", name)
		}
	}
	return state.checkNumbers()
}

// checkStoreFormats refuses a database that a later release has written. x/upgrade checks only when a block
// runs, so queries, exports and snapshots would go unchecked.
func (app *App) checkStoreFormats() error {
	if app.LastBlockHeight() == 0 {
		return nil
	}
	ctx := app.lastState()
	applied, height, err := app.UpgradeKeeper.GetLastCompletedUpgrade(ctx)
	if err != nil {
		return err
	}
	if applied != "" && !app.UpgradeKeeper.HasHandler(applied) {
		return fmt.Errorf("the chain was upgraded to %q at height %d, by a later wowd: run that one", applied, height)
	}
	_, err = app.outdatedStore(ctx)
	return err
}

// lastState returns a context for reading the last block's state before the app has started.
func (app *App) lastState() sdk.Context {
	return app.NewContextLegacy(true, cmtproto.Header{Height: app.LastBlockHeight()})
}

// outdatedStore describes a store that needs a migration, or returns "" if none does. It fails if a store has a
// later format than this binary knows.
func (app *App) outdatedStore(ctx sdk.Context) (outdated string, err error) {
	stored, err := app.UpgradeKeeper.GetModuleVersionMap(ctx)
	if err != nil {
		return "", err
	}
	known := app.modules.GetVersionMap()
	for _, name := range slices.Sorted(maps.Keys(known)) {
		switch version := stored[name]; {
		case version > known[name]:
			return "", fmt.Errorf("the store of x/%s is of format %d, from a later wowd: run that one", name, version)
		case version < known[name]:
			outdated = fmt.Sprintf("the store of x/%s is of format %d, and this wowd needs %d", name, version, known[name])
		}
	}
	return outdated, nil
}
