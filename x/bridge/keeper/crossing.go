package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossing holds what is needed to mint: the recipient that a registration or a memo named, and what was paid.
type crossing struct {
	recipient        string
	paid, lockBounty math.Int
	largest          types.Payment
}

func (b *bridge) shareMint(minted, lockBounty math.Int) types.MintShares {
	return types.ShareMint(minted, b.peg.Params.RelayTax, lockBounty, b.Fee)
}

// checkLock returns how the mint for a payment would be shared, or why the bridge cannot take that payment.
func (b *bridge) checkLock(amount, lockBounty math.Int) (types.MintShares, error) {
	switch {
	case amount.LT(b.MinLock) || amount.GT(b.Capacity):
		return types.MintShares{}, fmt.Errorf("bridge %d takes from %s to %s, not %s",
			b.Id, b.peg.format(b.MinLock), b.peg.format(b.Capacity), b.peg.format(amount))
	case lockBounty.GT(amount):
		return types.MintShares{}, errors.New("lock_bounty is above the amount")
	}
	shares := b.shareMint(amount, lockBounty)
	if shares.Received.IsZero() {
		return shares, fmt.Errorf("the relay tax, the lock bounty and the fee of bridge %d would take all of %s", b.Id, b.peg.format(amount))
	}
	return shares, nil
}

// cross mints what was paid, up to the capacity, returns the collateral that this leaves unused and
// puts the bridge at the back of its y-queue. It cancels any notice.
func (k *Keeper) cross(ctx context.Context, b *bridge, c crossing) error {
	minted := math.MinInt(c.paid, b.Capacity)
	shares := b.shareMint(minted, c.lockBounty)
	if err := k.issuer.EnsureToken(ctx, b.Denom, b.peg.network.Coin(), b.peg.CollateralDenom); err != nil {
		return err
	}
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
	b.Crossing = &types.Crossing{Recipient: c.recipient, Received: shares.Received, Txid: c.largest.Txid, Time: hostTime(ctx)}
	return modkit.Emit(ctx, &types.EventCrossed{
		BridgeId: b.Id, Recipient: c.recipient, Minted: b.Token(minted),
		RelayTax: shares.RelayTax, LockBounty: shares.LockBounty, CrossingFee: shares.CrossingFee, Received: shares.Received,
		Surplus: c.paid.Sub(minted), CollateralRefund: refund,
	})
}
