package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

var (
	// errHalt ends a round's spending: the next transaction could not follow the last.
	errHalt = errors.New("nothing more can be sent now")
	// errWait is a halt that the source's next blocks will end.
	errWait = fmt.Errorf("%w until another block", errHalt)
	// errRefused means that the node will never take a transaction, though it may take a different one.
	errRefused = errors.New("the source node refuses the transaction")
)

// spend gets the pending transactions to the node, or replaces them, and adds the ones that are due.
func (r *round) spend(ctx context.Context) error {
	if r.isStuck() || slices.ContainsFunc(r.outbox.pending, r.mustBeCancelled) {
		return r.replace(ctx)
	}
	switch err := r.rebroadcast(ctx); {
	case errors.Is(err, errRefused): // another node may hold it, so it must be outbid and not just dropped
		return r.replace(ctx)
	case err != nil:
		return unlessWaiting(err)
	}
	return r.sendDue(ctx)
}

// replace sends what is due in place of all that is pending. The first of the new transactions spends
// the same baton as the first of the old, and evicts them all.
func (r *round) replace(ctx context.Context) error {
	o, replaced := r.outbox, r.outbox.pending
	o.fees.Rate, o.fees.Replaces = max(o.fees.Rate, r.config.Fees.bumped(replaced[0].Rate)), feesOf(replaced)
	r.setPending(nil)
	err := r.sendDue(ctx)
	if len(o.pending) == 0 && (replaced[0].isVoid() || slices.ContainsFunc(replaced, r.mustBeCancelled)) {
		err = errors.Join(err, unlessWaiting(r.void(ctx)))
	}
	if len(o.pending) == 0 { // the old ones are better than none
		r.setPending(replaced)
		err = errors.Join(err, o.save(), unlessWaiting(r.rebroadcast(ctx)))
	}
	return err
}

func unlessWaiting(err error) error {
	if errors.Is(err, errWait) {
		return nil
	}
	return err
}

// isStuck reports whether the first pending transaction has waited too long, and can be outbid.
func (r *round) isStuck() bool {
	pending, fees := r.outbox.pending, r.config.Fees
	if len(pending) == 0 || r.node.Height < pending[0].Height+fees.BumpAfter {
		return false
	}
	limit := "the highest fee rate allowed: raise operator.max_fee_rate"
	if !r.policy.CanReplace(feesOf(pending)) {
		limit = "the highest fee that nodes accept"
	} else if pending[0].Rate < fees.MaxRate {
		return true
	}
	r.raise(alerts.Alarm("stuck_payment", "transaction %s has waited %d blocks at %s", pending[0].Tx.TxHash(), r.node.Height-pending[0].Height, limit))
	return false
}

// mustBeCancelled reports whether a pending transaction pays a withdrawal that has ended, that a block
// pays already, or that would default before the payment could be reported.
func (r *round) mustBeCancelled(e entry) bool {
	return slices.ContainsFunc(e.Withdrawals, func(id string) bool {
		i := slices.IndexFunc(r.owed, func(w bridgetypes.Withdrawal) bool { return w.Id == id })
		return i < 0 || !r.isTimely(r.owed[i]) || slices.ContainsFunc(r.book.Claims, func(c coinbook.Claim) bool { return c.Withdrawal == id })
	})
}

func (r *round) void(ctx context.Context) error {
	signed, err := wallet.Void(r.outbox.purse.funds(coinbook.FeeKey, nil, r.outbox.fees))
	if err == nil {
		err = r.issue(ctx, signed, nil, "cancelled a payment that is no longer owed, or would come too late")
	}
	if err != nil {
		return fmt.Errorf("cancel a payment: %w", err)
	}
	return nil
}

// rebroadcast sends the pending transactions, up to the first that must be cancelled. It sends those
// that the node holds too, since Dogecoin Core announces a transaction only when it is given it, and
// may have had no peer to hear.
func (r *round) rebroadcast(ctx context.Context) error {
	for _, e := range r.outbox.pending {
		if r.mustBeCancelled(e) {
			break
		}
		if err := r.broadcast(ctx, e); err != nil {
			return err
		}
	}
	return nil
}

// issue saves a transaction as the next of the chain, and then broadcasts it.
func (r *round) issue(ctx context.Context, signed *wallet.Signed, withdrawals []string, what string, attrs ...any) error {
	o, before := r.outbox, r.outbox.pending
	if !o.hasRoomFor(signed) {
		return errWait
	}
	e := entry{Tx: savedTx{signed.Tx}, Withdrawals: withdrawals, Fee: signed.Fee, Rate: o.fees.Rate, Height: r.latest.Height}
	r.setPending(append(slices.Clip(before), e))
	if err := o.save(); err != nil {
		r.setPending(before)
		return fmt.Errorf("%w: %w", errHalt, err)
	}
	switch err := r.broadcast(ctx, e); {
	case errors.Is(err, errHalt):
		return err
	case err != nil:
		r.setPending(before)
		return errors.Join(err, o.save())
	}
	if o.fees.Replaces > 0 {
		attrs, o.fees.Replaces = append(attrs, "replacement", true), 0
	}
	r.env.Log.Info(what, append(attrs, "txid", signed.Tx.TxHash().String(), "fee", r.coins(signed.Fee))...)
	return nil
}

// broadcast fails with a halt if the transaction may yet confirm, and otherwise with errRefused.
func (r *round) broadcast(ctx context.Context, e entry) error {
	_, err := r.env.Node.SendTransaction(ctx, e.Tx.MsgTx)
	switch {
	case err == nil || rpc.IsAlreadyKnown(err):
		return nil
	case rpc.IsMissingInputs(err) || rpc.IsConflict(err) || rpc.IsFeeTooLow(err) || rpc.IsChainTooLong(err):
		// Another version has the baton, the fee is too low, or payees' spends have filled the chain.
		// A block ends that, or else this one is bumped.
		r.raise(alerts.Warning("payment_waits", "the source node does not take transaction %s yet: %v", e.Tx.TxHash(), err))
		return errWait
	case rpc.HasCode(err, rpc.CodeRejected) || rpc.HasCode(err, rpc.CodeMissingInputs):
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	return fmt.Errorf("%w: broadcast %s: %w", errHalt, e.Tx.TxHash(), err)
}
