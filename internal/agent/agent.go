// Package agent plays the roles that keep a peg moving: Relayer, Reporter and Operator.
//
// Each works in rounds. A round reads both chains afresh, so a restart is an ordinary round, and a
// round that fails is made good by the next.
package agent

import (
	"context"
	"log/slog"
	"time"

	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/noderpc"
	"github.com/wowbridge/wowbridge/internal/source"
)

// Env is an agent's reach into the two chains. Agents may share any part of it.
type Env struct {
	Host   *host.Client
	Sender source.Sender
	Node   *noderpc.Client
	// Chain is that of Node.
	Chain *source.Chain
	Log   *slog.Logger
}

// Agent is a role. Its rounds must not overlap.
type Agent interface {
	Round(ctx context.Context) error
}

const (
	// maxBackoff bounds how many intervals a failing agent waits between rounds.
	maxBackoff = 8
	// reminder is how often an error that persists is logged again.
	reminder = time.Minute
)

// Run plays rounds, an interval apart, until ctx ends. It logs failures and carries on.
func Run(ctx context.Context, agent Agent, interval time.Duration, log *slog.Logger) {
	var logged string
	var loggedAt time.Time
	longest := maxBackoff * interval
	if _, hasWindows := agent.(*Relayer); hasWindows {
		longest = interval // one move that keeps failing must not make it late for the next
	}
	for pause := interval; ; {
		switch err := agent.Round(ctx); {
		case ctx.Err() != nil:
			return
		case err != nil:
			if err.Error() != logged || time.Since(loggedAt) > reminder {
				log.Warn("round failed, will retry", "err", err.Error())
				logged, loggedAt = err.Error(), time.Now()
			}
			pause = min(2*pause, longest)
		case logged != "":
			log.Info("working again")
			logged, pause = "", interval
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
