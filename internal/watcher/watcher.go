// Package watcher is the honest party that keeps a relay true. It extends the history, compares every
// submission with its own source node, challenges, plays disputes to the end and repairs a false history.
//
// Each round reads both chains into a view, has a pure solver plan the moves, and makes them. So a
// restart is an ordinary round.
package watcher

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/prover"
	"github.com/wowbridge/wowbridge/internal/source"
)

// Env is a watcher's reach into the two chains.
type Env struct {
	Host   host.Queries
	Sender source.Sender
	Chain  *source.Chain
	Log    *slog.Logger
}

// Config says what a watcher serves.
type Config struct {
	RelayID uint64
	// Dir is where it keeps the headers of its submissions, how far the history is checked, and any
	// conviction. Without one, a restart forgets them.
	Dir string
	// Deposits is how many deposits it keeps posted: by default, the relay's max_open_disputes + 2.
	Deposits uint32
	// Proven makes it send evidence even when the relay does not need that.
	Proven bool
	// Evidence says what it sends as bulletproofs, when there is time to make them.
	Evidence prover.Policy
	// WatchOnly leaves routine extensions to others.
	WatchOnly bool
}

// Watcher watches one relay with one key. Its rounds must not overlap.
type Watcher struct {
	env    Env
	config Config
	// journal is nil until a round has read it.
	journal *journal
	// trusted is set once the relay's checkpoint, which never changes, has matched the node.
	trusted bool
	// warned holds when each warning that still stands was last logged, by the host's clock.
	warned map[string]time.Time
	// prover is nil until a proof is wanted. proving is what the last round asked of it.
	prover  *prover.Prover
	proving proving
}

// New returns a watcher.
func New(env Env, config Config) *Watcher { return &Watcher{env: env, config: config} }

// Round makes the moves that are due, the most urgent first. What cannot be read or sent does not
// hold up the rest.
func (w *Watcher) Round(ctx context.Context) error {
	view, err := w.look(ctx)
	if view == nil {
		return err
	}
	view.beingProved, w.proving = w.proving.extension, proving{}
	plan := solve(view)
	w.warn(plan.warnings, view.relay.Now.Time)
	for _, step := range plan.steps {
		err = errors.Join(err, w.take(ctx, view, step))
	}
	// A proof takes minutes, so a failed read is no reason to drop one.
	if w.prover != nil && (err == nil || len(w.proving.wanted) > 0) {
		w.prover.Want(w.proving.wanted)
	}
	return errors.Join(err, plan.err)
}

// reminder is how often a warning that still stands is logged again.
const reminder = 10 * time.Minute

func (w *Watcher) warn(warnings []warning, now time.Time) {
	standing := map[string]time.Time{}
	for _, warning := range warnings {
		last, known := w.warned[warning.text]
		if !known || now.Sub(last) >= reminder {
			w.env.Log.Log(context.Background(), warning.level, warning.text)
			last = now
		}
		standing[warning.text] = last
	}
	w.warned = standing
}
