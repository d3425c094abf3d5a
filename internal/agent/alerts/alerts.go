// Package alerts tracks the conditions that an agent's owner should know about, for as long as they last.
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

// reminder is how often an alert that is still active is logged again.
const reminder = 10 * time.Minute

// Alert describes a condition that may need a person's attention.
type Alert struct {
	Level slog.Level `json:"level"`
	// Kind identifies the alert, so that a change to the numbers in its text does not make it a new one. If Kind
	// is empty, Text identifies it.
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

// Tracker holds the active alerts of one loop. The zero value is empty. It is safe for concurrent use.
type Tracker struct {
	mu       sync.Mutex
	active   []Alert
	loggedAt map[string]time.Time
}

// Update replaces the alerts, and logs those that are new or due for a reminder.
func (t *Tracker) Update(log *slog.Logger, now time.Time, alerts []Alert) {
	t.mu.Lock()
	defer t.mu.Unlock()
	loggedAt := map[string]time.Time{}
	for _, alert := range alerts {
		key := alert.Level.String() + cmp.Or(alert.Kind, alert.Text)
		last, known := t.loggedAt[key]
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
	t.active, t.loggedAt = slices.Clone(alerts), loggedAt
}

// Alerts returns the active alerts.
func (t *Tracker) Alerts() []Alert {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.active)
}
