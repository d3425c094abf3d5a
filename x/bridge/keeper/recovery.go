package keeper

import (
	"context"
	"time"

	"github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// reportsCompleteAt returns the time by which Reporters will have been able to catch up after the relay's latest
// pause and cut. Until then, nothing may be decided because a report is missing. That time is not known while the
// history is paused, while it is shorter than it was before a cut, or while the peg has yet to follow a cut.
func (k *Keeper) reportsCompleteAt(ctx context.Context, p peg, relay relaytypes.RelayParams) (from hostclock.Time, known bool, err error) {
	standing, err := k.relay.Standing(ctx, p.RelayId)
	if err != nil || standing.Pause != nil {
		return from, false, err
	}
	if standing.ResumedAt != nil {
		// Give back only the time that was lost. With a whole grace period, needless backtracks would be a cheap
		// way to postpone every default.
		from = relay.WindowEnd(*standing.ResumedAt, min(standing.TimeLost, p.Params.GracePeriod))
	}
	if standing.LastCutAt == nil {
		return from, true, nil
	}
	// A true block that was cut cannot be reported until it has been relayed again.
	regained, found, err := k.relay.FirstBeyond(ctx, p.RelayId, time.Unix(int64(standing.CutMedianTime), 0))
	if !found || err != nil {
		return from, false, err
	}
	applied, err := k.cutsApplied(ctx, p.Id)
	return hostclock.Later(from, relay.WindowEnd(regained.AcceptedAt, p.Params.GracePeriod)), applied == standing.Cuts, err
}

// checkReportsComplete refuses an action that relies on the reports being complete, while they may not be.
func (k *Keeper) checkReportsComplete(ctx context.Context, p peg, action string) error {
	relay, err := k.relay.Relay(ctx, p.RelayId)
	if err != nil {
		return err
	}
	now, err := k.relay.Now(ctx)
	if err != nil {
		return err
	}
	switch from, known, err := k.reportsCompleteAt(ctx, p, relay.Params); {
	case err != nil:
		return err
	case !known:
		return types.ErrUnsettled.Wrapf("cannot %s while a backtrack is pending, or the history and the peg have yet to recover from a cut", action)
	case !now.Reached(from):
		return types.ErrUnsettled.Wrapf("cannot %s before %s, so that reports can catch up", action, from.Time.Format(time.RFC3339))
	}
	return nil
}
