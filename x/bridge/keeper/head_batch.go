package keeper

import (
	"context"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// headBatch is one bounded batch of changes to a peg's outputs, and to the bridges whose heads hold them.
type headBatch struct {
	*Keeper
	peg peg

	// budget is the work that may still be done.
	budget int
	// touched lists each loaded bridge once, in the order of loading. byID indexes the same bridges.
	touched []touchedBridge
	byID    map[uint64]*bridge
	changed bool
}

type touchedBridge struct {
	*bridge
	heldBefore math.Int
}

func (k *Keeper) newHeadBatch(p peg, budget int) *headBatch {
	return &headBatch{Keeper: k, peg: p, budget: budget, byID: map[uint64]*bridge{}}
}

// touch returns the one copy of a bridge that this batch works on.
func (h *headBatch) touch(ctx context.Context, bridgeID uint64) (*bridge, error) {
	if b, loaded := h.byID[bridgeID]; loaded {
		return b, nil
	}
	b, err := h.loadBridgeOf(ctx, h.peg, bridgeID)
	if err != nil {
		return nil, err
	}
	h.budget -= costOfBridge
	h.byID[bridgeID], h.touched = b, append(h.touched, touchedBridge{b, b.Held})
	return b, nil
}

// saveBridges ends the batch. txid is the reported transaction, or "" if the batch followed a cut.
func (h *headBatch) saveBridges(ctx context.Context, txid string) error {
	for _, b := range h.touched {
		if err := h.saveBridge(ctx, b.bridge); err != nil {
			return err
		}
		if b.Held.Equal(b.heldBefore) {
			continue
		}
		if err := modkit.Emit(ctx, &types.EventHeadChanged{BridgeId: b.Id, Txid: txid, Held: b.Held, Shortfall: b.Shortfall()}); err != nil {
			return err
		}
	}
	return nil
}

// updateOutput edits the record of an output, and updates the amount that its bridge's head holds.
func (h *headBatch) updateOutput(ctx context.Context, point wire.OutPoint, edit func(*types.Output)) error {
	before, err := h.output(ctx, h.peg.Id, point)
	if err != nil {
		return err
	}
	after := before
	edit(&after)
	if after == before {
		return nil
	}
	h.changed = true
	if isHeld(before) != isHeld(after) {
		b, err := h.touch(ctx, after.BridgeId)
		if err != nil {
			return err
		}
		if isHeld(after) {
			b.Held = b.Held.AddRaw(after.Value)
		} else {
			b.Held = b.Held.SubRaw(before.Value)
		}
	}
	return h.saveOutput(ctx, point, before, after)
}
