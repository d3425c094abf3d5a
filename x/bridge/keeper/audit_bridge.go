package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// checkBridge checks one bridge's own books, and adds it to the sums.
func (a *audit) checkBridge(ctx context.Context, bridgeID uint64) error {
	b, err := a.loadBridge(ctx, bridgeID)
	if err != nil {
		return err
	}
	held, err := a.sumHeldOutputs(ctx, b)
	if err != nil {
		return err
	}
	queued, err := a.queues.Has(ctx, collections.Join(b.Denom, b.QueuePosition))
	if err != nil {
		return err
	}
	backing := b.price.Backing(b.Locked)
	needed := backing
	if b.Status == types.BridgeOpen || b.Status == types.BridgeRegistered || b.Status == types.BridgeClosing {
		needed = b.price.Backing(b.Capacity) // it may yet mint that much
	}
	a.expect(b.Collateral.GTE(needed), "bridge %d has %s of collateral and needs %s", b.Id, b.Collateral, needed)
	a.expect(b.Held.Equal(held), "bridge %d counts %s at its head, and its outputs add up to %s", b.Id, b.Held, held)
	a.expect(queued == b.Locked.IsPositive(), "bridge %d has locked %s, and being in its queue is %t", b.Id, b.Locked, queued)
	a.checkLedger(b)

	a.owed.Add(b.peg.Collateral(b.Collateral.Add(b.BurnBountyLeft)))
	if b.Status == types.BridgeRegistered {
		a.owed.Add(b.peg.Collateral(b.Registration.Deposit))
		if reservation := b.Registration.Reservation; reservation != nil {
			a.owed.Add(reservation.Gift)
		}
	}
	if b.Ledger.Minted.IsPositive() {
		a.addToToken(b, backing)
	}
	return nil
}

// checkLedger checks that each burned unit is still owed, was paid, or was compensated in collateral at y.
func (a *audit) checkLedger(b *bridge) {
	ledger := b.Ledger
	accounted := b.Locked.Add(ledger.Owed).Add(ledger.Paid).Add(ledger.Compensated)
	a.expect(ledger.Minted.Equal(accounted), "bridge %d minted %s and accounts for %s", b.Id, ledger.Minted, accounted)

	open := modkit.OrZero(a.openByBridge[b.Id])
	a.expect(ledger.Owed.Equal(open), "bridge %d owes %s, and its open withdrawals add up to %s", b.Id, ledger.Owed, open)

	// Each payout was rounded down by less than one unit.
	rounding := b.price.Worth(ledger.Compensated).Sub(ledger.Compensation)
	a.expect(!rounding.IsNegative() && rounding.LTE(math.NewIntFromUint64(ledger.Compensations)),
		"bridge %d paid %s of collateral for %s", b.Id, ledger.Compensation, ledger.Compensated)
}

func (a *audit) sumHeldOutputs(ctx context.Context, b *bridge) (math.Int, error) {
	sum := math.ZeroInt()
	err := a.heldOutputs.Walk(ctx, collections.NewPrefixedTripleRange[uint64, []byte, uint32](b.Id), func(key outputKey) (bool, error) {
		output, err := a.outputs.Get(ctx, collections.Join3(b.PegId, key.K2(), key.K3()))
		sum = sum.AddRaw(output.Value)
		return false, err
	})
	return sum, err
}

func (a *audit) addToToken(b *bridge, backing math.Int) {
	token, seen := a.tokens[b.Denom]
	if !seen {
		zero := math.ZeroInt()
		token = &types.TokenAudit{
			Denom: b.Denom, Supply: zero, Locked: zero, Shortfall: zero,
			Collateral: b.peg.Collateral(zero), RequiredCollateral: b.peg.Collateral(zero), Ledger: types.NewLedger(),
		}
		a.tokens[b.Denom] = token
	}
	token.Locked = token.Locked.Add(b.Locked)
	token.Shortfall = token.Shortfall.Add(b.Shortfall())
	token.Collateral = token.Collateral.AddAmount(b.Collateral)
	token.RequiredCollateral = token.RequiredCollateral.AddAmount(backing)
	token.Ledger = token.Ledger.Add(b.Ledger)
}
