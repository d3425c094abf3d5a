package escrow

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Release pays the buyer, once the payment has stayed in the history for a Window.
func (k *Keeper) Release(ctx context.Context, id uint64) error {
	deal, err := k.deal(ctx, id)
	if err != nil {
		return err
	}
	view, err := k.viewOf(ctx, deal)
	switch pause := view.standing.Pause; {
	case err != nil:
		return err
	case !view.paid:
		return ErrUnpaid
	case pause != nil && deal.Payment.Height > pause.Above:
		return relaytypes.ErrPaused
	case !view.windowOver(deal.Payment.ProvedAt):
		return fmt.Errorf("%w: the payment was proved less than %s ago", ErrTooEarly, Window)
	}
	return k.end(ctx, id, deal, deal.Buyer)
}

// Refund pays the seller, once the buyer has had a Window to prove any payment made in time. The host's clock
// alone is not enough: if the relay stalled, a buyer who has paid would lose the coins.
func (k *Keeper) Refund(ctx context.Context, id uint64) error {
	deal, err := k.deal(ctx, id)
	if err != nil {
		return err
	}
	view, err := k.viewOf(ctx, deal)
	switch {
	case err != nil:
		return err
	case view.paid:
		return ErrPaid
	case view.standing.Pause != nil:
		return relaytypes.ErrPaused
	}
	beyond, found, err := k.source.FirstBeyond(ctx, deal.RelayID, deal.Deadline)
	if err != nil {
		return err
	}
	if !found {
		return fmt.Errorf("%w: the history has not reached the deadline", ErrTooEarly)
	}
	// No proof is accepted during a pause, and a cut voids earlier proofs, so the window starts again after
	// either. It never starts before the deadline, even though miners may date blocks two hours ahead.
	for _, start := range []*hostclock.Time{{Time: deal.Deadline}, &beyond.AcceptedAt, view.standing.ResumedAt, view.standing.LastCutAt} {
		if start != nil && !view.windowOver(*start) {
			return fmt.Errorf("%w: the buyer may still prove a payment", ErrTooEarly)
		}
	}
	return k.end(ctx, id, deal, deal.Seller)
}

// relayView is the present state of a deal's relay.
type relayView struct {
	now      hostclock.Time
	params   relaytypes.RelayParams
	standing relaytypes.Standing
	// paid says that a payment was proved, and that no cut has removed its block since.
	paid bool
}

func (k *Keeper) viewOf(ctx context.Context, deal Deal) (view relayView, err error) {
	relay, err := k.source.Relay(ctx, deal.RelayID)
	if err != nil {
		return view, err
	}
	view.params = relay.Params
	if view.now, err = k.source.Now(ctx); err != nil {
		return view, err
	}
	view.standing, err = k.source.Standing(ctx, deal.RelayID)
	if err != nil || deal.Payment == nil {
		return view, err
	}
	for number := deal.Payment.Cuts + 1; number <= view.standing.Cuts; number++ {
		if cut, err := k.source.Cut(ctx, deal.RelayID, number); err != nil || deal.Payment.Height > cut.Above {
			return view, err
		}
	}
	view.paid = true
	return view, nil
}

func (v relayView) windowOver(start hostclock.Time) bool {
	return v.now.Reached(v.params.WindowEnd(start, Window))
}
