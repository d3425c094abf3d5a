package agent

import "github.com/wowbridge/wowbridge/internal/watcher"

// Relayer extends a relay's history and keeps it true.
type Relayer = watcher.Watcher

// RelayerConfig says what a Relayer serves.
type RelayerConfig = watcher.Config

// NewRelayer returns a Relayer.
func NewRelayer(env Env, config RelayerConfig) *Relayer {
	return watcher.New(watcher.Env{Host: env.Host.Queries, Sender: env.Sender, Chain: env.Chain, Log: env.Log}, config)
}
