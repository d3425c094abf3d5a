package keeper

import (
	"context"
	"math"
	"time"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// These bound the pegs that one block looks at, and the deadlines that it acts on. The rest wait for the next.
	pegsWithDeadlinesPerBlock = 100
	deadlinesPerBlock         = 100
	// retryDelay postpones a deadline whose handling failed, so that it does not block the others.
	retryDelay = time.Hour
)

// EndBlock follows cuts of the history, then acts on deadlines that have passed.
func (k *Keeper) EndBlock(ctx context.Context) error {
	if err := k.followCuts(ctx); err != nil {
		return err
	}
	return k.runDeadlines(ctx)
}

// runDeadlines takes the pegs in turn, one deadline each, so that no peg's backlog holds up another. A peg with
// nothing due leaves the rotation, and uses none of the block's allowance.
func (k *Keeper) runDeadlines(ctx context.Context) error {
	pegs, err := k.nextPegsWithDeadlines(ctx)
	if err != nil {
		return err
	}
	for done := 0; done < deadlinesPerBlock && len(pegs) > 0; pegs = pegs[1:] {
		pegID := pegs[0]
		first, found, err := k.firstDeadlineFromPeg(ctx, pegID)
		if err != nil {
			return err
		}
		if !found || first.K1() != pegID {
			continue
		}
		if moved, err := k.tryDeadline(ctx, first); err != nil {
			return err
		} else if moved {
			done, pegs = done+1, append(pegs, pegID)
		}
	}
	return nil
}

// nextPegsWithDeadlines carries on from the peg at which the last block stopped, wrapping round.
func (k *Keeper) nextPegsWithDeadlines(ctx context.Context) (pegs []uint64, err error) {
	last, err := k.lastDeadlinePeg.Get(ctx)
	if err != nil {
		return nil, err
	}
	for len(pegs) < pegsWithDeadlinesPerBlock {
		next, found, err := k.firstDeadlineFromPeg(ctx, last+1)
		if err == nil && !found {
			next, found, err = k.firstDeadlineFromPeg(ctx, 0)
		}
		if err != nil || !found || len(pegs) > 0 && next.K1() == pegs[0] {
			return pegs, err
		}
		last, pegs = next.K1(), append(pegs, next.K1())
	}
	return pegs, k.lastDeadlinePeg.Set(ctx, last)
}

// firstDeadlineFromPeg returns the earliest deadline of that peg, or of the next that has one.
func (k *Keeper) firstDeadlineFromPeg(ctx context.Context, pegID uint64) (deadlineKey, bool, error) {
	from := collections.Join4(pegID, int64(math.MinInt64), false, uint64(0))
	return modkit.FirstKey(ctx, k.deadlines, new(collections.Range[deadlineKey]).StartInclusive(from))
}

// tryDeadline acts on a deadline if it has passed, and reports whether it has left the front of its peg's queue.
func (k *Keeper) tryDeadline(ctx context.Context, key deadlineKey) (moved bool, err error) {
	now := hostTime(ctx)
	if now.UnixNano() < key.K2() {
		return false, nil
	}
	waiting := subject{isWithdrawal: key.K3(), number: key.K4()}
	succeeded := modkit.Try(ctx, "bridge deadline", func(ctx context.Context) (err error) {
		if waiting.isWithdrawal {
			moved, err = k.expireWithdrawal(ctx, waiting.number)
		} else {
			moved, err = k.expireBridge(ctx, waiting.number)
		}
		return err
	})
	if !succeeded {
		if err := k.deadlines.Set(ctx, waiting.key(key.K1(), now.Add(retryDelay))); err != nil {
			return false, err
		}
	} else if !moved {
		return false, nil
	}
	// Saving the bridge or withdrawal has already removed this key, unless the key was that of a retry.
	return true, k.deadlines.Remove(ctx, key)
}

// expireBridge ends a registration or a notice, and reports false if that must wait.
func (k *Keeper) expireBridge(ctx context.Context, bridgeID uint64) (bool, error) {
	b, err := k.loadBridge(ctx, bridgeID)
	if err != nil || b.stored.deadline == nil {
		return true, err
	}
	if passed, err := k.hasPassed(ctx, b.peg, *b.stored.deadline); !passed || err != nil {
		return false, err
	}
	// The backstop passes even during a pause, but it must still not mint for a payment whose block was cut.
	if caughtUp, err := k.isCaughtUp(ctx, b.peg); !caughtUp || err != nil {
		return false, err
	}
	if b.Status == types.BridgeRegistered {
		err = k.endRegistration(ctx, b)
	} else {
		err = k.close(ctx, b)
	}
	if err != nil {
		return false, err
	}
	return true, k.saveBridge(ctx, b)
}

// expireWithdrawal gives the Hodler the escrow, and reports false if that must wait.
func (k *Keeper) expireWithdrawal(ctx context.Context, number uint64) (bool, error) {
	withdrawal, err := k.withdrawals.Get(ctx, number)
	if err != nil || withdrawal.Status != types.WithdrawalOpen {
		return true, err
	}
	b, err := k.loadBridge(ctx, withdrawal.BridgeId)
	if err != nil {
		return false, err
	}
	if passed, err := k.hasPassed(ctx, b.peg, withdrawal.Deadline); !passed || err != nil {
		return false, err
	}
	if _, err := k.compensateWithdrawal(ctx, b, withdrawal, types.WithdrawalDefaulted); err != nil {
		return false, err
	}
	return true, k.saveBridge(ctx, b)
}
