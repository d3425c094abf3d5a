package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// crossing holds what is needed to mint: the recipient that a registration or a memo named, and what was paid.
type crossing struct {
	recipient        string
	paid, lockBounty math.Int
	largest          types.Payment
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
	shares := b.ShareMint(b.peg.Params, amount, lockBounty)
	if shares.Received.IsZero() {
		return shares, fmt.Errorf("the relay tax, the lock bounty and the fee of bridge %d would take all of %s", b.Id, b.peg.format(amount))
	}
	return shares, nil
}

// cross mints what was paid, up to the capacity, and releases the collateral that this leaves unused. It cancels
// any notice.
func (k *Keeper) cross(ctx context.Context, b *bridge, c crossing) error {
	if err := k.makeRoomForSurplus(ctx, b, c.paid); err != nil {
		return err
	}
	minted := math.MinInt(c.paid, b.Capacity)
	shares := b.ShareMint(b.peg.Params, minted, c.lockBounty)
	sponsorFee, err := k.endSponsorship(ctx, b, &shares.Received)
	if err != nil {
		return err
	}
	shares.Received = shares.Received.Sub(sponsorFee)
	if err := k.mint(ctx, b, c.recipient, c.largest, shares, sponsorFee); err != nil {
		return err
	}
	refund, err := k.releaseUnneeded(ctx, b)
	if err != nil {
		return err
	}
	b.CloseDeadline = nil
	return modkit.Emit(ctx, &types.EventCrossed{
		BridgeId: b.Id, Recipient: c.recipient, Minted: b.Token(minted),
		RelayTax: shares.RelayTax, LockBounty: shares.LockBounty, CrossingFee: shares.CrossingFee, Received: shares.Received,
		Surplus: c.paid.Sub(minted), CollateralRefund: refund,
	})
}

// makeRoomForSurplus raises the capacity of a pool's bridge to what was paid, as far as there is room.
func (k *Keeper) makeRoomForSurplus(ctx context.Context, b *bridge, paid math.Int) error {
	if b.Pool == nil || paid.LTE(b.Capacity) {
		return nil
	}
	from, err := k.loadPoolOf(ctx, b.peg, b.PoolID())
	if err != nil {
		return err
	}
	b.Capacity = math.MaxInt(b.Capacity, math.MinInt(paid, from.roomAt(ctx, b)))
	return k.drawFromPool(ctx, from, b, b.Capacity)
}

// mint pays out the shares of a mint, and adds it to the bridge's locked balance, which the bridge's collateral must
// then cover. The payment names the Relayer and the Reporter. A bridge that is not in its y-queue joins the back.
func (k *Keeper) mint(ctx context.Context, b *bridge, recipient string, payment types.Payment, shares types.MintShares, sponsorFee math.Int) error {
	if err := k.issuer.EnsureToken(ctx, b.Denom, b.peg.network.Coin(), b.peg.CollateralDenom); err != nil {
		return err
	}
	for _, payout := range []struct {
		to     string
		amount math.Int
	}{
		{payment.Relayer, shares.RelayTax},
		{payment.Reporter, shares.LockBounty},
		{b.Operator, shares.CrossingFee},
		{b.Registration.GetCrosser(), sponsorFee},
		{recipient, shares.Received},
	} {
		if err := k.issuer.Mint(ctx, payout.to, b.Token(payout.amount)); err != nil {
			return err
		}
		b.Locked, b.Ledger.Minted = b.Locked.Add(payout.amount), b.Ledger.Minted.Add(payout.amount)
	}
	b.Capacity = math.MaxInt(b.Capacity, b.Ledger.Minted)
	if b.Crossing == nil {
		b.Crossing = &types.Crossing{Recipient: recipient, Received: math.ZeroInt(), Txid: payment.Txid, Time: hostTime(ctx)}
	}
	b.Crossing.Received = b.Crossing.Received.Add(shares.Received)
	if b.Status == types.BridgeCrossed {
		return nil
	}
	position, err := modkit.NextNumber(ctx, k.crossingCount)
	b.Status, b.QueuePosition = types.BridgeCrossed, position
	return err
}

// releaseUnneeded releases the collateral that the bridge's locked balance does not need, and returns it.
func (k *Keeper) releaseUnneeded(ctx context.Context, b *bridge) (sdk.Coin, error) {
	unneeded := b.Collateral.Sub(b.price.Backing(b.Locked))
	b.Collateral = b.Collateral.Sub(unneeded)
	return b.peg.Collateral(unneeded), k.release(ctx, b, unneeded)
}
