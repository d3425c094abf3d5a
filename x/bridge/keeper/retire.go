package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// Retire is a burn that the Operator directs at its own bridge. It holds the source coins already, so the ledger
// counts them as paid.
func (k msgServer) Retire(ctx context.Context, msg *types.MsgRetire) (*types.MsgRetireResponse, error) {
	b, operator, err := k.loadOwnBridge(ctx, msg.Operator, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	if b.Status != types.BridgeCrossed {
		return nil, b.wrongStatus("retire")
	}
	burned := b.Token(msg.Amount)
	if err := k.checkOffer(ctx, operator, burned); err != nil {
		return nil, err
	}
	switch rest := b.Locked.Sub(burned.Amount); {
	case rest.IsNegative():
		return nil, types.ErrInvalidAmount.Wrapf("bridge %d backs only %s", b.Id, b.peg.format(b.Locked))
	case rest.IsPositive() && rest.LT(b.peg.Params.MinBurn):
		// Tiny balances in the queue would use up the bridges of a burn, and pay Hodlers in collateral.
		return nil, types.ErrInvalidAmount.Wrapf("bridge %d would be left with %s: retire all of it, or leave at least %s",
			b.Id, b.peg.format(rest), b.peg.format(b.peg.Params.MinBurn))
	}

	if err := k.issuer.Burn(ctx, operator, burned); err != nil {
		return nil, err
	}
	b.Locked, b.Ledger.Paid = b.Locked.Sub(burned.Amount), b.Ledger.Paid.Add(burned.Amount)
	freed, err := k.releaseUnneeded(ctx, b)
	if err != nil {
		return nil, err
	}
	if err := modkit.Emit(ctx, &types.EventRetired{BridgeId: b.Id, Operator: b.Operator, Burned: burned, Collateral: freed}); err != nil {
		return nil, err
	}
	if err := k.leaveQueueIfEmpty(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgRetireResponse{Collateral: freed}, k.saveBridge(ctx, b)
}
