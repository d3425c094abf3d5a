//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/cosmos/cosmos-sdk/client"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	soakChainID          = "soak-1"
	soakValidators       = 4
	soakSnapshotInterval = 40
	// An agent sends at most one transaction a block, so the number of Operators sets the pace.
	soakOperators = 6
	// soakHome has the keys of everyone but the validators.
	soakHome = "users"
	// soakFee is what the test pays for any transaction, so that it can tell what a balance should be.
	soakFee = 100_000

	soakRelayFlags = "--confirmations 3 --recency 17 --margin 2 --block-interval 2s --host-block-time 2s --response-time 90s --evidence-time 1s"
	soakPegFlags   = "--relay-tax 0.01 --min-lock 0.1 --min-burn 0.1 --lock-window 1h"
	// A bridge takes half a coin. A pool has room for all that can be in flight, so every later payment must mint.
	soakAgentSettings = `
peg: 1
interval: 4s
relayer: {submit_every: 1m}
operator:
  bridges:
    - {count: 8, collateral: 5000000ustake, y: 1/10, flat_fee: 0.01, burn_bounty: 10000ustake}
  pools:
    - {collateral: 5000000000ustake, y: 1/10, flat_fee: 0.01}
`
	soakToken = "wow/1/1_10"
	// unitsPerCollateral is the source's base units that one ustake stands for.
	unitsPerCollateral = 10
)

// service is a command that should run until it is killed, and can be started again.
type service struct {
	*user
	name, program, line string
	// running is nil while it is down.
	running *terminal
}

func (s *soak) newService(name, program, line string, env ...string) *service {
	v := &service{user: &user{t: s.t, dir: s.dir, env: slices.Concat(s.env, env)}, name: name, program: program, line: line}
	v.start()
	return v
}

func (v *service) start() {
	v.running = v.openProgram(v.program, v.line)
	v.t.Logf("started %s, which logs to %s and %s", v.name, v.running.stdout, v.running.stderr)
}

func (v *service) kill() {
	require.NoError(v.t, v.running.process.Process.Kill())
	<-v.running.exited
	v.running = nil
}

func (s *soak) checkServices() {
	for _, v := range slices.Concat(s.nodes, s.agents) {
		require.False(s.t, v.running != nil && v.running.isOver(), "%s has ended by itself", v.name)
	}
}

func (s *soak) p2pPort(n int) int { return s.ports + 10*n }

func (s *soak) rpc(n int) string { return fmt.Sprintf("tcp://127.0.0.1:%d", s.p2pPort(n)+1) }

func (s *soak) conn(n int) client.Context {
	rpc, err := client.NewClientFromNode(s.rpc(n))
	require.NoError(s.t, err)
	return app.DefaultEncoding().ClientContext().WithClient(rpc)
}

func operatorName(n int) string { return fmt.Sprint("operator", n+1) }

// startValidators makes the genesis as docs/node.md does.
func (s *soak) startValidators() {
	s.ports = s.freePortRun()
	s.env = append(s.env, "WOWD_KEYRING_BACKEND=test", "WOWD_CHAIN_ID="+soakChainID)
	fund := func(name, home string) {
		key := s.parse(s.run("keys add %s --home %s --output json", name, home))
		s.run("genesis add-genesis-account %s 1000000000000ustake --home node1", key.text("address"))
	}
	for n := 1; n <= soakValidators; n++ {
		s.initNode(n)
		fund("validator", fmt.Sprint("node", n))
	}
	for _, name := range []string{"founder", "relayer", "reporter", "crosser", "cheat", "flooder"} {
		fund(name, soakHome)
	}
	for n := range soakOperators {
		fund(operatorName(n), soakHome)
	}
	require.NoError(s.t, os.Mkdir(filepath.Join(s.dir, "gentxs"), 0o700))
	var peers []string
	for n := 1; n <= soakValidators; n++ {
		s.copyGenesis(n)
		s.run("genesis gentx validator 100000000000ustake --home node%d --ip 127.0.0.1 --p2p-port %d --output-document gentxs/%[1]d.json", n, s.p2pPort(n))
		peers = append(peers, s.find(`([0-9a-f]{40}@[^"]+)`, s.read(fmt.Sprintf("gentxs/%d.json", n))))
	}
	s.run("genesis collect-gentxs --gentx-dir gentxs --home node1")
	s.env = append(s.env, "WOWD_P2P_PERSISTENT_PEERS="+strings.Join(peers, ","))
	for n := 1; n <= soakValidators; n++ {
		s.startNode(n)
	}
	s.chain = host.New(s.conn(1))
	require.NoError(s.t, s.chain.AwaitHeight(s.ctx, 2))
}

