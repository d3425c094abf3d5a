//go:build e2e

package e2e

import (
	"fmt"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/host"
)

type soakFault struct {
	name  string
	cause func()
}

// faults returns what goes wrong, in order. Each ends before the next begins.
func (s *soak) faults() []soakFault {
	relayer, reporter, operators := s.agents[0], s.agents[1], s.agents[2:]
	return []soakFault{
		{"killing a validator that agents use", func() { s.crashNode(3) }},
		{"killing the Relayer in a dispute", func() {
			s.workUntil("a dispute", func() bool { return len(s.relay().Contests) > 0 })
			s.unwatched(func() { s.crashAgents(relayer) })
		}},
		{"killing the Reporter", func() { s.crashAgents(reporter) }},
		{"joining a node by state sync, and moving the Reporter to it", func() {
			s.joinByStateSync()
			reporter.line = agentLine("reporter", reporter.name, s.rpc(soakValidators+1))
			s.crashAgents(reporter)
		}},
		{"killing the Operators", func() { s.crashAgents(operators...) }},
		{"killing the source node", func() { s.unwatched(s.crashSource) }},
		{"killing two validators, which halts the host", func() { s.unwatched(s.haltHost) }},
	}
}

// unwatched keeps the cheat from forging during a fault that stops the watcher.
func (s *soak) unwatched(cause func()) {
	s.workUntil("no forgery to be pending", s.watched.TryLock)
	defer s.watched.Unlock()
	cause()
}

func (s *soak) crashAgents(agents ...*service) {
	for _, agent := range agents {
		agent.kill()
	}
	s.workFor(soakOutage)
	for _, agent := range agents {
		agent.start()
	}
	for _, agent := range agents {
		s.workUntil(agent.name+" to start", func() bool { return strings.Contains(agent.running.screen(), "msg=started") })
	}
}

func (s *soak) crashNode(n int) {
	s.nodes[n-1].kill()
	s.workFor(soakOutage)
	s.nodes[n-1].start()
	s.awaitNode(n)
}

func (s *soak) awaitNode(n int) {
	chain, reached := host.New(s.conn(n)), s.height()
	s.workUntil(fmt.Sprintf("node %d to catch up", n), func() bool {
		height, err := chain.Height(s.ctx)
		return err == nil && height > reached && chain.CheckSynced(s.ctx) == nil
	})
}

// crashSource costs a real node its mempool, so the Crosser's wallet sends its payments again. The Operators must too.
func (s *soak) crashSource() {
	s.source.kill()
	time.Sleep(soakOutage)
	s.source.restart()
	s.load.payAgain()
}

func (s *soak) haltHost() {
	s.nodes[1].kill()
	s.nodes[3].kill()
	time.Sleep(soakOutage / 2)
	halted := s.height()
	for range soakOutage / soakSourcePace {
		s.source.Mine(1)
		time.Sleep(soakSourcePace)
	}
	require.Equal(s.t, halted, s.height(), "half of the validators made a block")
	s.nodes[1].start()
	s.nodes[3].start()
	s.awaitNode(2)
	s.awaitNode(4)
}

func (s *soak) joinByStateSync() {
	const n = soakValidators + 1
	s.workUntil("a snapshot", func() bool { return s.height() > soakSnapshotInterval+5 })
	s.initNode(n)
	status, err := s.conn(1).Client.Status(s.ctx)
	require.NoError(s.t, err)
	s.startNode(n, "WOWD_STATESYNC_ENABLE=true", "WOWD_STATESYNC_DISCOVERY_TIME=5s",
		fmt.Sprintf("WOWD_STATESYNC_RPC_SERVERS=%s,%s", s.rpc(1), s.rpc(2)),
		fmt.Sprint("WOWD_STATESYNC_TRUST_HEIGHT=", status.SyncInfo.LatestBlockHeight),
		fmt.Sprint("WOWD_STATESYNC_TRUST_HASH=", status.SyncInfo.LatestBlockHash))
	s.awaitNode(n)
	status, err = s.conn(n).Client.Status(s.ctx)
	require.NoError(s.t, err)
	require.Greater(s.t, status.SyncInfo.EarliestBlockHeight, int64(soakSnapshotInterval), "the node did not start from a snapshot")
}
