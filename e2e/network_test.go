//go:build e2e

package e2e

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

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
	output := u.bash(strings.Replace(strings.Join(blocks[:last], ""), "PORTS=27000", fmt.Sprint("PORTS=", base), 1))
	u.contains(output, "code: 0\n", "PROPOSAL_STATUS_VOTING_PERIOD")

	get := func(node, port int, path string) document {
		_, body := u.fetch(fmt.Sprintf("http://127.0.0.1:%d%s", base+10*node+port, path))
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

	u.bash(blocks[last])
	u.await("the nodes to stop", func() bool { return portsAreFree(base) })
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
	logs, _ := filepath.Glob(filepath.Join(u.dir, "node*", "log"))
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
