package root_test

import (
	"bytes"
	"syscall"
	"testing"

	abciclient "github.com/cometbft/cometbft/abci/client"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

func TestTheAppIsServedToACometBFTInAnotherProcess(t *testing.T) {
	slow.Test(t)
	u := newUser(t)
	u.run("init node")
	for _, transport := range []string{"socket", "grpc"} {
		address := freeAddress(t) // a gRPC client would take tcp:// for part of a host name
		var log bytes.Buffer
		node := u.command("start --with-comet=false --api.enable=false --grpc.address 127.0.0.1:0 --transport", transport, "--address", address)
		node.Stderr = &log
		require.NoError(t, node.Start())

		comet, err := abciclient.NewClient(address, transport, false)
		require.NoError(t, err)
		require.NoError(t, comet.Start()) // it dials until the app listens
		info, err := comet.Info(t.Context(), &abci.RequestInfo{})
		require.NoError(t, err)
		require.Equal(t, "wowbridge", info.Data)
		require.NoError(t, comet.Stop())
		require.NoError(t, node.Process.Signal(syscall.SIGTERM))
		require.NoError(t, node.Wait(), &log)
	}
}
