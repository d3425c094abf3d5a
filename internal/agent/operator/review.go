package operator

import (
	"context"
	"errors"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// reviewHeads refunds and declines what it should at the heads under review, and sweeps them if the Operator is
// winding down. A head leaves the review once only a change to its bridge or its coins could bring more to do.
func (r *round) reviewHeads(ctx context.Context) (err error) {
	var declines []*bridgetypes.MsgDecline
	var sweeps []headSweep
	for _, bridge := range r.bridges.toReview() {
		found, failure := r.reviewHead(ctx, bridge)
		declines, sweeps = append(declines, found.declines...), append(sweeps, found.sweeps...)
		switch {
		case failure == nil && !found.comeBack && !r.outbox.unspent.touched[r.keyOf(bridge)]:
			delete(r.bridges.review, bridge.Id)
		case errors.Is(failure, errStopSending):
			return errors.Join(err, r.decline(ctx, declines), unlessWaiting(failure))
		case !errors.Is(failure, errChanged) && !errors.Is(failure, errWithheld):
			err = errors.Join(err, failure)
		}
	}
	_, failure := r.sweepHeads(ctx, sweeps, r.feeAddress(), nil)
	return errors.Join(err, r.decline(ctx, declines), unlessWaiting(failure))
}

// findings is what the review of a head leaves to do.
type findings struct {
	declines []*bridgetypes.MsgDecline
	sweeps   []headSweep
	// comeBack says that time alone may bring more to do.
	comeBack bool
}

func (r *round) reviewHead(ctx context.Context, bridge *bridgetypes.Bridge) (found findings, _ error) {
	head := r.keyOf(bridge)
	immature, _ := r.book.Immature(head)
	found.comeBack = immature > 0
	// Most heads hold just what they back, and need no look at their coins.
	if !isPastCrossing(bridge) || sum(r.outbox.unspent.of(head)) <= bridge.Locked.Int64() && !r.holdsManyCoins(bridge) {
		r.waiting.set(head, 0)
		if len(r.outbox.unspent.of(head)) == 0 {
			delete(r.outputs, head)
		}
		return found, nil
	}
	if refundAddress(bridge) != "" {
		if err := r.refundSurplus(ctx, bridge); err != nil {
			return found, err
		}
		unconfirmed, err := r.refundLate(ctx, bridge)
		if err != nil {
			return found, err
		}
		found.comeBack = found.comeBack || unconfirmed
	}
	held, err := r.classifyCoins(ctx, bridge)
	if err != nil {
		return found, err
	}
	r.waiting.set(head, len(held.waiting))
	if found.declines, err = r.chooseDeclines(bridge, held); err != nil {
		return found, err
	}
	if r.config.WindDown != nil {
		if found.sweeps, err = r.planSweep(ctx, bridge, false); err != nil {
			return found, err
		}
	}
	found.comeBack = found.comeBack || len(found.sweeps) > 0 || len(held.waiting) > 0 && refundAddress(bridge) != "" ||
		len(held.locked) > maxHeadCoins && r.holdsManyCoins(bridge)
	return found, nil
}
