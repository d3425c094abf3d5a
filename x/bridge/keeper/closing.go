package keeper

import (
	"context"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (k msgServer) CloseBridge(ctx context.Context, msg *types.MsgCloseBridge) (*types.MsgCloseBridgeResponse, error) {
	operator, err := modkit.ParseAccount("operator", msg.Operator)
	if err != nil {
		return nil, err
	}
	b, err := k.loadBridge(ctx, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	switch {
	case b.Operator != operator.String():
		return nil, types.ErrNotOperator.Wrapf("bridge %d belongs to %s", b.Id, b.Operator)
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
