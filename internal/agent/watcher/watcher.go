// Package watcher is the honest party that keeps a relay true. It extends the history, compares every submission
// with its own source node, challenges, plays disputes to the end and repairs a false history.
//
// A round has three parts. It reads both chains into a view (read.go), has a solver that does no I/O plan the
// moves (solve.go), and sends them (execute.go). So a restart is an ordinary round.
//
// In this package a commitment or a history is "true" if it matches the source node's best chain, and "own" names
// that node's blocks.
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

// Env holds a watcher's connections to the two chains.
type Env struct {
	Host   host.Queries
	Sender evidence.Sender
	Chain  *evidence.Chain
	Log    *slog.Logger
	// CheckNode, if set, returns an error while the node behind Chain must not be relied on.
	CheckNode func(context.Context) error
	// GasReserve is the part of the balance that is never added to the deposit.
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
	// checkpointMatches is set once the relay's checkpoint, which never changes, has matched the node.
	checkpointMatches bool
	alertTracker      alerts.Tracker
	stall             stallTimer
	failures          failureCounter
	// failing holds the alert about urgent moves, if any, from the end of the last round.
	failing []alerts.Alert
	// prover is nil until a proof is wanted. proving is what the last round asked of it.
	prover  *prover.Prover
	proving proofRequests
}

// New returns a watcher.
func New(env Env, config Config) *Watcher { return &Watcher{env: env, config: config} }

// Alerts returns the watcher's active alerts.
func (w *Watcher) Alerts() []alerts.Alert { return w.alertTracker.Alerts() }

// Round makes the moves that are due, the most urgent first. What cannot be read or sent does not
// hold up the rest.
func (w *Watcher) Round(ctx context.Context) error {
	view, err := w.readView(ctx)
	if view == nil {
		return err
	}
	view.beingProved, w.proving = w.proving.extension, proofRequests{}
	plan := solve(view)
	warnings := slices.Concat(plan.warnings, w.stall.check(view.relay, plan.waiting))
	w.alertTracker.Update(w.env.Log, view.relay.Now.Time, slices.Concat(warnings, w.failing))
	for _, step := range plan.steps {
		err = errors.Join(err, w.execute(ctx, view, step))
	}
	w.failing = w.failures.endRound()
	w.alertTracker.Update(w.env.Log, view.relay.Now.Time, slices.Concat(warnings, w.failing))
	// A proof takes minutes, so a failed read is no reason to drop one.
	if w.prover != nil && (err == nil || len(w.proving.wanted) > 0) {
		w.prover.Want(w.proving.wanted)
	}
	return errors.Join(err, plan.err)
}