func (s *soak) initNode(n int) { s.run("init node%d --chain-id %s --home node%[1]d", n, soakChainID) }

func (s *soak) copyGenesis(n int) {
	s.write(fmt.Sprintf("node%d/config/genesis.json", n), s.read("node1/config/genesis.json"))
}

func (s *soak) startNode(n int, env ...string) {
	s.copyGenesis(n)
	s.nodes = append(s.nodes, s.newService(fmt.Sprint("node ", n), wowd, fmt.Sprintf("start --home node%d --log_level warn", n), append(env,
		fmt.Sprint("WOWD_P2P_LADDR=tcp://127.0.0.1:", s.p2pPort(n)), "WOWD_RPC_LADDR="+s.rpc(n),
		fmt.Sprint("WOWD_GRPC_ADDRESS=127.0.0.1:", s.p2pPort(n)+2), "WOWD_API_ENABLE=false",
		"WOWD_P2P_ALLOW_DUPLICATE_IP=true", "WOWD_P2P_ADDR_BOOK_STRICT=false", "WOWD_P2P_PEX=false",
		"WOWD_CONSENSUS_TIMEOUT_COMMIT=2s", "WOWD_MINIMUM_GAS_PRICES=0.001ustake",
		fmt.Sprint("WOWD_STATE_SYNC_SNAPSHOT_INTERVAL=", soakSnapshotInterval),
	)...))
}

// startPeg also funds the Operators' fees.
func (s *soak) startPeg(crossings int) {
	s.env = append(s.env, "WOWD_HOME="+filepath.Join(s.dir, soakHome), "WOWD_NODE="+s.rpc(1), "WOWD_GAS_PRICES=0.002ustake")
	s.write(soakHome+"/config/agent.yml", soakAgentSettings)
	s.write(soakHome+"/config/source.toml", sourceSettings(s.source.Node))
	s.tx("founder", "relay create-relay %s", soakRelayFlags)
	// A larger run has a longer backlog to get through, and no need to end soon after the cheat's defaults.
	window := 90*time.Second + time.Duration(3*min(crossings, 1000)/10)*time.Second
	s.tx("founder", "bridge create-peg %s --unlock-window %s --grace-period %[2]s", soakPegFlags, window)
	for n := range soakOperators {
		s.source.Pay(s.output(s.parse(s.run("agent keys --from %s -o json", operatorName(n))).text("0.address"), 5000*hundredth))
	}
	s.source.Mine(1)
}

// startAgents gives the second validator to the Relayer, and spreads the rest.
func (s *soak) startAgents() {
	start := func(role, key string, n int, env ...string) {
		s.agents = append(s.agents, s.newService(key, wowd, agentLine(role, key, s.rpc(n)), env...))
	}
	start("relayer", "relayer", 2, "WOWD_INTERVAL=2s")
	start("reporter", "reporter", 3)
	for n := range soakOperators {
		start("operator", operatorName(n), 2+n%(soakValidators-1))
	}
}

func agentLine(role, key, rpc string) string {
	return fmt.Sprintf("agent %s --from %s --data-dir %[2]s --node %s", role, key, rpc)
}

// stopAgents first gives them time to send a payment too many, and then confirms whatever they have sent.
func (s *soak) stopAgents() {
	s.workFor(soakOutage)
	for _, agent := range s.agents {
		require.NoError(s.t, agent.running.process.Process.Signal(syscall.SIGTERM))
		agent.running.end(0)
	}
	s.source.Mine(1)
	waiting, err := s.source.Client.Mempool(s.ctx)
	require.NoError(s.t, err)
	require.Empty(s.t, waiting)
}

func (s *soak) sender(key string) *host.Sender {
	ring, err := node.TestKeyring(filepath.Join(s.dir, soakHome))
	require.NoError(s.t, err)
	sender, err := s.chain.SenderWith(clienttx.Factory{}.WithTxConfig(app.DefaultEncoding().ClientContext().TxConfig).
		WithKeybase(ring).WithChainID(soakChainID).WithFromName(key).WithFees(fmt.Sprint(soakFee, app.NativeDenom)))
	require.NoError(s.t, err)
	return sender
}

func (s *soak) height() int64 {
	height, err := s.chain.Height(s.ctx)
	require.NoError(s.t, err)
	return height
}

func (s *soak) relay() relaytypes.RelayStatus {
	relay, err := s.chain.RelayStatus(s.ctx, 1)
	require.NoError(s.t, err)
	return relay
}

func (s *soak) balance(account, denom string) int64 {
	coin, err := s.chain.Balance(s.ctx, account, denom)
	require.NoError(s.t, err)
	return coin.Amount.Int64()
}
