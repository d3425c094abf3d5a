package keeper

import (
	"context"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (k msgServer) Decline(ctx context.Context, msg *types.MsgDecline) (*types.MsgDeclineResponse, error) {
	b, _, err := k.loadOwnBridge(ctx, msg.Operator, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	txid, err := types.ParseTxid(msg.Txid)
	if err != nil {
		return nil, err
	}
	point := wire.OutPoint{Hash: txid, Index: msg.OutputIndex}
	waiting, err := k.output(ctx, b.PegId, point)
	if err != nil {
		return nil, err
	}
	if !b.IsWaitingPayment(waiting) {
		return nil, types.ErrNotLaterPayment.Wrapf("cannot decline %s: %s", point, b.whyNotWaiting(waiting))
	}
	declined := waiting
	declined.Used, declined.Declined = true, true
	if err := k.saveOutput(ctx, point, waiting, declined); err != nil {
		return nil, err
	}
	// Saving the bridge lists it as changed, so that whoever follows it reads its outputs again.
	if err := k.saveBridge(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgDeclineResponse{}, modkit.Emit(ctx, &types.EventDeclined{
		BridgeId: b.Id, Txid: declined.Txid, OutputIndex: declined.Index, Amount: math.NewInt(declined.Value),
	})
}

// whyNotWaiting explains why an output is not a later payment that waits at the bridge's head.
func (b *bridge) whyNotWaiting(output types.Output) string {
	switch {
	case b.Pool == nil:
		return "only a pool's bridge takes later payments"
	case !b.TakesLaterPayments():
		return "the bridge is still registered"
	case output.BridgeId != b.Id:
		return "no report has shown that it pays this bridge's head"
	case output.Declined:
		return "it is declined already"
	case output.Used:
		return "it has minted, or counted towards the crossing"
	case output.Own:
		return "its transaction has a payment memo or an own memo, so it never mints"
	}
	return "it is below the minimum lock, so it never mints"
}
