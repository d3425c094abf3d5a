//go:build e2e

package e2e

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"
)

const (
	// networkHeading starts the part of docs/node.md that TestNetworkGuide runs. TestNodeManual runs the rest.
	networkHeading = "## A network of four validators"

	guideNodes = 5
	// guidePorts is how many ports from its base the guide may use.
	guidePorts = 10 * (guideNodes + 1)
)

func TestNetworkGuide(t *testing.T) {
	u := newUser(t)
	guide, _ := u.cutSection(u.openManual("docs/node.md"), networkHeading)
	blocks, base := fenced(guide, "sh"), u.freePortRun()
	last := len(blocks) - 1
	t.Cleanup(u.showNodeLogs)

	u.contains(blocks[0], "PORTS=27000")
	script := strings.Replace(strings.Join(blocks[:last], ""), "PORTS=27000", fmt.Sprint("PORTS=", base), 1)
	u.contains(u.bash(script+"env | grep ^WOWD_ > exported"), "code: 0\n", "PROPOSAL_STATUS_VOTING_PERIOD")
	u.env = append(u.env, strings.Fields(u.read("exported"))...)

	url := func(node, port int) string { return fmt.Sprint("http://127.0.0.1:", base+10*node+port) }
	get := func(node, port int, path string) document {
		_, body := u.fetch(url(node, port) + path)
		return body
	}
	const rpc, rest = 1, 3
	joined := get(guideNodes, rpc, "/status")
	require.NotEqual(t, "1", joined.at("result.sync_info.earliest_block_height"), "the last node did not start from a snapshot")
	require.Equal(t, 4, get(1, rpc, "/validators").at("result.validators.#"))

	// Each node reports the app hash that it worked out itself.
	results := "/block_results?height=" + joined.text("result.sync_info.latest_block_height")
	receiver := u.run("keys show operator --address --home node4 --keyring-backend test")
	hashes := map[any]bool{}
	for node := 1; node <= guideNodes; node++ {
		u.await("an app hash", func() bool { return get(node, rpc, results).at("result.app_hash") != nil })
		hashes[get(node, rpc, results).at("result.app_hash")] = true
		require.Equal(t, "900005000000", get(node, rest, balanceRoute(receiver, "ustake")).at("balance.amount"), "node %d", node)
	}
	require.Len(t, hashes, 1)

	u.requireTheGuidesEconomics(&devnet{user: u, rest: url(guideNodes, rest)})
	u.followAgentGuides(url(guideNodes, rest), "user")
	u.signTwice(&devnet{user: u, rest: url(1, rest)}, base)

	u.bash(blocks[last])
	u.await("the nodes to stop", func() bool { return portsAreFree(base) })
}

func (u *user) requireTheGuidesEconomics(chain *devnet) {
	require.Equal(u.t, "0.060000000000000000", chain.get("/cosmos/mint/v1beta1/params").at("params.inflation_max"))
	require.Regexp(u.t, `^0\.0400`, chain.get("/cosmos/mint/v1beta1/inflation").at("inflation"))
	require.Equal(u.t, "10000", chain.get("/cosmos/slashing/v1beta1/params").at("params.signed_blocks_window"))

	// The guide's few fees come to much less than this, and each block mints about 28,500 ustake.
	validator := u.run("keys show operator --address --bech val --home node2")
	earned, err := math.LegacyNewDecFromStr(chain.get("/cosmos/distribution/v1beta1/validators/%s/outstanding_rewards", validator).text("rewards.rewards.0.amount"))
	require.NoError(u.t, err)
	require.Greater(u.t, earned.TruncateInt64(), int64(70_000))
	require.NotEqual(u.t, "4500000000000", chain.get("/cosmos/bank/v1beta1/supply/by_denom?denom=ustake").at("amount.amount"))

	u.refused("insufficient fee", "tx bank send faucet %s 1stake --fees 0ustake --yes", u.address("faucet"))
	_, _, err = u.typed("", "tx bank send builders "+u.address("faucet")+" 100stake --gas auto --yes --home node1")
	require.Error(u.t, err, "the vesting account spent coins that have not vested")
}

