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
	// SubmitEvery is how much source time may go unrelayed while nothing waits. Below a second, which
	// is the grain of block times, it submits whenever there are blocks.
	SubmitEvery time.Duration
}

// Relayer watches a relay always. It submits when a peg waits for the history, and on its schedule.
type Relayer struct {
	*watcher.Watcher
	env agent.Env
	// scout is nil if there is no schedule to wait for.
	scout *scout
}

// New returns a Relayer.
func New(env agent.Env, config Config) *Relayer {
	r := &Relayer{env: env}
	if config.SubmitEvery >= time.Second {
		r.scout = newScout(env, config.RelayID)
		config.Wanted = func(base, last nakamoto.State) bool {
			span := time.Duration(int64(last.Time())-int64(base.Time())) * time.Second
			return span >= config.SubmitEvery || r.scout.isAwaited(base, last)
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

// Loops returns its work. Reading whole blocks is apart from watching, which must not wait for it.
func (r *Relayer) Loops() []agent.Loop {
	loops := []agent.Loop{{Name: "relayer", Round: r.Round, Urgent: true}}
	if r.scout != nil {
		loops = append(loops, agent.Loop{Name: "scout", Round: r.scout.round})
	}
	return loops
}
