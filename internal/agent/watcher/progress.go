package watcher

import (
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// These alerts look only at results, so they also reveal an attack that the solver does not recognise.
const (
	// stalledWindows is how long the history may stand still while something waits for it.
	stalledWindows = 3
	// failedRounds is how many rounds in a row an urgent move must fail before it raises an alert.
	failedRounds = 3

	urgentMoveFailing = "urgent_move_failing"
)

// stallTimer measures how long the history has stood still while something waits for it to grow.
type stallTimer struct {
	tip string
	// waitingSince is nil while nothing waits.
	waitingSince *hostclock.Time
}

func (t *stallTimer) check(relay relaytypes.RelayStatus, waiting bool) []alerts.Alert {
	if t.tip != relay.Tip.Hash || !waiting {
		t.tip, t.waitingSince = relay.Tip.Hash, nil
	}
	if !waiting {
		return nil
	}
	if t.waitingSince == nil {
		t.waitingSince = &relay.Now
	}
	waited := relay.Now.Since(*t.waitingSince, relay.Params.HostBlockTime)
	if waited < stalledWindows*relay.Params.VerificationWindow() {
		return nil
	}
	return []alerts.Alert{alerts.Alarm("history_stalled",
		"the history has stood at height %d for %s while something waits for it", relay.Tip.Height, waited.Round(time.Second))}
}

// failureCounter counts the rounds in a row in which an urgent move failed. A move that came too late counts too.
type failureCounter struct {
	rounds int
	// latest is the last failure of the round under way, if it has had one.
	latest string
}

func (f *failureCounter) note(what string, err error) {
	f.latest = fmt.Sprintf("cannot %s: %v", what, err)
}

func (f *failureCounter) endRound() []alerts.Alert {
	latest := f.latest
	if latest == "" {
		f.rounds = 0
		return nil
	}
	f.rounds, f.latest = f.rounds+1, ""
	if f.rounds < failedRounds {
		return nil
	}
	return []alerts.Alert{alerts.Alarm(urgentMoveFailing, "an urgent move has failed in %d rounds in a row: %s", f.rounds, latest)}
}

// alertAfter raises an alert if a step is still under way after a time, since the round's own alerts wait for that
// step. It returns the function to call when the step is over.
func (w *Watcher) alertAfter(limit time.Duration, v *view, s step) (stop func() bool) {
	return time.AfterFunc(limit, func() {
		active := slices.DeleteFunc(w.alertTracker.Alerts(), func(alert alerts.Alert) bool { return alert.Kind == urgentMoveFailing })
		w.alertTracker.Update(w.env.Log, v.relay.Now.Time, append(active, alerts.Alarm(urgentMoveFailing, "it has tried for %s to %s", limit, s.what)))
	}).Stop
}
