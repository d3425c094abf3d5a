package keeper

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// InitGenesis loads a valid genesis state and restarts the clocks where they stood.
func (k *Keeper) InitGenesis(ctx context.Context, genesis *types.GenesisState) error {
	return errors.Join(
		k.clock.Resume(ctx, genesis.HostHeight),
		k.count.Set(ctx, uint64(len(genesis.Disputes))),
		modkit.ImportEach(ctx, genesis.Disputes, k.importDispute),
		modkit.ImportEach(ctx, genesis.Moves, k.addMove),
	)
}

func (k *Keeper) importDispute(ctx context.Context, dispute types.Dispute) error {
	if _, err := k.judgeOf(dispute); err != nil && dispute.Phase != types.PhaseOver {
		return err
	}
	return k.store(ctx, dispute, nil)
}

// ExportGenesis returns the module's state.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	now, err := k.clock.Now(ctx)
	genesis := &types.GenesisState{HostHeight: now.Height}
	return genesis, errors.Join(err, modkit.ExportValues(ctx, k.disputes, &genesis.Disputes), modkit.ExportValues(ctx, k.moves, &genesis.Moves))
}