// signTwice starts a second node with the fourth validator's key. It hardly waits for a proposal, so it votes
// for no block where the first node votes for one.
func (u *user) signTwice(chain *devnet, base int) {
	u.run("init twin --chain-id wow-1 --home twin")
	for _, name := range []string{"genesis.json", "priv_validator_key.json"} {
		u.write("twin/config/"+name, u.read("node4/config/"+name))
	}
	twin := *u
	twin.env = slices.Concat(u.env, strings.Fields(u.read("node4/wowd.env")), []string{
		"WOWD_P2P_LADDR=tcp://127.0.0.1:" + strconv.Itoa(base), "WOWD_RPC_LADDR=tcp://127.0.0.1:" + strconv.Itoa(base+1),
		"WOWD_GRPC_ENABLE=false", "WOWD_API_ENABLE=false", "WOWD_CONSENSUS_TIMEOUT_PROPOSE=10ms",
	})
	running := twin.openTerminal("start --home twin")

	signingInfo := "/cosmos/slashing/v1beta1/signing_infos/" + u.run("comet show-address --home node4")
	chain.awaitREST(signingInfo, "val_signing_info.tombstoned", "true")
	running.interrupt().end(0)

	validator := chain.get("/cosmos/staking/v1beta1/validators/%s", u.run("keys show operator --address --bech val --home node4"))
	require.Equal(u.t, "95000000000", validator.at("validator.tokens"))
	require.Equal(u.t, true, validator.at("validator.jailed"))
	require.Equal(u.t, "BOND_STATUS_UNBONDING", validator.at("validator.status"))

	sent := u.parse(u.run("tx slashing unjail --from operator --gas 200000 --yes --output json --home node4"))
	route := "/cosmos/tx/v1beta1/txs/" + sent.text("txhash")
	u.await("the unjailing to run", func() bool {
		status, _ := u.fetch(chain.rest + route)
		return status == http.StatusOK
	})
	u.contains(chain.get("%s", route).text("tx_response.raw_log"), "validator still jailed; cannot be unjailed")
	require.Equal(u.t, "9999-12-31T23:59:59Z", chain.get("%s", signingInfo).at("val_signing_info.jailed_until"))
}

// bash runs a script. What it leaves running ends with the test.
func (u *user) bash(script string) string {
	u.t.Helper()
	ctx, cancel := context.WithTimeout(u.t.Context(), 2*patience)
	defer cancel()
	cmd := u.command(ctx, "bash", "-e", "-o", "pipefail", "-c", script)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	output, err := cmd.CombinedOutput()
	if cmd.Process != nil {
		u.t.Cleanup(func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }) // the group may be empty by then
	}
	require.NoError(u.t, err, "%s", output)
	return string(output)
}

func (u *user) showNodeLogs() {
	const tail = 4000
	logs, _ := filepath.Glob(filepath.Join(u.dir, "*", "log"))
	for _, path := range logs {
		if log, err := os.ReadFile(path); err == nil && u.t.Failed() {
			u.t.Logf("the end of %s:\n%s", path, log[max(len(log)-tail, 0):])
		}
	}
}

// freePortRun looks below the ports that the system hands out, so no other test is given one of them.
func (u *user) freePortRun() int {
	const first, runs = 20_000, 100
	for i := range runs {
		if base := first + (os.Getpid()+i)%runs*guidePorts; portsAreFree(base) {
			return base
		}
	}
	require.FailNow(u.t, "no run of ports is free")
	return 0
}

func portsAreFree(base int) bool {
	for port := base; port < base+guidePorts; port++ {
		listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
		if err != nil || listener.Close() != nil {
			return false
		}
	}
	return true
}
