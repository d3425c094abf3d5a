package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// sendDue pays the withdrawals, the earliest deadline first, and then refunds. One bridge's trouble does
// not hold up the others.
func (r *round) sendDue(ctx context.Context) (err error) {
	if r.feeCoins() == 0 {
		return nil // an alert says so
	}
	// canContinue records a failure, and reports whether more can be sent.
	canContinue := func(failure error) bool {
		err = errors.Join(err, unlessWaiting(failure))
		return !errors.Is(failure, errStopSending)
	}
	for queue := r.newQueue(); len(queue.waiting) > 0; {
		batch := queue.next()
		bridge := r.bridges.byID[batch[0].BridgeId]
		failure := r.pay(ctx, bridge, batch)
		merging := errors.Is(failure, errFragmented)
		if merging {
			// The merge takes the payment's place in the line, so later withdrawals cannot put it off.
			failure = r.mergeToPay(ctx, bridge)
		}
		switch {
		case merging && failure == nil:
			queue.skipBridge(bridge.Id)
		case failure == nil:
			queue.remove(batch)
		case !merging && (errors.Is(failure, errRefused) || errors.Is(failure, wallet.ErrHeadShort)):
			if !queue.retrySmaller(batch, failure) {
				r.alertUnpayable(bridge, batch[0], failure)
			}
		case canContinue(fmt.Errorf("pay withdrawal %s of bridge %d: %w", batch[0].Id, bridge.Id, failure)):
			queue.skipBridge(bridge.Id)
		default:
			return err
		}
	}
	if canContinue(r.payReservations(ctx)) && canContinue(r.mergeAhead(ctx)) {
		canContinue(r.reviewHeads(ctx))
	}
	return err
}

// isTimely reports whether a payment in the next block would reach the history before the grace period
// starts. A late one could cost both the coins and the escrow. The node may be behind the history.
func (r *round) isTimely(w bridgetypes.Withdrawal) bool { return r.isBefore(w.Deadline.Due) }

// isBefore reports whether neither the source nor the history has passed a time.
func (r *round) isBefore(t time.Time) bool {
	return !r.latest.MedianTime.After(t) && !r.relay.Tip.MedianTime.After(t)
}

// checkStillTimely reads the source's time again, since a round can outlast a deadline.
func (r *round) checkStillTimely(ctx context.Context, withdrawals []bridgetypes.Withdrawal) error {
	tip, err := r.env.Node.ChainInfo(ctx)
	if err != nil {
		return fmt.Errorf("%w: %w", errStopSending, err)
	}
	if tip.Height > r.latest.Height {
		r.latest = tip
	}
	if slices.ContainsFunc(withdrawals, func(w bridgetypes.Withdrawal) bool { return !r.isTimely(w) }) {
		return errWait
	}
	return nil
}

// unpaid returns the open withdrawals that nothing pays yet, oldest first.
func (r *round) unpaid() []bridgetypes.Withdrawal {
	if len(r.owed) == 0 {
		return nil
	}
	paid := r.paid()
	return slices.DeleteFunc(slices.Clone(r.owed), func(w bridgetypes.Withdrawal) bool { return paid[w.Id] })
}

// pay sends one payment for withdrawals of a bridge.
func (r *round) pay(ctx context.Context, bridge *bridgetypes.Bridge, withdrawals []bridgetypes.Withdrawal) (err error) {
	// A surplus is known to be owed only while the outputs that brought it are unspent. If it cannot be
	// refunded, the withdrawals matter more.
	if err := r.refundSurplus(ctx, bridge); errors.Is(err, errStopSending) {
		return err
	} else if err != nil {
		r.env.Log.Warn("paying before a refund that failed", "err", err.Error())
	}
	payment, ids, err := r.buildPayment(withdrawals)
	if err != nil {
		return err
	}
	held, err := r.classifyCoins(ctx, bridge)
	if err != nil {
		return err
	}
	// Coins that came too late are their sender's, and are touched only if the head has nothing else. A later payment
	// that may still mint is never touched.
	var signed *wallet.Signed
	for _, coins := range [][]coinbook.Coin{held.locked, held.backing(), held.spendable()} {
		payment.Funds = r.outbox.unspent.funds(r.keyOf(bridge), coins, r.outbox.fees)
		signed, err = wallet.PayFromHead(payment)
		if !errors.Is(err, wallet.ErrHeadShort) {
			break
		}
	}
	if _, tooLarge := errors.AsType[*wallet.TooLargeError](err); tooLarge {
		return errFragmented
	} else if errors.Is(err, wallet.ErrInsufficientFunds) {
		return fmt.Errorf("send coins for fees to %s: %w", r.feeAddress(), err)
	} else if err != nil {
		return err
	}
	if err := r.checkStillTimely(ctx, withdrawals); err != nil {
		return err
	}
	return r.saveAndBroadcast(ctx, signed, purpose{Withdrawals: ids}, "paid", "bridge", bridge.Id, "withdrawals", ids)
}

// buildPayment returns the outputs and the memo that settle withdrawals, and their ids.
func (r *round) buildPayment(withdrawals []bridgetypes.Withdrawal) (payment wallet.HeadPayment, ids []string, err error) {
	var memo bridgetypes.Memo
	for index, w := range withdrawals {
		id, idErr := bridgetypes.ParseWithdrawalID(w.Id)
		script, err := r.keys.network.AddressScript(w.Address)
		if err := errors.Join(idErr, err); err != nil {
			return payment, nil, err
		}
		payment.Payments = append(payment.Payments, wire.NewTxOut(w.Amount.Int64(), script))
		memo.Settlements = append(memo.Settlements, bridgetypes.Settlement{Withdrawal: id, Output: uint16(index)})
		ids = append(ids, w.Id)
	}
	payment.Memo, err = memo.Encode(r.peg.MemoTag)
	return payment, ids, err
}
