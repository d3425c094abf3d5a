// Package alerts keeps what an agent's owner should know of, for as long as it is so.
package alerts

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// reminder is how often an alert that still stands is logged again.
const reminder = 10 * time.Minute

// Alert is a state of affairs that may need a person.
type Alert struct {
	Level slog.Level `json:"level"`
	// Kind names the trouble, so that a change in the figures of its text is no new alert. Without
	// one, the text does.
	Kind string `json:"kind,omitempty"`
	Text string `json:"text"`
}

// Warning returns an alert that can wait for working hours.
func Warning(kind, format string, args ...any) Alert {
	return Alert{slog.LevelWarn, kind, fmt.Sprintf(format, args...)}
}

// Alarm returns an alert that means money is at risk now.
func Alarm(kind, format string, args ...any) Alert {
	return Alert{slog.LevelError, kind, fmt.Sprintf(format, args...)}
}

// Board holds the alerts of one loop. The zero value is empty. It is safe for concurrent use.
type Board struct {
	mu       sync.Mutex
	standing []Alert
	loggedAt map[string]time.Time
}

// Show replaces the alerts, and logs those that are new or due for a reminder.
func (b *Board) Show(log *slog.Logger, now time.Time, alerts []Alert) {
	b.mu.Lock()
	defer b.mu.Unlock()
	loggedAt := map[string]time.Time{}
	for _, alert := range alerts {
		key := alert.Level.String() + cmp.Or(alert.Kind, alert.Text)
		last, known := b.loggedAt[key]
		if !known || now.Sub(last) >= reminder {
			var attrs []any
			if alert.Kind != "" {
				attrs = []any{"alert", alert.Kind}
			}
			log.Log(context.Background(), alert.Level, alert.Text, attrs...)
			last = now
		}
		loggedAt[key] = last
	}
	b.standing, b.loggedAt = slices.Clone(alerts), loggedAt
}

// Alerts returns those that stand.
func (b *Board) Alerts() []Alert {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.standing)
}
