package app

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	storetypes "cosmossdk.io/store/types"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// UpgradeWithoutVoteFile is a path in a node's home. If that file exists, the node upgrades an earlier
// release's stores in its next block, without a governance vote. This suits only a chain that has no other
// node, such as a devnet.
const UpgradeWithoutVoteFile = "data/upgrade-without-vote"

func upgradesWithoutVote(home string) bool {
	_, err := os.Stat(filepath.Join(home, UpgradeWithoutVoteFile))
	return home != "" && err == nil
}

// CheckCanRun fails if the node in home cannot run its next block, because its stores are from an earlier
// release and the upgrade is not due. The block would fail too, but only after the node had voted for it.
func (app *App) CheckCanRun(home string) error {
	if app.LastBlockHeight() == 0 || upgradesWithoutVote(home) {
		return nil
	}
	ctx := app.lastState()
	outdated, err := app.outdatedStore(ctx)
	if err != nil || outdated == "" {
		return err
	}
	return app.checkUpgradeIsDue(ctx, app.LastBlockHeight()+1, outdated)
}

// checkUpgradeIsDue fails unless the block at height migrates the stores. outdated describes the store that
// needs it.
func (app *App) checkUpgradeIsDue(ctx sdk.Context, height int64, outdated string) error {
	plan, err := app.knownPlan(ctx)
	if err != nil || plan != nil && plan.ShouldExecute(height) && !app.UpgradeKeeper.IsSkipHeight(height) {
		return err
	}
	return fmt.Errorf("%s: run the earlier one until it halts for the upgrade", outdated)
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

// upgradeGate runs before x/upgrade in each block, and keeps a block from running on the stores of an earlier
// release. A check at start-up alone would miss the stores that state sync brings.
type upgradeGate struct {
	app         *App
	latest      string
	withoutVote bool
	next        sdk.PreBlocker
	// current is set once the stores have been found to be in this release's format.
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
		switch outdated, err := g.app.outdatedStore(ctx); {
		case err != nil:
			return err
		case outdated != "" && g.withoutVote:
			return g.app.UpgradeKeeper.ScheduleUpgrade(ctx, upgradetypes.Plan{Name: g.latest, Height: ctx.BlockHeight()})
		case outdated != "":
			return g.app.checkUpgradeIsDue(ctx, ctx.BlockHeight(), outdated)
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
