package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	sdk "github.com/cosmos/cosmos-sdk/types"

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

// bridgeEntries is everything that the indexes hold about one bridge.
type bridgeEntries struct {
	// exists is false for a bridge that has never been stored.
	exists    bool
	tags      []string
	onMarket  bool
	changedAt int64
	// queuePosition is zero unless the bridge stands in its y-queue.
	queuePosition uint64
	deadline      *types.Deadline
}

func entriesOf(b types.Bridge) bridgeEntries {
	entries := bridgeEntries{
		exists: true, tags: tagsOfBridge(b), onMarket: b.Status == types.BridgeOpen, changedAt: b.ChangedAt, deadline: runningDeadline(b),
	}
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

// loadOwnBridge loads a bridge for a message that only its Operator may send.
func (k *Keeper) loadOwnBridge(ctx context.Context, signer string, bridgeID uint64) (*bridge, sdk.AccAddress, error) {
	operator, err := modkit.ParseAccount("operator", signer)
	if err != nil {
		return nil, nil, err
	}
	b, err := k.loadBridge(ctx, bridgeID)
	if err == nil && b.Operator != operator.String() {
		return nil, nil, types.ErrNotOperator.Wrapf("bridge %d belongs to %s", b.Id, b.Operator)
	}
	return b, operator, err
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

// saveBridge stores a bridge as changed in this block.
func (k *Keeper) saveBridge(ctx context.Context, b *bridge) error {
	now, err := k.relay.Now(ctx)
	if err != nil {
		return err
	}
	b.ChangedAt = now.Height
	return k.storeBridge(ctx, b)
}

// storeBridge stores a bridge and brings the indexes into line with it: its head, its tags, its last change, its
// place in the market or the queue, and its deadline.
func (k *Keeper) storeBridge(ctx context.Context, b *bridge) error {
	before, after := b.stored, entriesOf(b.Bridge)
	b.stored = after
	err := errors.Join(
		k.bridges.Set(ctx, b.Id, b.Bridge),
		k.bridgeTags.Update(ctx, b.Id, before.tags, after.tags),
		k.reschedule(ctx, b.PegId, subject{number: b.Id}, before.deadline, after.deadline),
	)
	if !before.exists {
		err = errors.Join(err, k.heads.Set(ctx, collections.Join(b.PegId, b.Head), b.Id), k.changes.Set(ctx, keyOfChange(b.Bridge, after.changedAt)))
	} else if before.changedAt != after.changedAt {
		err = errors.Join(err, k.changes.Remove(ctx, keyOfChange(b.Bridge, before.changedAt)), k.changes.Set(ctx, keyOfChange(b.Bridge, after.changedAt)))
	}
	if before.onMarket != after.onMarket {
		err = errors.Join(err, k.setOnMarket(ctx, b.Bridge, after.onMarket))
	}
	if before.queuePosition == after.queuePosition {
		return err
	}
	if before.queuePosition != 0 {
		err = errors.Join(err, k.queues.Remove(ctx, collections.Join(b.Denom, before.queuePosition)))
	}
	if after.queuePosition != 0 {
		err = errors.Join(err, k.queues.Set(ctx, collections.Join(b.Denom, after.queuePosition), b.Id))
	}
	return err
}

func (b *bridge) wrongStatus(action string) error {
	return types.ErrWrongStatus.Wrapf("cannot %s: bridge %d is %s", action, b.Id, b.Status.Word())
}
