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
	// errStopSending ends a round's sending, because no further transaction could follow the last one.
	errStopSending = errors.New("nothing more can be sent now")
	// errWait is an errStopSending that the source's next blocks will clear.
	errWait = fmt.Errorf("%w until another block", errStopSending)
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

// replace sends what is due in place of all the pending transactions. The first new one spends the same fee change
// as the first old one, and so evicts them all.
func (r *round) replace(ctx context.Context) error {
	o, replaced := r.outbox, r.outbox.pending
	o.fees.Rate, o.fees.Replaces = max(o.fees.Rate, r.config.Fees.bumped(replaced[0].Rate)), feesOf(replaced)
	r.setPending(nil)
	err := r.sendDue(ctx)
	for _, e := range replaced {
		if e.Transfer != nil {
			_, failure := r.transfer(ctx, *e.Transfer)
			if failure != nil && len(o.pending) > 0 {
				r.env.Log.Warn("a transfer was replaced and could not be made again: repeat its command", "txid", e.Tx.TxHash().String(), "err", failure.Error())
			}
		}
	}
	if len(o.pending) == 0 && (replaced[0].isCancellation() || slices.ContainsFunc(replaced, r.mustBeCancelled)) {
		err = errors.Join(err, unlessWaiting(r.cancelPending(ctx)))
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
// pays already, or that would default before the payment could be reported. The same goes for a reservation.
func (r *round) mustBeCancelled(e outgoingTx) bool {
	if e.Reservation != 0 {
		bridge := r.bridges.reserved[e.Reservation]
		return bridge == nil || !r.isBefore(bridge.Registration.Deadline.Due)
	}
	return slices.ContainsFunc(e.Withdrawals, func(id string) bool {
		i := slices.IndexFunc(r.owed, func(w bridgetypes.Withdrawal) bool { return w.Id == id })
		return i < 0 || !r.isTimely(r.owed[i]) || slices.ContainsFunc(r.book.Payments, func(c coinbook.Payment) bool { return c.Withdrawal == id })
	})
}

func (r *round) cancelPending(ctx context.Context) error {
	signed, err := wallet.Void(r.outbox.unspent.funds(coinbook.FeeKey, nil, r.outbox.fees))
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, purpose{}, "cancelled a payment that is no longer owed, or would come too late")
	}
	if err != nil {
		return fmt.Errorf("cancel a payment: %w", err)
	}
	return nil
}

// rebroadcast sends the pending transactions, up to the first that must be cancelled. It also sends those that the
// node has already, because Dogecoin Core announces a transaction only on receiving it, and may have had no peers
// then.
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

// saveAndBroadcast saves a transaction as the next of the chain, and then broadcasts it.
func (r *round) saveAndBroadcast(ctx context.Context, signed *wallet.Signed, purpose purpose, what string, attrs ...any) error {
	o, before := r.outbox, r.outbox.pending
	if !o.hasRoomFor(signed) {
		return errWait
	}
	e := outgoingTx{Tx: savedTx{signed.Tx}, purpose: purpose, Fee: signed.Fee, Rate: o.fees.Rate, Height: r.latest.Height}
	r.setPending(append(slices.Clip(before), e))
	if err := o.save(); err != nil {
		r.setPending(before)
		return fmt.Errorf("%w: %w", errStopSending, err)
	}
	switch err := r.broadcast(ctx, e); {
	case errors.Is(err, errStopSending):
		return err
	case err != nil:
		r.setPending(before)
		return errors.Join(err, o.save())
	}
	if o.fees.Replaces > 0 {
		attrs, o.fees.Replaces = append(attrs, "replacement", true), 0
	}
	r.env.Log.Info(what, append(attrs, "txid", signed.Tx.TxHash().String(), "fee", r.formatCoins(signed.Fee))...)
	return nil
}

// broadcast sends a transaction to the node. It fails with errStopSending if the transaction may still confirm,
// and with errRefused if it never will.
func (r *round) broadcast(ctx context.Context, e outgoingTx) error {
	_, err := r.env.Node.SendTransaction(ctx, e.Tx.MsgTx)
	switch {
	case err == nil || rpc.IsAlreadyKnown(err):
		return nil
	case rpc.IsMissingInputs(err) || rpc.IsConflict(err) || rpc.IsFeeTooLow(err) || rpc.IsChainTooLong(err):
		// Another version has spent the fee change, the fee is too low, or payees' spends have filled the chain.
		// Either a block clears the obstacle, or this transaction's fee is raised later.
		r.raise(alerts.Warning("payment_waits", "the source node does not take transaction %s yet: %v", e.Tx.TxHash(), err))
		return errWait
	case rpc.HasCode(err, rpc.CodeRejected) || rpc.HasCode(err, rpc.CodeMissingInputs):
		return fmt.Errorf("%w: %w", errRefused, err)
	}
	return fmt.Errorf("%w: broadcast %s: %w", errStopSending, e.Tx.TxHash(), err)
}
