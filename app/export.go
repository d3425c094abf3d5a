package app

import (
	"errors"
	"fmt"

	"cosmossdk.io/store/rootmulti"
	upgradetypes "cosmossdk.io/x/upgrade/types"
	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"
	cmttypes "github.com/cometbft/cometbft/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/cosmos/cosmos-sdk/x/staking"
)

// ExportOptions choose what Export writes. The zero value continues the chain from its last block.
type ExportOptions struct {
	// Height is the block whose state is exported; 0 means the last.
	Height int64
	// ForZeroHeight prepares the state for a chain whose heights start again at 1.
	ForZeroHeight bool
}

// Export returns the genesis of a chain that carries on from a committed block. Its genesis time is
// that block's time, so the clock that deadlines run on never goes back. The app is left unchanged.
func (app *App) Export(opts ExportOptions) (*genutiltypes.AppGenesis, error) {
	ctx, err := app.contextAt(opts.Height)
	if err != nil {
		return nil, err
	}
	// An earlier release may have written the state, and the genesis must be in this release's format.
	versions, err := app.UpgradeKeeper.GetModuleVersionMap(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := app.migrate(ctx, upgradetypes.Plan{}, versions); err != nil {
		return nil, fmt.Errorf("migrate the state: %w", err)
	}
	initialHeight := ctx.BlockHeight() + 1
	if opts.ForZeroHeight {
		initialHeight = 1
		if err := app.resetHeights(ctx); err != nil {
			return nil, fmt.Errorf("prepare the state for height zero: %w", err)
		}
	}

	state, err := app.modules.ExportGenesis(ctx, app.encoding.Codec)
	if err != nil {
		return nil, err
	}
	genesis, err := NewGenesis(app.ChainID(), state)
	if err != nil {
		return nil, err
	}
	genesis.GenesisTime = ctx.BlockTime()
	genesis.InitialHeight = initialHeight
	params := cmttypes.DefaultConsensusParams().Update(new(app.GetConsensusParams(ctx)))
	genesis.Consensus.Params = &params
	if genesis.Consensus.Validators, err = staking.WriteValidators(ctx, app.StakingKeeper); err != nil {
		return nil, fmt.Errorf("export the validators: %w", err)
	}
	return genesis, nil
}

// contextAt returns a scratch copy of the state after the given block, or after the last if 0.
func (app *App) contextAt(height int64) (sdk.Context, error) {
	last := app.LastBlockHeight()
	switch {
	case last == 0:
		return sdk.Context{}, errors.New("the chain has no block yet")
	case height < 0 || height > last:
		return sdk.Context{}, fmt.Errorf("no block at height %d: the last is %d", height, last)
	case height == 0:
		height = last
	}
	root, ok := app.CommitMultiStore().(*rootmulti.Store)
	if !ok {
		return sdk.Context{}, fmt.Errorf("cannot export from a %T", app.CommitMultiStore())
	}
	commit, err := root.GetCommitInfo(height)
	if err != nil {
		return sdk.Context{}, fmt.Errorf("read the commit at height %d: %w", height, err)
	}
	stores, err := root.CacheMultiStoreWithVersion(height)
	if err != nil {
		return sdk.Context{}, fmt.Errorf("load the state at height %d, which may be pruned: %w", height, err)
	}
	header := cmtproto.Header{ChainID: app.ChainID(), Height: height, Time: commit.Timestamp}
	return sdk.NewContext(stores, header, false, app.Logger()), nil
}
