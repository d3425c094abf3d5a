// Package agent holds what the Relayer, the Reporter and the Operator have in common.
//
// Each works in rounds. A round reads both chains afresh, so a restart needs no special handling, and the next
// round retries whatever a failed one left undone.
package agent

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// Sender sends transactions and estimates their fees. [host.Sender] implements it.
type Sender interface {
	evidence.Sender
	Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error)
}

// Env holds an agent's connections to the two chains. Agents may share any part of it.
type Env struct {
	Host   *host.Client
	Sender Sender
	Node   *rpc.Client
	// Chain reads headers from Node.
	Chain *evidence.Chain
	Log   *slog.Logger
	// GasReserve is what the account keeps for fees. No deposit or collateral is taken from it.
	GasReserve sdk.Coins
}

// Ready returns the source node's tip. It fails while either node is syncing or otherwise unfit to act on.
func (e Env) Ready(ctx context.Context) (rpc.ChainInfo, error) {
	if err := e.Host.CheckSynced(ctx); err != nil {
		return rpc.ChainInfo{}, err
	}
	info, err := e.Node.Ready(ctx)
	if err != nil {
		return info, fmt.Errorf("source node: %w", err)
	}
	return info, nil
}

// Loop is one task of a role, which it repeats independently of its other tasks.
type Loop struct {
	Name string
	// Round is never called twice at once.
	Round func(ctx context.Context) error
	// Urgent says that the loop works against deadlines, so it does not back off when a round fails.
	Urgent bool
}

const (
	// maxBackoff bounds how many intervals a failing loop waits between rounds.
	maxBackoff = 8
	// reminder is how often an error that persists is logged again.
	reminder = time.Minute
)

// Run repeats the round, an interval apart, until ctx ends. It logs failures and carries on.
func (l Loop) Run(ctx context.Context, interval time.Duration, log *slog.Logger) {
	var logged string
	var loggedAt time.Time
	longest := maxBackoff * interval
	if l.Urgent {
		longest = interval
	}
	for pause := interval; ; {
		switch err := l.Round(ctx); {
		case ctx.Err() != nil:
			return
		case err != nil:
			if err.Error() != logged || time.Since(loggedAt) > reminder {
				log.Warn("round failed, will retry", "loop", l.Name, "err", err.Error())
				logged, loggedAt = err.Error(), time.Now()
			}
			pause = min(2*pause, longest)
		case logged != "":
			log.Info("working again", "loop", l.Name)
			logged, pause = "", interval
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
