package keeper

import (
	"context"
	"fmt"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// applyPayment handles outputs that all pay one script. If that is a bridge's head, it adds them to what the head
// holds, and counts those that qualify towards the crossing or as later payments. resumed says that an earlier
// report has handled other outputs of this transaction to the same script.
func (r *report) applyPayment(ctx context.Context, indexes []uint32, resumed bool) error {
	address, standard := r.peg.network.ScriptAddress(r.tx.TxOut[indexes[0]].PkScript)
	if !standard {
		return nil
	}
	bridgeID, isHead, err := modkit.Find(ctx, r.heads, collections.Join(r.peg.Id, address))
	if !isHead || err != nil {
		return err
	}
	b, err := r.touch(ctx, bridgeID)
	if err != nil {
		return err
	}

	if err := r.endExpiredReservation(ctx, b); err != nil {
		return err
	}

	var legal []uint32
	var unused []int64
	for _, index := range indexes {
		output, err := r.output(ctx, r.peg.Id, r.ownOutput(index))
		if err != nil {
			return err
		}
		if value := r.tx.TxOut[index].Value; types.IsValidOutputValue(r.peg.network, value) {
			if output.Used {
				value = 0
			}
			legal, unused = append(legal, index), append(unused, value)
		}
	}
	counted, amount, err := r.chooseLock(ctx, b, unused, resumed)
	if err != nil {
		return err
	}
	recorded := make([]types.Output, len(legal))
	for i, index := range legal {
		if err := r.updateOutput(ctx, r.ownOutput(index), func(output *types.Output) {
			output.BridgeId, output.Value, output.Height = b.Id, r.tx.TxOut[index].Value, r.shownAt(output.Height)
			if amount.IsPositive() && counted[i] && !output.Used {
				output.Used, output.Credited = true, true
			}
			output.Own = b.Pool != nil && r.memo.IsOperators()
			recorded[i] = *output
		}); err != nil {
			return err
		}
	}
	switch {
	case b.TakesLaterPayments():
		return r.mintLaterPayments(ctx, b, recorded)
	case amount.IsZero():
		return nil
	}
	return r.credit(ctx, b, r.payment(amount))
}

// payment returns the record of an amount that the transaction paid to one head.
func (r *report) payment(amount math.Int) types.Payment {
	return types.Payment{Txid: r.result.Txid, Amount: amount, Relayer: r.block.Commitment.Relayer, Reporter: r.reporter}
}

// chooseLock returns which of the values count towards the bridge's crossing, and their sum. A sum of zero means
// that none counts. It notes why any value does not count.
func (r *report) chooseLock(ctx context.Context, b *bridge, values []int64, resumed bool) ([]bool, math.Int, error) {
	total := math.ZeroInt()
	for _, value := range values {
		total = total.AddRaw(value)
	}
	if counts, err := r.countsAsLock(ctx, b, total); !counts || err != nil {
		return nil, math.ZeroInt(), err
	}
	counted, amount := b.CountLockOutputs(values)
	rule := fmt.Sprintf("only a transaction's first %d outputs to the head count", types.MaxLockOutputs)
	if b.Status == types.BridgeRegistered {
		rule = fmt.Sprintf("an output must be at least %s or complete the amount, and at most %d of a transaction count",
			r.peg.format(b.Registration.LeastPart()), types.MaxLockOutputs)
	} else if resumed || amount.LT(b.MinLock) {
		amount = math.ZeroInt()
	}
	if amount.LT(total) {
		r.noteUnminted(b, total.Sub(amount), rule)
	}
	return counted, amount, nil
}

func (r *report) noteUnminted(b *bridge, amount math.Int, reason string) {
	r.note("%s paid to bridge %d mints nothing: %s", r.peg.format(amount), b.Id, reason)
}

// countsAsLock reports whether an unused amount counts towards the bridge's crossing, and notes why
// if it does not.
func (r *report) countsAsLock(ctx context.Context, b *bridge, amount math.Int) (bool, error) {
	if amount.IsZero() || b.TakesLaterPayments() {
		return false, nil
	}
	obstacle := r.obstacleToLocking(b, amount)
	if deadline := runningDeadline(b.Bridge); obstacle == "" && deadline != nil {
		passed, err := r.hasPassed(ctx, r.peg, *deadline)
		if err != nil {
			return false, err
		}
		if passed {
			obstacle = "its deadline has passed"
		}
	}
	if obstacle != "" {
		r.noteUnminted(b, amount, obstacle)
	}
	return obstacle == "", nil
}

// obstacleToLocking says why the amount cannot count as a lock, whatever the deadline, or returns "".
func (r *report) obstacleToLocking(b *bridge, amount math.Int) string {
	switch {
	case b.Status == types.BridgeRegistered:
		return ""
	case b.Status != types.BridgeOpen && b.Status != types.BridgeClosing:
		return "it is " + b.Status.Word()
	case b.Mode == types.CrossByRegistration:
		return "nobody has registered"
	case r.memo.Lock == nil:
		return "the first OP_RETURN is no lock memo for this peg"
	case amount.LT(b.MinLock):
		return "its minimum lock is " + r.peg.format(b.MinLock)
	case r.bank.BlockedAddr(r.memo.Lock.Recipient):
		return fmt.Sprintf("the recipient %s is a module account", r.memo.Lock.Recipient)
	}
	return ""
}

func (r *report) credit(ctx context.Context, b *bridge, payment types.Payment) error {
	err := modkit.Emit(ctx, &types.EventLockCredited{BridgeId: b.Id, Txid: payment.Txid, Amount: payment.Amount})
	if err != nil {
		return err
	}
	if b.Status == types.BridgeRegistered {
		err = r.creditRegistration(ctx, b, payment)
	} else {
		lock := r.memo.Lock
		err = r.cross(ctx, b, crossing{
			recipient: lock.Recipient.String(), paid: payment.Amount, lockBounty: math.NewIntFromUint64(lock.LockBounty), largest: payment,
		})
	}
	if b.Status == types.BridgeCrossed {
		r.countMint(b)
	}
	return err
}

func (r *report) countMint(b *bridge) {
	r.budget -= costOfCrossing
	r.result.CrossedBridgeIds = append(r.result.CrossedBridgeIds, b.Id)
}
