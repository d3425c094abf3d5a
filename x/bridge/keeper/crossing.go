package keeper

import (
	"context"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossing is what a registration or a memo has come to.
type crossing struct {
	recipient        string
	paid, lockBounty math.Int
	largest          types.Payment
}

// cross mints what was paid, up to the capacity, returns the collateral that this leaves unused and
// puts the bridge at the back of its y-queue. It cancels any notice.
func (k *Keeper) cross(ctx context.Context, b *bridge, c crossing) error {
	minted := math.MinInt(c.paid, b.Capacity)
	shares := types.ShareMint(minted, b.peg.Params.RelayTax, c.lockBounty, b.Fee)
	for _, payout := range []struct {
		to     string
		amount math.Int
	}{
		{c.largest.Relayer, shares.RelayTax},
		{c.largest.Reporter, shares.LockBounty},
		{b.Operator, shares.CrossingFee},
		{c.recipient, shares.Received},
	} {
		if err := k.issuer.Mint(ctx, payout.to, b.Token(payout.amount)); err != nil {
			return err
		}
	}

	refund := b.peg.Collateral(b.Collateral.Sub(b.price.Backing(minted)))
	if err := k.vault.Pay(ctx, b.Operator, refund); err != nil {
		return err
	}
	position, err := modkit.NextNumber(ctx, k.crossingCount)
	if err != nil {
		return err
	}
	b.Status, b.QueuePosition, b.CloseDeadline = types.BridgeCrossed, position, nil
	b.Collateral, b.Locked, b.Ledger.Minted = b.Collateral.Sub(refund.Amount), minted, minted
	return modkit.Emit(ctx, &types.EventCrossed{
		BridgeId: b.Id, Recipient: c.recipient, Minted: b.Token(minted),
		RelayTax: shares.RelayTax, LockBounty: shares.LockBounty, CrossingFee: shares.CrossingFee, Received: shares.Received,
		Surplus: c.paid.Sub(minted), CollateralRefund: refund,
	})
}
