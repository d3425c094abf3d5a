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

// toldEvents are the events that a game's story shows, and toldAttributes what it shows of them.
var (
	toldEvents     = strings.Fields("Submitted SubmissionRemoved Accepted HistoryCut DisputeOpened DisputeEnded Forfeited")
	toldAttributes = strings.Fields("submission_id dispute_id relayer kind first_height last_height proven stale removal winner ending offence offender")
)

func (g *game) tellEvent(event abci.Event) {
	_, name, _ := strings.Cut(event.Type, ".Event")
	if g.story == nil || !slices.Contains(toldEvents, name) {
		return
	}
	for _, attribute := range event.Attributes {
		if slices.Contains(toldAttributes, attribute.Key) {
			name += " " + attribute.Key + "=" + strings.Trim(attribute.Value, `"`)
		}
	}
	w := g.world
	g.tell("  %s", strings.NewReplacer(w.Relayer.String(), "watcher", w.Stranger.String(), "cheat", w.Crosser.String(), "accomplice").Replace(name))
}

// storyHandler puts the watcher's log into a game's story.
type storyHandler struct{ *game }

func (storyHandler) Enabled(context.Context, slog.Level) bool { return true }
func (h storyHandler) WithAttrs([]slog.Attr) slog.Handler     { return h }
func (h storyHandler) WithGroup(string) slog.Handler          { return h }

func (h storyHandler) Handle(_ context.Context, record slog.Record) error {
	text := record.Message
	record.Attrs(func(attribute slog.Attr) bool {
		text += ": " + attribute.Value.String()
		return true
	})
	h.tell("watcher: %s", text)
	return nil
}
