package keeper

import (
	"context"
	"time"

	"github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// settledFrom returns when Reporters will have had their time after the relay's latest pause and cut.
// Until then, nothing may be decided by the lack of a report. It is not known while the history is
// paused or shorter than before a cut, or the peg has yet to catch up with one.
func (k *Keeper) settledFrom(ctx context.Context, p peg, relay relaytypes.RelayParams) (from hostclock.Time, known bool, err error) {
	standing, err := k.relay.Standing(ctx, p.RelayId)
	if err != nil || standing.Pause != nil {
		return from, false, err
	}
	if standing.ResumedAt != nil {
		// Only the time lost is given back: a whole grace period would make needless backtracks a
		// cheap way to put off every default.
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

// checkSettled refuses an action that relies on the reports being complete, while they may not be.
func (k *Keeper) checkSettled(ctx context.Context, p peg, action string) error {
	relay, err := k.relay.Relay(ctx, p.RelayId)
	if err != nil {
		return err
	}
	now, err := k.relay.Now(ctx)
	if err != nil {
		return err
	}
	switch from, known, err := k.settledFrom(ctx, p, relay.Params); {
	case err != nil:
		return err
	case !known:
		return types.ErrUnsettled.Wrapf("cannot %s while a backtrack is pending, or the history and the peg have yet to recover from a cut", action)
	case !now.Reached(from):
		return types.ErrUnsettled.Wrapf("cannot %s before %s, so that reports can catch up", action, from.Time.Format(time.RFC3339))
	}
	return nil
}
