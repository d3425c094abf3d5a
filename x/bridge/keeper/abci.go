package keeper

import (
	"context"
	"math"
	"time"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// deadlinesPerBlock bounds the deadlines that one block looks at. The rest wait for the next.
	deadlinesPerBlock = 100
	// retryDelay moves a deadline whose handling failed out of the way of the others.
	retryDelay = time.Hour
)

// EndBlock follows cuts of the history, then acts on deadlines that have passed.
func (k *Keeper) EndBlock(ctx context.Context) error {
	if err := k.followCuts(ctx); err != nil {
		return err
	}
	return k.runDeadlines(ctx)
}

// runDeadlines takes the pegs in turn, one deadline each, so that no peg's backlog holds up another.
func (k *Keeper) runDeadlines(ctx context.Context) error {
	start, err := k.lastDeadlinePeg.Get(ctx)
	if err != nil {
		return err
	}
	last, firstIdle := start, uint64(0)
	for range deadlinesPerBlock {
		next, found, err := k.firstDeadlineAfterPeg(ctx, last)
		if err != nil {
			return err
		}
		if !found || next.K1() == firstIdle {
			break
		}
		last = next.K1()
		if moved, err := k.tryDeadline(ctx, next); err != nil {
			return err
		} else if moved {
			firstIdle = 0
		} else if firstIdle == 0 {
			firstIdle = last
		}
	}
	if last == start {
		return nil
	}
	return k.lastDeadlinePeg.Set(ctx, last)
}

// firstDeadlineAfterPeg returns the earliest deadline of the next peg that has one, wrapping round.
func (k *Keeper) firstDeadlineAfterPeg(ctx context.Context, pegID uint64) (deadlineKey, bool, error) {
	later := new(collections.Range[deadlineKey]).StartInclusive(collections.Join4(pegID+1, int64(math.MinInt64), false, uint64(0)))
	if key, found, err := modkit.FirstKey(ctx, k.deadlines, later); found || err != nil {
		return key, found, err
	}
	return modkit.FirstKey(ctx, k.deadlines, nil)
}

// tryDeadline reports whether the deadline has left the front of its peg's line.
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
	// Saving the subject removed its key, unless that was a retry's.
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
	// The backstop waits for no pause, but even it must not mint a payment that was cut.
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
