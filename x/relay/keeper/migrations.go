package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// Migrator brings the store of an earlier release up to date.
type Migrator struct{ k *Keeper }

// NewMigrator returns the keeper's migrations.
func NewMigrator(k *Keeper) Migrator { return Migrator{k} }

// Migrate1to2 indexes the unproven commitments, and starts the pauses of deep backtracks.
func (m Migrator) Migrate1to2(ctx sdk.Context) error {
	var unproven []heightKey
	if err := m.k.history.Walk(ctx, nil, func(key heightKey, commitment types.Commitment) (bool, error) {
		if !commitment.Proven {
			unproven = append(unproven, key)
		}
		return false, nil
	}); err != nil {
		return err
	}
	if err := modkit.ImportEach(ctx, unproven, m.k.unproven.Set); err != nil {
		return err
	}
	var submissions []types.Submission
	if err := modkit.ExportValues(ctx, m.k.submissions, &submissions); err != nil {
		return err
	}
	return modkit.ImportEach(ctx, submissions, m.k.pauseIfDeep)
}

// pauseIfDeep starts the pause of a deep backtrack, which had none in format 1.
func (k *Keeper) pauseIfDeep(ctx context.Context, submission types.Submission) error {
	if submission.Kind != types.KindDeepBacktrack {
		return nil
	}
	r, err := k.load(ctx, submission.RelayId)
	if err != nil {
		return err
	}
	return r.save(ctx)
}
