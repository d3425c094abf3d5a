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
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/agent/prover"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Env is a watcher's reach into the two chains.
type Env struct {
	Host   host.Queries
	Sender evidence.Sender
	Chain  *evidence.Chain
	Log    *slog.Logger
	// CheckNode, if set, fails while the node behind Chain is not to be believed.
	CheckNode func(context.Context) error
	// GasReserve is kept out of the deposits.
	GasReserve sdk.Coins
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
	// Wanted, if set, says whether a routine extension from one state to another is worth its gas.
	Wanted func(base, last nakamoto.State) bool
}

// Watcher watches one relay with one key. Its rounds must not overlap.
type Watcher struct {
	env    Env
	config Config
	// journal is nil until a round has read it.
	journal *journal
	// trusted is set once the relay's checkpoint, which never changes, has matched the node.
	trusted  bool
	board    alerts.Board
	growth   growth
	failures failures
	// failing is the alert, if any, that failures gave at the end of the last round.
	failing []alerts.Alert
	// prover is nil until a proof is wanted. proving is what the last round asked of it.
	prover  *prover.Prover
	proving proving
}

// New returns a watcher.
func New(env Env, config Config) *Watcher { return &Watcher{env: env, config: config} }

// Alerts returns what the last round warned of.
func (w *Watcher) Alerts() []alerts.Alert { return w.board.Alerts() }

// Round makes the moves that are due, the most urgent first. What cannot be read or sent does not
// hold up the rest.
func (w *Watcher) Round(ctx context.Context) error {
	view, err := w.look(ctx)
	if view == nil {
		return err
	}
	view.beingProved, w.proving = w.proving.extension, proving{}
	plan := solve(view)
	warnings := slices.Concat(plan.warnings, w.growth.check(view.relay, plan.waiting))
	w.board.Show(w.env.Log, view.relay.Now.Time, slices.Concat(warnings, w.failing))
	for _, step := range plan.steps {
		err = errors.Join(err, w.take(ctx, view, step))
	}
	w.failing = w.failures.endRound()
	w.board.Show(w.env.Log, view.relay.Now.Time, slices.Concat(warnings, w.failing))
	// A proof takes minutes, so a failed read is no reason to drop one.
	if w.prover != nil && (err == nil || len(w.proving.wanted) > 0) {
		w.prover.Want(w.proving.wanted)
	}
	return errors.Join(err, plan.err)
}
