package attacksearch

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	abci "github.com/cometbft/cometbft/abci/types"
)

// isOurs reports whether an event is of the chain's own modules.
func isOurs(event abci.Event) bool { return strings.HasPrefix(event.Type, "wowbridge.") }

// loggedEvents are the events that a game's transcript shows, and loggedAttributes what it shows of them.
var (
	loggedEvents     = strings.Fields("Submitted SubmissionRemoved Accepted HistoryCut DisputeOpened DisputeEnded Forfeited")
	loggedAttributes = strings.Fields("submission_id dispute_id relayer kind first_height last_height proven stale removal winner ending offence offender")
)

func (g *game) logEvent(event abci.Event) {
	_, name, _ := strings.Cut(event.Type, ".Event")
	if g.transcript == nil || !slices.Contains(loggedEvents, name) {
		return
	}
	name += describe(event, loggedAttributes)
	w := g.world
	g.logf("  %s", strings.NewReplacer(w.Relayer.String(), "watcher", w.Stranger.String(), "cheat", w.Crosser.String(), "accomplice").Replace(name))
}

// loggedOfBridges is what the transcript of a game on a pool shows of the events of x/bridge.
var loggedOfBridges = strings.Fields("bridge_id amount received held shortfall")

func (g *poolGame) logBridgeEvent(name string, event abci.Event) {
	if g.transcript != nil && name != "Reported" {
		g.logf("  %s%s", name, describe(event, loggedOfBridges))
	}
}

// describe lists those of an event's attributes that have one of the keys.
func describe(event abci.Event, keys []string) (text string) {
	for _, attribute := range event.Attributes {
		if slices.Contains(keys, attribute.Key) {
			text += " " + attribute.Key + "=" + strings.Trim(attribute.Value, `"`)
		}
	}
	return text
}

// transcriptHandler puts the watcher's log into a game's transcript.
type transcriptHandler struct{ *game }

func (transcriptHandler) Enabled(context.Context, slog.Level) bool { return true }
func (h transcriptHandler) WithAttrs([]slog.Attr) slog.Handler     { return h }
func (h transcriptHandler) WithGroup(string) slog.Handler          { return h }

func (h transcriptHandler) Handle(_ context.Context, record slog.Record) error {
	text := record.Message
	record.Attrs(func(attribute slog.Attr) bool {
		text += ": " + attribute.Value.String()
		return true
	})
	h.logf("watcher: %s", text)
	return nil
}
