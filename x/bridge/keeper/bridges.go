package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// bridge is a bridge being worked on, with its peg and price. Changes count once it is saved.
type bridge struct {
	types.Bridge
	peg   peg
	price types.Price
	// stored is what the indexes reflect. It is zero for a new bridge.
	stored bridgeEntries
}

// bridgeEntries is everything that the indexes hold about one bridge, its head aside.
type bridgeEntries struct {
	tags     []string
	onMarket bool
	// queuePosition is zero unless the bridge stands in its y-queue.
	queuePosition uint64
	deadline      *types.Deadline
}

func entriesOf(b types.Bridge) bridgeEntries {
	entries := bridgeEntries{tags: tagsOfBridge(b), onMarket: b.Status == types.BridgeOpen, deadline: runningDeadline(b)}
	if b.Status == types.BridgeCrossed {
		entries.queuePosition = b.QueuePosition
	}
	return entries
}

// runningDeadline returns a copy of the deadline that the bridge waits for, if any. A registration's
// end also decides a notice, since it leaves the bridge crossed or closed.
func runningDeadline(b types.Bridge) *types.Deadline {
	switch b.Status {
	case types.BridgeRegistered:
		return new(b.Registration.Deadline)
	case types.BridgeClosing:
		return new(*b.CloseDeadline)
	default:
		return nil
	}
}

func (k *Keeper) storedBridge(ctx context.Context, bridgeID uint64) (types.Bridge, error) {
	return modkit.Get(ctx, k.bridges, bridgeID, types.ErrBridgeNotFound, "bridge %d", bridgeID)
}

// loadBridge loads a bridge and its peg.
func (k *Keeper) loadBridge(ctx context.Context, bridgeID uint64) (*bridge, error) {
	stored, err := k.storedBridge(ctx, bridgeID)
	if err != nil {
		return nil, err
	}
	p, err := k.loadPeg(ctx, stored.PegId)
	if err != nil {
		return nil, err
	}
	return p.wrap(stored)
}

// loadBridgeOf loads a bridge that is known to be the peg's.
func (k *Keeper) loadBridgeOf(ctx context.Context, p peg, bridgeID uint64) (*bridge, error) {
	stored, err := k.storedBridge(ctx, bridgeID)
	if err != nil {
		return nil, err
	}
	return p.wrap(stored)
}

func (p peg) wrap(stored types.Bridge) (*bridge, error) {
	price, err := p.Price(stored)
	return &bridge{Bridge: stored, peg: p, price: price, stored: entriesOf(stored)}, err
}

// addBridge stores a bridge for the first time.
func (k *Keeper) addBridge(ctx context.Context, added types.Bridge) error {
	if err := k.heads.Set(ctx, collections.Join(added.PegId, added.Head), added.Id); err != nil {
		return err
	}
	return k.saveBridge(ctx, &bridge{Bridge: added})
}

// saveBridge stores a bridge and brings its tags, its place in the market or the queue and its
// deadline into line with its status.
func (k *Keeper) saveBridge(ctx context.Context, b *bridge) error {
	before, after := b.stored, entriesOf(b.Bridge)
	b.stored = after
	err := errors.Join(
		k.bridges.Set(ctx, b.Id, b.Bridge),
		k.bridgeTags.Update(ctx, b.Id, before.tags, after.tags),
		k.reschedule(ctx, b.PegId, subject{number: b.Id}, before.deadline, after.deadline),
	)
	if before.onMarket != after.onMarket {
		err = errors.Join(err, k.setOnMarket(ctx, b.Bridge, after.onMarket))
	}
	switch {
	case before.queuePosition == after.queuePosition:
		return err
	case after.queuePosition == 0:
		return errors.Join(err, k.queues.Remove(ctx, collections.Join(b.Denom, before.queuePosition)))
	}
	return errors.Join(err, k.queues.Set(ctx, collections.Join(b.Denom, after.queuePosition), b.Id))
}

func (b *bridge) wrongStatus(action string) error {
	return types.ErrWrongStatus.Wrapf("cannot %s: bridge %d is %s", action, b.Id, b.Status.Word())
}

// close ends a bridge and returns all that is left to its Operator.
func (k *Keeper) close(ctx context.Context, b *bridge) error {
	returned := b.peg.Collateral(b.Collateral.Add(b.BurnBountyLeft))
	b.Status, b.CloseDeadline = types.BridgeClosed, nil
	b.Collateral, b.BurnBountyLeft = math.ZeroInt(), math.ZeroInt()
	if err := k.vault.Pay(ctx, b.Operator, returned); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventBridgeClosed{BridgeId: b.Id, Operator: b.Operator, Returned: returned})
}

// retireIfEmpty takes a crossed bridge out of its queue once it backs nothing, and closes it once
// it also owes nothing.
func (k *Keeper) retireIfEmpty(ctx context.Context, b *bridge) error {
	switch {
	case b.Locked.IsPositive():
		return nil
	case !b.Ledger.Owed.IsPositive():
		return k.close(ctx, b)
	case b.Status == types.BridgeEmptied:
		return nil
	}
	b.Status = types.BridgeEmptied
	return modkit.Emit(ctx, &types.EventBridgeEmptied{BridgeId: b.Id, Operator: b.Operator})
}
