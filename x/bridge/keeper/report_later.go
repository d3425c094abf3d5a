package keeper

import (
	"context"
	"slices"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// laterMint is what one transaction's later payments to one head mint together. Each pays the fees of a lock, but
// they are paid out at once, so that a report's cost does not grow by a whole mint for each output.
type laterMint struct {
	indexes []uint32
	amount  math.Int
	shares  types.MintShares
}

// endExpiredReservation ends the registration of a pool's bridge if its deadline has passed. Whether a payment is a
// later one must not depend on how far the end-of-block work has got.
func (r *report) endExpiredReservation(ctx context.Context, b *bridge) error {
	if b.Pool == nil || b.Status != types.BridgeRegistered {
		return nil
	}
	if passed, err := r.hasPassed(ctx, r.peg, b.Registration.Deadline); !passed || err != nil {
		return err
	}
	r.changed, r.budget = true, r.budget-costOfCrossing
	return r.endRegistration(ctx, b)
}

// mintLaterPayments mints for those of the recorded outputs that are later payments, in order, as far as there is
// room. It notes why any other unused output does not mint.
func (r *report) mintLaterPayments(ctx context.Context, b *bridge, outputs []types.Output) error {
	unused := slices.DeleteFunc(outputs, func(output types.Output) bool { return output.Used || output.Own })
	if len(unused) == 0 {
		return nil
	}
	from, err := r.loadPoolOf(ctx, r.peg, b.PoolID())
	if err != nil {
		return err
	}
	mint := r.chooseLaterPayments(ctx, from, b, unused)
	if len(mint.indexes) == 0 {
		return nil
	}
	for _, index := range mint.indexes {
		if err := r.updateOutput(ctx, r.ownOutput(index), func(output *types.Output) {
			output.Used, output.Credited, output.Later = true, true, true
		}); err != nil {
			return err
		}
	}
	if err := r.drawFromPool(ctx, from, b, b.Locked.Add(mint.amount)); err != nil {
		return err
	}
	recipient := b.Registration.Recipient
	if err := r.mint(ctx, b, recipient, r.payment(mint.amount), mint.shares, math.ZeroInt()); err != nil {
		return err
	}
	b.Pool.LaterMinted, b.Pool.LaterReceived = b.Pool.LaterMinted.Add(mint.amount), b.Pool.LaterReceived.Add(mint.shares.Received)
	r.countMint(b)
	return modkit.Emit(ctx, &types.EventLaterPaymentsMinted{
		BridgeId: b.Id, Txid: r.result.Txid, OutputIndexes: mint.indexes, Recipient: recipient, Minted: b.Token(mint.amount),
		RelayTax: mint.shares.RelayTax, LockBounty: mint.shares.LockBounty, CrossingFee: mint.shares.CrossingFee, Received: mint.shares.Received,
	})
}

func (r *report) chooseLaterPayments(ctx context.Context, from *pool, b *bridge, unused []types.Output) laterMint {
	zero, room := math.ZeroInt(), from.roomAt(ctx, b)
	mint := laterMint{amount: zero, shares: types.MintShares{RelayTax: zero, LockBounty: zero, CrossingFee: zero, Received: zero}}
	for _, output := range unused {
		value := math.NewInt(output.Value)
		switch shares := b.ShareLaterPayment(r.peg.Params, value); {
		case !b.IsWaitingPayment(output):
			r.noteUnminted(b, value, "a later payment must be one output of at least "+r.peg.format(b.MinLock))
		case shares.Received.IsZero():
			r.noteUnminted(b, value, "the fees would take all of it")
		case from.Status != types.PoolOpen:
			r.noteUnminted(b, value, "its pool is closed")
		case value.GT(room):
			r.noteUnminted(b, value, "there is room for only "+r.peg.format(room)+", so report it again later")
		default:
			room = room.Sub(value)
			mint = laterMint{append(mint.indexes, output.Index), mint.amount.Add(value), mint.shares.Add(shares)}
		}
	}
	return mint
}
