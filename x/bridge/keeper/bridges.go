package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// bridge is a loaded bridge, with its peg and price. Changes to it take effect when saveBridge stores it.
type bridge struct {
	types.Bridge
	peg   peg
	price types.Price
	// stored is what the indexes reflect. It is zero for a new bridge.
	stored bridgeEntries
}

// bridgeEntries is everything that the indexes hold about one bridge, apart from its head.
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

// runningDeadline returns a copy of the deadline that the bridge waits for, if any. A registered bridge needs no
// separate deadline for a notice to close, because the end of its registration leaves it crossed or closed.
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
	return p.withPrice(stored)
}

// loadBridgeOf loads a bridge that is known to be the peg's.
func (k *Keeper) loadBridgeOf(ctx context.Context, p peg, bridgeID uint64) (*bridge, error) {
	stored, err := k.storedBridge(ctx, bridgeID)
	if err != nil {
		return nil, err
	}
	return p.withPrice(stored)
}

func (p peg) withPrice(stored types.Bridge) (*bridge, error) {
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
