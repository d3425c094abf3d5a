package keeper

import (
	"context"
)

// timersPerBlock bounds the end-of-block work of each kind. The rest waits for the next block.
const timersPerBlock = 100

// EndBlock accepts the submissions whose windows are over, ends the contests that nobody took over, and
// forgets expired evidence.
func (k *Keeper) EndBlock(ctx context.Context) error {
	now, err := k.Now(ctx)
	if err != nil {
		return err
	}
	if err := k.windows.RunDue(ctx, now, timersPerBlock, k.accept); err != nil {
		return err
	}
	if err := k.takeovers.RunDue(ctx, now, timersPerBlock, k.expireTakeover); err != nil {
		return err
	}
	return k.expiries.RunDue(ctx, now, timersPerBlock, k.expireEvidence)
}
