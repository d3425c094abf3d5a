//go:build e2e

package conformance

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
)

// shell runs "wowd source" against one node.
type shell struct {
	t    *testing.T
	node *realnode.Node
}

func newShell(t *testing.T, start starter, options ...realnode.Option) shell {
	if os.Getenv("WOWD") == "" {
		t.Skip("no wowd to test: set WOWD, or run make e2e")
	}
	return shell{t, start(t, options...)}
}

func (s shell) try(line string) (string, error) {
	cmd := exec.CommandContext(s.t.Context(), os.Getenv("WOWD"), strings.Fields("source "+line)...)
	cmd.Env = []string{
		"HOME=" + s.t.TempDir(), "WOWD_SOURCE_URL=" + s.node.URL, "WOWD_SOURCE_COOKIE_FILE=" + s.node.CookieFile,
		"WOWD_SOURCE_USER=" + s.node.User, "WOWD_SOURCE_PASSWORD=" + s.node.Password,
	}
	output, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(output)), err
}

func (s shell) run(line string) string {
	s.t.Helper()
	output, err := s.try(line)
	require.NoError(s.t, err, output)
	return output
}

func (s shell) refused(reason string, lines ...string) {
	s.t.Helper()
	for _, line := range lines {
		output, err := s.try(line)
		require.EqualError(s.t, err, "exit status 1", "%s: %s", line, output)
		require.Contains(s.t, output, reason, line)
	}
}

func TestSourceCommandsOnDogecoind(t *testing.T) {
	t.Parallel()
	s := newShell(t, realnode.Dogecoin, realnode.Empty())
	s.refused("has no block from the last day; mine one", "new-address", "balance", "send 1 "+stranger)
	require.Contains(t, s.run("status"), "Not ready: the node is still syncing")
	require.Contains(t, s.run("mine 61"), "Mined 61 blocks, up to block 61")
	require.Contains(t, s.run("status"), "0.001 DOGE per 1000 bytes")
	require.Equal(t, "500000 DOGE", s.run("balance"))

	own := s.run("new-address")
	s.run("send 12.5 " + stranger + " --memo c0ffee")
	require.Equal(t, "0 DOGE, and 12.5 unconfirmed", s.run("balance "+stranger))
	s.run("send 0.01000001 " + own)
	s.run("mine --address " + stranger)
	require.Equal(t, "12.5 DOGE", s.run("balance "+stranger))
	require.Equal(t, "0.01000001 DOGE", s.run("balance "+own))
	s.refused("Insufficient funds", "send 900000000 "+own)
}

func TestSourceCommandsOnDogecoindWithoutAWallet(t *testing.T) {
	t.Parallel()
	s := newShell(t, realnode.Dogecoin, realnode.Args("-disablewallet"))
	s.refused("has no wallet to mine for: give --address", "mine")
	s.refused("use any other DOGE wallet", "balance "+stranger)
	s.run("mine --address " + stranger)
}

func TestSourceCommandsOnBtcd(t *testing.T) {
	t.Parallel()
	const segwit = "bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080"
	s := newShell(t, realnode.Bitcoin)
	require.Regexp(t, `(?s)is on bitcoin-regtest.*0\.00001 BTC per 1000 bytes`, s.run("status"))
	require.Contains(t, s.run("mine 2"), fmt.Sprint("up to block ", realnode.BitcoinHeight+2))
	s.refused("mines only for its miningaddr", "mine --address "+segwit)
	s.refused("carries from 0.00000546 BTC", "send 0.000001 "+segwit)
	s.refused("has no wallet, which this command needs: use any other BTC wallet", "new-address", "balance", "balance "+segwit, "send 1 "+segwit)
}

func TestSourceCommandsRefuseAPrunedNode(t *testing.T) {
	t.Parallel()
	onRealNodes(t, func(t *testing.T, start starter) {
		newShell(t, start, realnode.Empty(), realnode.Args("--prune=2200")).refused("the node is pruned", "status", "balance", "mine")
	})
}
