//go:build e2e

package e2e

import (
	"cmp"
	"crypto/rand"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const sourceUser = "soak"

// soakSource is a source node in a process that can be killed.
type soakSource struct {
	*realnode.Node
	kill, restart func()
}

func (s *soak) startSource() soakSource {
	name := cmp.Or(os.Getenv("SOURCE"), "embedded")
	if name == "embedded" {
		return s.startEmbeddedSource()
	}
	start := map[string]nodeStarter{"dogecoind": realnode.Dogecoin, "btcd": realnode.Bitcoin}[name]
	require.NotNil(s.t, start, "SOURCE must be embedded, dogecoind or btcd, not %q", name)
	s.t.Cleanup(func() { require.False(s.t, s.t.Skipped(), "there is no %s", name) })
	node := start(s.t)
	return soakSource{node, node.Kill, node.Restart}
}

// startEmbeddedSource runs this test binary again, as TestSoakSource.
func (s *soak) startEmbeddedSource() soakSource {
	program, err := os.Executable()
	require.NoError(s.t, err)
	address, password := s.freeAddress(), rand.Text()
	process := s.newService("the source", program, "-test.run=^TestSoakSource$ -test.v",
		"WOWD="+wowd, "SOAK_SOURCE_ADDRESS="+address, "SOAK_SOURCE_PASSWORD="+password)
	process.running.shows("serving")
	return soakSource{
		Node: realnode.Attach(s.t, rpc.Config{URL: "http://" + address, User: sourceUser, Password: password, Network: nakamoto.DogecoinRegtest}),
		kill: process.kill,
		restart: func() {
			process.start()
			process.running.shows("serving")
		},
	}
}

// TestSoakSource serves the embedded Dogecoin network until its input ends.
func TestSoakSource(t *testing.T) {
	address := os.Getenv("SOAK_SOURCE_ADDRESS")
	if address == "" {
		t.Skip("only TestSoak runs this")
	}
	server, err := regtest.Serve(regtesttest.Open(t, regtest.Options{Dir: "source"}),
		regtest.ServerOptions{Address: address, User: sourceUser, Password: os.Getenv("SOAK_SOURCE_PASSWORD")})
	require.NoError(t, err)
	t.Log("serving")
	_, _ = io.Copy(io.Discard, os.Stdin)
	require.NoError(t, server.Close())
}
