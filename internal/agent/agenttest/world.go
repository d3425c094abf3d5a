// Package agenttest runs a devnet for the tests of the Relayer, the Reporter and the Operator. Its helpers fail
// the test on any error.
package agenttest

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/agent/relayer"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// Confirmations is how many blocks the relay in Settings requires above a commitment.
	Confirmations = 2
	// Denom is the token that both bridges mint.
	Denom = "wow/1/100"
)

// The ids of the two bridges that Settings open.
const (
	RegistrationBridge = 1
	MemoBridge         = 2
)

// Settings is the config.yml of a test's devnet.
const Settings = `
validators: [{name: validator, bonded: 1000000ustake, config: {consensus: {timeout_commit: 40ms}}}]
source: {block_interval: 200ms}
relay: {confirmations: 2, recency: 1, margin: 0}
peg: {relay_tax: 0, unlock_window: 1h}
pools: []
bridges:
  - {collateral: 100000000ustake, y: 100}
  - {collateral: 100000000ustake, y: 100, mode: memo}
`

// World is a devnet in which the host makes blocks by itself. The source and the agents move only when the test
// moves them.
type World struct {
	*devnet.Devnet
	T   testing.TB
	Ctx context.Context
	// User signs for the Crosser and the Hodler.
	User *host.Sender
	Peg  bridgetypes.Peg
}

// New starts a devnet, and marks the test as parallel. The changes are pairs of a text in Settings and its
// replacement.
func New(t *testing.T, changes ...string) *World {
	t.Helper()
	t.Parallel()
	return start(t, 5*time.Minute, changes)
}

// NewForBenchmark is New for a benchmark, which may take longer to fill its chain.
func NewForBenchmark(b *testing.B, changes ...string) *World {
	b.Helper()
	return start(b, time.Hour, changes)
}

func start(t testing.TB, limit time.Duration, changes []string) *World {
	t.Helper()
	config, err := devnet.ParseConfig("the test's settings", strings.NewReplacer(changes...).Replace(Settings))
	require.NoError(t, err)
	config.UseFreePorts()
	home := t.TempDir()
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	w := &World{T: t, Ctx: ctx}
	w.Devnet, err = devnet.Start(ctx, devnet.Options{Home: home, Config: config})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, w.Close()) })
	w.User, err = w.Host.Sender("crosser")
	require.NoError(t, err)
	w.Peg, err = w.Host.Peg(ctx, devnet.PegID)
	require.NoError(t, err)
	return w
}

// Env returns the environment of an agent that signs with an account.
func (w *World) Env(account string) agent.Env {
	env, err := w.AgentEnv(account)
	require.NoError(w.T, err)
	return env
}

// RestartOperator returns the devnet's Operator as it would be after a restart, with its files in dir.
func (w *World) RestartOperator(env agent.Env, dir string, edits ...func(*operator.Config)) *operator.Operator {
	config := operator.Config{Peg: w.Peg, Dir: dir}
	for _, edit := range edits {
		edit(&config)
	}
	restarted, err := w.NewOperator(env, config)
	require.NoError(w.T, err)
	return restarted
}

// Round runs one round of an agent.
func (w *World) Round(role interface{ Round(context.Context) error }) {
	w.T.Helper()
	require.NoError(w.T, role.Round(w.Ctx))
}

// Relay mines the mempool, and has the devnet's Relayer bring that block into the history.
func (w *World) Relay() {
	w.T.Helper()
	w.Mine(1 + Confirmations)
	w.RelayWith(w.Relayer)
}

// RelayWith runs a Relayer until the history holds every confirmed block.
func (w *World) RelayWith(r *relayer.Relayer) {
	w.T.Helper()
	for {
		status, err := w.Host.RelayStatus(w.Ctx, devnet.RelayID)
		require.NoError(w.T, err)
		if status.Tip.Height == w.Miner.Tip().Height-Confirmations {
			return
		}
		w.Round(r)
		w.AwaitHostBlock()
	}
}
