package keeper

import (
	"context"
	"errors"
	"slices"

	"cosmossdk.io/collections"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func keyOfOutput(owner uint64, point wire.OutPoint) outputKey {
	return collections.Join3(owner, point.Hash[:], point.Index)
}

// isHeld reports whether the output counts towards what a head holds.
func isHeld(output types.Output) bool { return output.Height != 0 && output.SpentHeight == 0 }

// output returns what the peg has been told about an output, which may be nothing.
func (k *Keeper) output(ctx context.Context, pegID uint64, point wire.OutPoint) (types.Output, error) {
	output, found, err := modkit.Find(ctx, k.outputs, keyOfOutput(pegID, point))
	if !found {
		output = types.Output{PegId: pegID, Txid: point.Hash.String(), Index: point.Index}
	}
	return output, err
}

// saveOutput stores an output and brings the indexes into line with it.
func (k *Keeper) saveOutput(ctx context.Context, point wire.OutPoint, before, after types.Output) error {
	err := k.outputs.Set(ctx, keyOfOutput(after.PegId, point), after)
	was, is := []uint32{before.Height, before.SpentHeight}, []uint32{after.Height, after.SpentHeight}
	for _, height := range slices.Concat(was, is) {
		key := collections.Join4(after.PegId, height, point.Hash[:], point.Index)
		switch {
		case height == 0:
		case !slices.Contains(is, height):
			err = errors.Join(err, k.outputsByHeight.Remove(ctx, key))
		case !slices.Contains(was, height):
			err = errors.Join(err, k.outputsByHeight.Set(ctx, key))
		}
	}
	switch {
	case isHeld(before) == isHeld(after):
		return err
	case isHeld(after):
		return errors.Join(err, k.heldOutputs.Set(ctx, keyOfOutput(after.BridgeId, point)))
	}
	return errors.Join(err, k.heldOutputs.Remove(ctx, keyOfOutput(before.BridgeId, point)))
}
