package app

import (
	"context"
	"fmt"

	storetypes "cosmossdk.io/store/types"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	"github.com/cosmos/cosmos-sdk/types/module"
)

// chainUpgrade is a change of software that governance can schedule by name. It changes the stores as listed
// and then runs the modules' migrations. It must raise some module's ConsensusVersion, because that is the only
// way to tell a chain that needs the upgrade from one that began under its rules.
type chainUpgrade struct {
	name   string
	stores storetypes.StoreUpgrades
}

// upgrades lists, oldest first, every upgrade that this binary can apply or must recognise as applied.
var upgrades = []chainUpgrade{{name: "v2"}}

// setUpgrades registers the known upgrades. If the previous binary halted in home for one of them,
// it also arranges for the stores to change as the state loads.
func (app *App) setUpgrades(home string, known []chainUpgrade) error {
	var due upgradetypes.Plan
	if home != "" {
		var err error
		if due, err = app.UpgradeKeeper.ReadUpgradeInfoFromDisk(); err != nil {
			return fmt.Errorf("read the pending upgrade: %w", err)
		}
	}
	for _, u := range known {
		app.UpgradeKeeper.SetUpgradeHandler(u.name, app.migrate)
		if u.name == due.Name && !app.UpgradeKeeper.IsSkipHeight(due.Height) {
			app.SetStoreLoader(upgradetypes.UpgradeStoreLoader(due.Height, &u.stores))
		}
	}
	gate := &upgradeGate{app: app, latest: known[len(known)-1].name, withoutVote: upgradesWithoutVote(home), next: app.PreBlocker()}
	app.SetPreBlocker(gate.preBlock)
	return nil
}

func (app *App) migrate(ctx context.Context, _ upgradetypes.Plan, from module.VersionMap) (module.VersionMap, error) {
	if err := app.emptyUnexportableProposals(ctx); err != nil {
		return nil, err
	}
	return app.modules.RunMigrations(ctx, app.configurator, from)
}
