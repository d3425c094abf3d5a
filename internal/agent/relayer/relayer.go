// Package relayer plays the Relayer: a watcher that extends the history only when that is of use.
package relayer

import (
	"context"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/watcher"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Config says what a Relayer serves.
type Config struct {
	watcher.Config
	// SubmitEvery is how much source time may go unrelayed while nothing waits. Block times are whole seconds, so
	// with less than a second the Relayer submits whenever there are new blocks.
	SubmitEvery time.Duration
}

// Relayer watches a relay at all times. It submits when a peg waits for the history, and otherwise on its
// schedule.
type Relayer struct {
	*watcher.Watcher
	env agent.Env
	// scanner is nil if the Relayer has no schedule and so submits every new block.
	scanner *demandScanner
}

// New returns a Relayer.
func New(env agent.Env, config Config) *Relayer {
	r := &Relayer{env: env}
	if config.SubmitEvery >= time.Second {
		r.scanner = newDemandScanner(env, config.RelayID)
		config.Wanted = func(base, last nakamoto.State) bool {
			span := time.Duration(int64(last.Time())-int64(base.Time())) * time.Second
			return span >= config.SubmitEvery || r.scanner.isAwaited(base, last)
		}
	}
	r.Watcher = watcher.New(watcher.Env{
		Host: env.Host.Queries, Sender: env.Sender, Chain: env.Chain, Log: env.Log, GasReserve: env.GasReserve,
		CheckNode: func(ctx context.Context) error {
			if _, err := env.Node.Ready(ctx); err != nil {
				return fmt.Errorf("source node: %w", err)
			}
			return nil
		},
	}, config.Config)
	return r
}

// Round makes the moves that are due. Without its source node it still defends its own submissions.
func (r *Relayer) Round(ctx context.Context) error {
	if err := r.env.Host.CheckSynced(ctx); err != nil {
		return err
	}
	return r.Watcher.Round(ctx)
}

// Loops returns the Relayer's tasks. Scanning whole blocks has a loop of its own, so that watching never waits for
// it.
func (r *Relayer) Loops() []agent.Loop {
	loops := []agent.Loop{{Name: "relayer", Round: r.Round, Urgent: true}}
	if r.scanner != nil {
		// The name "scout" is a label in the metrics and a key in /healthz.
		loops = append(loops, agent.Loop{Name: "scout", Round: r.scanner.round})
	}
	return loops
}
