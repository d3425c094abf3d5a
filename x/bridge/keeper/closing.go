package keeper

import (
	"context"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (k msgServer) CloseBridge(ctx context.Context, msg *types.MsgCloseBridge) (*types.MsgCloseBridgeResponse, error) {
	b, _, err := k.loadOwnBridge(ctx, msg.Operator, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	switch {
	case b.CloseDeadline != nil:
		return nil, types.ErrWrongStatus.Wrapf("bridge %d is under notice already", b.Id)
	case b.Status == types.BridgeRegistered:
		b.CloseDeadline = runningDeadline(b.Bridge)
	case b.Status == types.BridgeOpen:
		notice, err := k.newDeadline(ctx, b.peg, b.peg.Params.CloseNotice)
		if err != nil {
			return nil, err
		}
		b.Status, b.CloseDeadline = types.BridgeClosing, &notice
	default:
		return nil, b.wrongStatus("give notice")
	}
	if err := k.saveBridge(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgCloseBridgeResponse{Deadline: *b.CloseDeadline},
		modkit.Emit(ctx, &types.EventCloseRequested{BridgeId: b.Id, Deadline: *b.CloseDeadline})
}

// close ends a bridge and releases all that is left.
func (k *Keeper) close(ctx context.Context, b *bridge) error {
	returned := b.peg.Collateral(b.Collateral.Add(b.BurnBountyLeft))
	b.Status, b.CloseDeadline = types.BridgeClosed, nil
	b.Collateral, b.BurnBountyLeft = math.ZeroInt(), math.ZeroInt()
	if err := k.release(ctx, b, returned.Amount); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventBridgeClosed{BridgeId: b.Id, Operator: b.Operator, Returned: returned})
}

// leaveQueueIfEmpty takes a crossed bridge out of its queue once it backs nothing, and closes it once
// it also owes nothing.
func (k *Keeper) leaveQueueIfEmpty(ctx context.Context, b *bridge) error {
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
