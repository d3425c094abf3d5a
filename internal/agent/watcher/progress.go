package watcher

import (
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// These alerts go by results, so they also show an attack that the solver does not know.
const (
	// stalledWindows is how long the history may stand still while something waits for it.
	stalledWindows = 3
	// failedRounds is how many rounds in a row may lose an urgent move.
	failedRounds = 3

	urgentMoveFailing = "urgent_move_failing"
)

// growth times how long the history has kept something waiting.
type growth struct {
	tip string
	// waitingSince is nil while nothing waits.
	waitingSince *hostclock.Time
}

func (g *growth) check(relay relaytypes.RelayStatus, waiting bool) []alerts.Alert {
	if g.tip != relay.Tip.Hash || !waiting {
		g.tip, g.waitingSince = relay.Tip.Hash, nil
	}
	if !waiting {
		return nil
	}
	if g.waitingSince == nil {
		g.waitingSince = &relay.Now
	}
	waited := relay.Now.Since(*g.waitingSince, relay.Params.HostBlockTime)
	if waited < stalledWindows*relay.Params.VerificationWindow() {
		return nil
	}
	return []alerts.Alert{alerts.Alarm("history_stalled",
		"the history has stood at height %d for %s while something waits for it", relay.Tip.Height, waited.Round(time.Second))}
}

// failures counts the rounds in a row in which an urgent move was not made, even if it only came too late.
type failures struct {
	rounds int
	// latest is the last failure of the round under way, if it has had one.
	latest string
}

func (f *failures) note(what string, err error) { f.latest = fmt.Sprintf("cannot %s: %v", what, err) }

func (f *failures) endRound() []alerts.Alert {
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

// alertAfter raises an alert if a step is still under way after a time, as its round may then be long in
// ending. It returns the function to call when the step is over.
func (w *Watcher) alertAfter(limit time.Duration, v *view, s step) (stop func() bool) {
	return time.AfterFunc(limit, func() {
		standing := slices.DeleteFunc(w.board.Alerts(), func(alert alerts.Alert) bool { return alert.Kind == urgentMoveFailing })
		w.board.Show(w.env.Log, v.relay.Now.Time, append(standing, alerts.Alarm(urgentMoveFailing, "it has tried for %s to %s", limit, s.what)))
	}).Stop
}
