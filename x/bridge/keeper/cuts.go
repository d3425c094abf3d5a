package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// After a cut of the history, each peg forgets the outputs and spends that were reported from the removed blocks.
// That work has no bound, so reports and the end of each block do it in parts. The peg accepts no new report until
// it is done, so every record that it finds above a cut is older than the cut.
const (
	pegsCheckedPerBlock = 8
	forgetPerBlock      = 400
)

// cutsApplied returns how many of its relay's cuts the peg's outputs reflect.
func (k *Keeper) cutsApplied(ctx context.Context, pegID uint64) (uint64, error) {
	applied, _, err := modkit.Find(ctx, k.appliedCuts, pegID)
	return applied.Cuts, err
}

func (k *Keeper) isCaughtUp(ctx context.Context, p peg) (bool, error) {
	standing, err := k.relay.Standing(ctx, p.RelayId)
	if err != nil {
		return false, err
	}
	applied, err := k.cutsApplied(ctx, p.Id)
	return applied == standing.Cuts, err
}

func (k *Keeper) setCutsApplied(ctx context.Context, applied types.CutsApplied) error {
	return k.appliedCuts.Set(ctx, applied.PegId, applied)
}

// catchUp applies the relay's cuts, up to the given count, as far as the budget allows.
func (h *headBatch) catchUp(ctx context.Context, cuts uint64) error {
	applied, err := h.cutsApplied(ctx, h.peg.Id)
	if err != nil || applied == cuts {
		return err
	}
	h.changed = true
	for applied < cuts && h.budget > 0 {
		h.budget--
		cut, err := h.relay.Cut(ctx, h.peg.RelayId, applied+1)
		if err != nil {
			return err
		}
		done, err := h.forgetAbove(ctx, cut.Above)
		if err != nil {
			return err
		}
		if err := modkit.Emit(ctx, &types.EventCutFollowed{PegId: h.peg.Id, Cut: cut.Number, Unfinished: !done}); err != nil {
			return err
		}
		if done {
			applied++
		}
	}
	return h.setCutsApplied(ctx, types.CutsApplied{PegId: h.peg.Id, Cuts: applied})
}

// forgetAbove forgets what was reported from above the height, as far as the budget allows. It reports whether it
// has finished.
func (h *headBatch) forgetAbove(ctx context.Context, height uint32) (bool, error) {
	above := new(collections.Range[heightKey]).
		StartInclusive(collections.Join4(h.peg.Id, height+1, []byte{}, uint32(0))).
		EndExclusive(collections.Join4(h.peg.Id+1, uint32(0), []byte{}, uint32(0)))
	var points []wire.OutPoint
	if err := h.outputsByHeight.Walk(ctx, above, func(key heightKey) (bool, error) {
		points = append(points, wire.OutPoint{Hash: chainhash.Hash(key.K3()), Index: key.K4()})
		return len(points) > h.budget, nil
	}); err != nil {
		return false, err
	}
	for _, point := range points {
		if h.budget <= 0 {
			return false, nil
		}
		h.budget--
		if err := h.forget(ctx, point, height); err != nil {
			return false, err
		}
	}
	return true, nil
}

// forget drops what blocks above the height showed of one output. An output that has minted, or has settled a
// withdrawal, stays marked as used, so a fresh report restores it without doing either again.
func (h *headBatch) forget(ctx context.Context, point wire.OutPoint, height uint32) error {
	output, err := h.output(ctx, h.peg.Id, point)
	if err != nil {
		return err
	}
	uncredited := false
	if output.Height > height && output.Credited {
		b, err := h.touch(ctx, output.BridgeId)
		if err != nil {
			return err
		}
		uncredited = b.Status == types.BridgeRegistered
		if uncredited {
			b.uncredit(output)
			if err := modkit.Emit(ctx, &types.EventLockRevoked{BridgeId: b.Id, Txid: output.Txid, Amount: math.NewInt(output.Value)}); err != nil {
				return err
			}
		}
	}
	return h.updateOutput(ctx, point, func(output *types.Output) {
		if uncredited {
			output.Used, output.Credited = false, false
		}
		if output.Height > height {
			output.Height = 0
		}
		if output.SpentHeight > height {
			output.SpentHeight = 0
		}
	})
}

// followCuts helps a few pegs to catch up in each block, taking all in turn by the block's height.
func (k *Keeper) followCuts(ctx context.Context) error {
	count, err := k.pegCount.Peek(ctx)
	if err != nil {
		return err
	}
	now, err := k.relay.Now(ctx)
	if err != nil {
		return err
	}
	for i := range min(count, pegsCheckedPerBlock) {
		pegID := (uint64(now.Height)*pegsCheckedPerBlock+i)%count + 1
		modkit.Try(ctx, "peg after a cut", func(ctx context.Context) error { return k.followCutsOf(ctx, pegID) })
	}
	return nil
}

func (k *Keeper) followCutsOf(ctx context.Context, pegID uint64) error {
	p, err := k.loadPeg(ctx, pegID)
	if err != nil {
		return err
	}
	standing, err := k.relay.Standing(ctx, p.RelayId)
	if err != nil || standing.Cuts == 0 {
		return err
	}
	h := k.newHeadBatch(p, forgetPerBlock)
	if err := h.catchUp(ctx, standing.Cuts); err != nil {
		return err
	}
	return h.saveBridges(ctx, "")
}
