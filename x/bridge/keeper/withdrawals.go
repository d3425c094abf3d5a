package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// findWithdrawal returns the withdrawal with that id, and whether there is one.
func (k *Keeper) findWithdrawal(ctx context.Context, id types.WithdrawalID) (types.Withdrawal, bool, error) {
	number, found, err := modkit.Find(ctx, k.withdrawalNumbers, id[:])
	if !found || err != nil {
		return types.Withdrawal{}, false, err
	}
	withdrawal, err := k.withdrawals.Get(ctx, number)
	return withdrawal, err == nil, err
}

// addWithdrawal stores a withdrawal for the first time.
func (k *Keeper) addWithdrawal(ctx context.Context, added types.Withdrawal) error {
	id, err := types.ParseWithdrawalID(added.Id)
	if err != nil {
		return err
	}
	if taken, err := k.withdrawalNumbers.Has(ctx, id[:]); err != nil {
		return err
	} else if taken {
		return types.ErrMalformed.Wrapf("withdrawal id %s is taken: burn again", id)
	}
	return errors.Join(k.withdrawalNumbers.Set(ctx, id[:], added.Number), k.saveWithdrawal(ctx, types.Withdrawal{}, added))
}

// saveWithdrawal stores a withdrawal and brings its tags and deadline into line with its status.
func (k *Keeper) saveWithdrawal(ctx context.Context, before, after types.Withdrawal) error {
	running := func(w types.Withdrawal) *types.Deadline {
		if w.Status != types.WithdrawalOpen {
			return nil
		}
		return &w.Deadline
	}
	return errors.Join(
		k.withdrawals.Set(ctx, after.Number, after),
		k.withdrawalTags.Update(ctx, after.Number, tagsOfWithdrawal(before), tagsOfWithdrawal(after)),
		k.reschedule(ctx, after.PegId, subject{isWithdrawal: true, number: after.Number}, running(before), running(after)),
	)
}

// endWithdrawal records how an open withdrawal ended, and closes its bridge if that was its last debt.
func (k *Keeper) endWithdrawal(ctx context.Context, b *bridge, open, ended types.Withdrawal) error {
	b.Ledger.Owed = b.Ledger.Owed.Sub(open.Amount)
	if err := k.saveWithdrawal(ctx, open, ended); err != nil {
		return err
	}
	return k.leaveQueueIfEmpty(ctx, b)
}

// payWithdrawal releases the escrow, and gives the Reporter its share of the bounty.
func (k *Keeper) payWithdrawal(ctx context.Context, b *bridge, open types.Withdrawal, txid string, output uint32, reporter string) error {
	bounty := b.peg.Collateral(types.Share(b.BurnBounty, open.Amount, b.Ledger.Minted))
	b.BurnBountyLeft = b.BurnBountyLeft.Sub(bounty.Amount)
	b.Ledger.Paid = b.Ledger.Paid.Add(open.Amount)
	if err := k.release(ctx, b, open.Escrow); err != nil {
		return err
	}
	if err := k.vault.Pay(ctx, reporter, bounty); err != nil {
		return err
	}
	if err := modkit.Emit(ctx, &types.EventWithdrawalPaid{
		WithdrawalId: open.Id, BridgeId: b.Id, Txid: txid, OutputIndex: output, Reporter: reporter, BurnBounty: bounty, Hodler: open.Hodler,
	}); err != nil {
		return err
	}
	paid := open
	paid.Status, paid.Txid, paid.OutputIndex, paid.EndedAt = types.WithdrawalPaid, txid, output, new(hostTime(ctx))
	return k.endWithdrawal(ctx, b, open, paid)
}

// compensateWithdrawal gives the Hodler the escrow, and returns the withdrawal with its new status.
func (k *Keeper) compensateWithdrawal(ctx context.Context, b *bridge, open types.Withdrawal, status types.WithdrawalStatus) (types.Withdrawal, error) {
	ended := open
	ended.Status, ended.EndedAt = status, new(hostTime(ctx))
	if err := k.compensate(ctx, b, open.Hodler, open.Amount, open.Escrow); err != nil {
		return ended, err
	}
	if err := modkit.Emit(ctx, &types.EventWithdrawalCompensated{
		WithdrawalId: open.Id, BridgeId: b.Id, Hodler: open.Hodler, Status: status, Collateral: b.peg.Collateral(open.Escrow),
	}); err != nil {
		return ended, err
	}
	return ended, k.endWithdrawal(ctx, b, open, ended)
}

// compensate pays a Hodler collateral in place of a burned amount.
func (k *Keeper) compensate(ctx context.Context, b *bridge, hodler string, burned, collateral math.Int) error {
	b.Ledger.Compensated = b.Ledger.Compensated.Add(burned)
	b.Ledger.Compensation = b.Ledger.Compensation.Add(collateral)
	b.Ledger.Compensations++
	return k.vault.Pay(ctx, hodler, b.peg.Collateral(collateral))
}

// unlock takes an amount off the locked balance, and returns the collateral that goes with it.
func (b *bridge) unlock(amount math.Int) math.Int {
	worth := b.price.Worth(amount)
	b.Locked, b.Collateral = b.Locked.Sub(amount), b.Collateral.Sub(worth)
	return worth
}
