package keeper

import (
	"context"
	"fmt"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// applyPayment takes outputs that all pay one script. If that is a head, they join what it holds,
// and count towards its crossing if they may.
func (r *report) applyPayment(ctx context.Context, indexes []uint32) error {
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

	payment := types.Payment{Txid: r.result.Txid, Amount: math.ZeroInt(), Relayer: r.block.Commitment.Relayer, Reporter: r.reporter}
	var legal []uint32
	for _, index := range indexes {
		output, err := r.output(ctx, r.peg.Id, r.ownOutput(index))
		if err != nil {
			return err
		}
		if value := r.tx.TxOut[index].Value; r.isLegal(value) {
			if legal = append(legal, index); !output.Used {
				payment.Amount = payment.Amount.AddRaw(value)
			}
		}
	}
	counts, err := r.countsAsLock(ctx, b, payment.Amount)
	if err != nil {
		return err
	}
	for _, index := range legal {
		if err := r.updateOutput(ctx, r.ownOutput(index), func(output *types.Output) {
			output.BridgeId, output.Value, output.Height = b.Id, r.tx.TxOut[index].Value, r.shownAt(output.Height)
			if counts && !output.Used {
				output.Used, output.Credited = true, true
			}
		}); err != nil {
			return err
		}
	}
	if !counts {
		return nil
	}
	return r.credit(ctx, b, payment)
}

// countsAsLock reports whether an unused amount counts towards the bridge's crossing, and notes why
// if it does not.
func (r *report) countsAsLock(ctx context.Context, b *bridge, amount math.Int) (bool, error) {
	if amount.IsZero() {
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
		r.note("%s paid to bridge %d mints nothing: %s", r.peg.format(amount), b.Id, obstacle)
	}
	return obstacle == "", nil
}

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
		r.budget -= costOfCrossing
		r.result.CrossedBridgeIds = append(r.result.CrossedBridgeIds, b.Id)
	}
	return err
}
