package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func (k msgServer) ClaimMissing(ctx context.Context, msg *types.MsgClaimMissing) (*types.MsgClaimMissingResponse, error) {
	hodler, err := k.vault.Payee("hodler", msg.Hodler)
	if err != nil {
		return nil, err
	}
	b, err := k.loadBridge(ctx, msg.BridgeId)
	if err != nil {
		return nil, err
	}
	burned := b.Token(msg.Amount)
	if err := k.checkOffer(ctx, hodler, burned); err != nil {
		return nil, err
	}
	if shortfall := b.Shortfall(); burned.Amount.GT(shortfall) {
		return nil, types.ErrNoShortfall.Wrapf("by the reports so far, bridge %d is short of %s", b.Id, b.peg.format(shortfall))
	}
	if err := k.checkReportsComplete(ctx, b.peg, "claim"); err != nil {
		return nil, err
	}
	collateral := b.peg.Collateral(b.unlock(burned.Amount))
	if collateral.IsZero() && b.Locked.IsPositive() {
		return nil, types.ErrInvalidAmount.Wrapf("%s is worth less than 1%s", burned, collateral.Denom)
	}

	if err := k.issuer.Burn(ctx, hodler, burned); err != nil {
		return nil, err
	}
	if err := k.compensate(ctx, b, hodler.String(), burned.Amount, collateral.Amount); err != nil {
		return nil, err
	}
	if err := modkit.Emit(ctx, &types.EventMissingClaimed{BridgeId: b.Id, Hodler: hodler.String(), Burned: burned, Collateral: collateral}); err != nil {
		return nil, err
	}
	if err := k.leaveQueueIfEmpty(ctx, b); err != nil {
		return nil, err
	}
	return &types.MsgClaimMissingResponse{Collateral: collateral}, k.saveBridge(ctx, b)
}
