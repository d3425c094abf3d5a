//go:build e2e

package e2e

import (
	"net"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestDevnetNamesWhatStopsItStarting(t *testing.T) {
	u := newUser(t)
	u.write("typo.yml", "relay:\n  confirmatoins: 3\n")
	u.refused(`line 2: unknown key "relay.confirmatoins"`, "devnet --free-ports --config typo.yml")
	require.NoDirExists(t, filepath.Join(u.dir, ".wowd"))

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	for _, flag := range []string{"rest", "grpc", "rpc", "source-rpc", "web"} {
		_, stderr, err := u.typed("", "devnet --free-ports --"+flag+" "+taken.Addr().String())
		require.EqualError(t, err, "exit status 1", flag)
		u.contains(stderr, taken.Addr().String(), "busy")
	}

	// The failures have spoilt nothing.
	u.startDevnet().audit()
}

func TestDemoNeedsAndLeavesNoFile(t *testing.T) {
	u := newUser(t)
	u.env = append(u.env, "TMPDIR="+u.dir)
	u.contains(u.run("demo"), "Scene 1 of", "Scene 3 of", "The end")
	left, err := os.ReadDir(u.dir)
	require.NoError(t, err)
	require.Empty(t, left)
}
