//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// startFollower starts a second host node, and returns it and its RPC address.
func (p *realPeg) startFollower() (*terminal, string) {
	second := &user{t: p.t, dir: p.t.TempDir()}
	second.env = append(slices.Clone(p.env), "HOME="+second.dir, "WOWD_CONSENSUS_TIMEOUT_COMMIT=1ms")
	second.run("init follower --chain-id real")
	second.write(".wowd/config/genesis.json", p.read(".wowd/config/genesis.json"))
	rpc := p.freeAddress()
	return second.openTerminal("start --log_level error --api.enable=false --grpc.enable=false --p2p.pex=false --p2p.laddr tcp://%s "+
		"--p2p.persistent_peers %s@%s --rpc.laddr tcp://%s", p.freeAddress(), p.run("comet show-node-id"), p.p2p, rpc), rpc
}

func TestAWatcherConvictsAForgerThoughItsFirstNodesFail(t *testing.T) {
	p := startRealPeg(t, realnode.Bitcoin, "--recency 600 --response-time 5s", "")
	follower, followerRPC := p.startFollower()
	stalling := realnode.Bitcoin(t, realnode.Empty())
	for height := range p.source.Height() {
		block, err := p.source.Client.BlockAt(t.Context(), height+1)
		require.NoError(t, err)
		require.NoError(t, rpctest.SubmitBlock(t.Context(), stalling.Client, block))
	}
	// The fallback is shut at first, or the agent would leave a follower that is merely slow.
	var open atomic.Bool
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: p.rpc})
	fallback := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if open.Load() {
			proxy.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(fallback.Close)
	metrics := p.freeAddress()
	p.write("watcher.yml", fmt.Sprintf(`
relay: 1
from: relayer
interval: 200ms
failover_after: 2s
fallback_nodes: ["http://me:hunter2@%s"]
source:
  url: %s
  user: %s
  password: %s
  fallbacks:
    - {url: %q, user: %q, password: %q}
relayer: {watch_only: true}
metrics: {address: %q}
`, fallback.Listener.Addr(), stalling.URL, stalling.User, stalling.Password, p.source.URL, p.source.User, p.source.Password, metrics))
	p.await("the follower to answer", func() bool {
		_, _, err := p.typed("", "query relay relay --node tcp://"+followerRPC)
		return err == nil
	})
	agent := p.openTerminal("agent relayer --config watcher.yml --node tcp://%s", followerRPC).
		shows("using the host node tcp://" + followerRPC).shows("using the source node")

	// One node hears of no more blocks, and the other hangs with its connections open.
	require.NoError(t, follower.process.Process.Signal(syscall.SIGSTOP))
	open.Store(true)
	p.source.Mine(realConfirmations + 1)
	p.submitForgery()
	p.mineUntil("the forger to lose its deposit", func() bool {
		res, err := p.chain.Relay.Deposit(t.Context(), &relaytypes.QueryDepositRequest{RelayId: 1, Relayer: p.address("cheat")})
		require.NoError(t, err)
		return res.Deposit.Amount.IsZero()
	})
	relay, err := p.chain.RelayStatus(t.Context(), 1)
	require.NoError(t, err)
	require.Equal(t, relay.Checkpoint.Hash, relay.Tip.Hash)

	agent.shows("alert=source_passed_over").shows("alert=host_passed_over")
	p.contains(p.scrape(metrics),
		fmt.Sprintf(`wowd_agent_node_passed_over{address="tcp://%s",chain="host",position="0"} 1`, followerRPC),
		fmt.Sprintf(`wowd_agent_node_in_use{address=%q,chain="source",position="1"} 1`, p.source.URL))
	var health document
	p.mineUntil("the agent to be healthy", func() bool {
		var status int
		status, health = p.fetch("http://" + metrics + "/healthz")
		return status == http.StatusOK && strings.Contains(health.text("nodes.source.0.fault"), "less work")
	})
	require.Equal(t, true, health.at("nodes.host.1.in_use"))
	shown := fmt.Sprint(health.value) + p.scrape(metrics) + agent.interrupt().end(0)
	require.NotContains(t, shown, "hunter2")
	require.NotContains(t, shown, p.source.Password)
}
