package keeper

import (
	"context"
	"errors"
	"time"

	"cosmossdk.io/collections"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// deadlineKey is a peg, a time in Unix nanoseconds before which the deadline cannot pass, and a
// subject. Within one peg, deadlines pass in the order of their keys.
type deadlineKey = collections.Quad[uint64, int64, bool, uint64]

// subject is the bridge or withdrawal that waits for a deadline.
type subject struct {
	isWithdrawal bool
	number       uint64
}

func (s subject) key(pegID uint64, notBefore time.Time) deadlineKey {
	return collections.Join4(pegID, notBefore.UnixNano(), s.isWithdrawal, s.number)
}

// reschedule replaces a subject's deadline. Either may be nil.
func (k *Keeper) reschedule(ctx context.Context, pegID uint64, s subject, before, after *types.Deadline) (err error) {
	if before != nil && after != nil && before.Due.Equal(after.Due) {
		return nil
	}
	if before != nil {
		err = k.deadlines.Remove(ctx, s.key(pegID, before.Due))
	}
	if after != nil {
		err = errors.Join(err, k.deadlines.Set(ctx, s.key(pegID, after.Due)))
	}
	return err
}

func hostTime(ctx context.Context) time.Time { return sdk.UnwrapSDKContext(ctx).BlockTime() }

// newDeadline returns the deadline of a window that starts now. It refuses if the history's median time is already
// more than halfway through the window, because too little time would be left to pay.
func (k *Keeper) newDeadline(ctx context.Context, p peg, window time.Duration) (types.Deadline, error) {
	relay, err := k.relay.Relay(ctx, p.RelayId)
	if err != nil {
		return types.Deadline{}, err
	}
	now, err := k.relay.Now(ctx)
	if err != nil {
		return types.Deadline{}, err
	}
	deadline := types.Deadline{Due: now.Time.Add(window), Backstop: relay.Params.WindowEnd(now, window+types.Backstop)}
	_, ahead, err := k.relay.FirstBeyond(ctx, p.RelayId, types.MaxSourceMedianTime(now.Time, window))
	if ahead {
		return types.Deadline{}, types.ErrSourceAhead.Wrapf(
			"the deadline would be %s, and the history's time is past that or less than %s before it: try again later",
			deadline.Due.UTC().Format(time.RFC3339), window/2)
	}
	return deadline, err
}

// passesAt returns when a deadline passes, as far as the history tells so far.
func (k *Keeper) passesAt(ctx context.Context, p peg, deadline types.Deadline) (hostclock.Time, error) {
	beyond, found, err := k.relay.FirstBeyond(ctx, p.RelayId, deadline.Due)
	if !found || err != nil {
		return deadline.Backstop, err
	}
	relay, err := k.relay.Relay(ctx, p.RelayId)
	if err != nil {
		return hostclock.Time{}, err
	}
	reportsComplete, known, err := k.reportsCompleteAt(ctx, p, relay.Params)
	if !known || err != nil {
		return deadline.Backstop, err
	}
	// Miners may set times two hours ahead, which must not shorten the window.
	graceStart := hostclock.Later(beyond.AcceptedAt, hostclock.Time{Time: deadline.Due})
	graceEnd := hostclock.Later(relay.Params.WindowEnd(graceStart, p.Params.GracePeriod), reportsComplete)
	// A relay that resumes after the backstop does not postpone the deadline.
	if graceEnd.Reached(deadline.Backstop) {
		return deadline.Backstop, nil
	}
	return graceEnd, nil
}

// hasPassed reports whether a deadline has passed. The answer depends only on the clocks and the history, and not
// on how far the end-of-block work has got, so a backlog changes no outcome.
func (k *Keeper) hasPassed(ctx context.Context, p peg, deadline types.Deadline) (bool, error) {
	now, err := k.relay.Now(ctx)
	if err != nil || now.Time.Before(deadline.Due) {
		return false, err
	}
	passes, err := k.passesAt(ctx, p, deadline)
	return err == nil && (now.Reached(passes) || now.Reached(deadline.Backstop)), err
}
