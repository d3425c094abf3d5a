package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	storetypes "cosmossdk.io/store/types"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
)

// UpgradeWithoutVoteFile is the path, in a node's home, of a file whose presence makes the node upgrade
// earlier stores in its next block. It suits only a chain that has no other node, such as a devnet.
const UpgradeWithoutVoteFile = "data/upgrade-without-vote"

// chainUpgrade is a change of software that governance can schedule by name. It changes the stores
// as listed and then runs the modules' migrations. It must raise some module's ConsensusVersion, since
// only that tells a chain that needs it from one that began under its rules.
type chainUpgrade struct {
	name   string
	stores storetypes.StoreUpgrades
}

// upgrades lists every upgrade that this binary can apply or has to know as applied, oldest first.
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
	return app.modules.RunMigrations(ctx, app.configurator, from)
}

func upgradesWithoutVote(home string) bool {
	_, err := os.Stat(filepath.Join(home, UpgradeWithoutVoteFile))
	return home != "" && err == nil
}

// CheckCanRun says why the node in home cannot run its next block: its stores are of an earlier
// release, and the upgrade is not due. The block would fail too, but only after the node had voted for it.
func (app *App) CheckCanRun(home string) error {
	if app.LastBlockHeight() == 0 || upgradesWithoutVote(home) {
		return nil
	}
	ctx := app.lastState()
	earlier, err := app.earlierStore(ctx)
	if err != nil || earlier == "" {
		return err
	}
	return app.checkUpgradeIsDue(ctx, app.LastBlockHeight()+1, earlier)
}

// checkUpgradeIsDue fails with the complaint about an earlier store, unless the block at height migrates it.
func (app *App) checkUpgradeIsDue(ctx sdk.Context, height int64, earlier string) error {
	plan, err := app.knownPlan(ctx)
	if err != nil || plan != nil && plan.ShouldExecute(height) && !app.UpgradeKeeper.IsSkipHeight(height) {
		return err
	}
	return fmt.Errorf("%s: run the earlier one until it halts for the upgrade", earlier)
}

// knownPlan returns the scheduled upgrade, or nil if there is none that this binary knows.
func (app *App) knownPlan(ctx sdk.Context) (*upgradetypes.Plan, error) {
	switch plan, err := app.UpgradeKeeper.GetUpgradePlan(ctx); {
	case err == nil && app.UpgradeKeeper.HasHandler(plan.Name):
		return &plan, nil
	case errors.Is(err, upgradetypes.ErrNoUpgradePlanFound):
		return nil, nil
	default:
		return nil, err
	}
}

// upgradeGate runs ahead of x/upgrade in each block, and lets no block run on the stores of an earlier
// release. A check at the start would miss the stores that state sync brings.
type upgradeGate struct {
	app         *App
	latest      string
	withoutVote bool
	next        sdk.PreBlocker
	// current says that the stores have been seen to be of this release.
	current bool
}

func (g *upgradeGate) preBlock(ctx sdk.Context, req *abci.RequestFinalizeBlock) (*sdk.ResponsePreBlock, error) {
	// What the gate reads depends on when the node started, so it must not count as gas.
	if err := g.admit(ctx.WithGasMeter(storetypes.NewInfiniteGasMeter())); err != nil {
		return nil, err
	}
	return g.next(ctx, req)
}

func (g *upgradeGate) admit(ctx sdk.Context) error {
	if !g.current {
		switch earlier, err := g.app.earlierStore(ctx); {
		case err != nil:
			return err
		case earlier != "" && g.withoutVote:
			return g.app.UpgradeKeeper.ScheduleUpgrade(ctx, upgradetypes.Plan{Name: g.latest, Height: ctx.BlockHeight()})
		case earlier != "":
			return g.app.checkUpgradeIsDue(ctx, ctx.BlockHeight(), earlier)
		}
		g.current = true
	}
	// A chain that began under an upgrade's rules has no record of it, so governance can still schedule
	// it. x/upgrade would then halt for good, asking for an earlier binary that cannot read the stores.
	plan, err := g.app.knownPlan(ctx)
	if err != nil || plan == nil {
		return err
	}
	ctx.Logger().Info("dropping the plan of an upgrade whose rules are already in force", "name", plan.Name)
	return g.app.UpgradeKeeper.ClearUpgradePlan(ctx)
}
