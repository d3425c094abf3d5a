package operator_test

import (
	"context"
	"regexp"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var getBlock = regexp.MustCompile(`"getblock"`)

// stuckNode answers as a host node that, while it is stuck, hears of no new block.
type stuckNode struct {
	stuck bool
	relay *relaytypes.QueryRelayResponse
}

type stuckRelay struct {
	relaytypes.QueryClient
	*stuckNode
}

func (q stuckRelay) Relay(ctx context.Context, req *relaytypes.QueryRelayRequest, opts ...grpc.CallOption) (_ *relaytypes.QueryRelayResponse, err error) {
	if !q.stuck {
		q.relay, err = q.QueryClient.Relay(ctx, req, opts...)
	}
	return q.relay, err
}

type stuckBridges struct {
	bridgetypes.QueryClient
	*stuckNode
}

func (q stuckBridges) ChangedBridges(ctx context.Context, req *bridgetypes.QueryChangedBridgesRequest, opts ...grpc.CallOption) (*bridgetypes.QueryChangedBridgesResponse, error) {
	if q.stuck {
		return &bridgetypes.QueryChangedBridgesResponse{NextSince: req.Since}, nil
	}
	return q.QueryClient.ChangedBridges(ctx, req, opts...)
}

func TestOperatorFindsAPaymentInABlockThatItReadBeforeItKnewTheHead(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	var blocksRead atomic.Int64
	env := w.EnvThroughProxy(func(request []byte, pass func() []byte) []byte {
		if getBlock.Match(request) {
			blocksRead.Add(1)
		}
		return pass()
	})
	host, dir := &stuckNode{}, t.TempDir()
	env.Host = new(*env.Host)
	env.Host.Relay, env.Host.Bridge = stuckRelay{env.Host.Relay, host}, stuckBridges{env.Host.Bridge, host}
	o := w.RestartOperator(env, dir, withPools(t, smallPool))
	w.Round(o)

	for _, restarts := range []bool{false, true} {
		for range 3 {
			w.AwaitHostBlock()
		}
		w.Round(o)
		host.stuck = true
		before := w.Miner.Tip().Height
		crossPool(w, 100*doge, nil)
		w.Round(o)
		w.Round(o)

		host.stuck = false
		if restarts {
			o = w.RestartOperator(env, dir)
		}
		payee := w.Burn(1)
		blocksRead.Store(0)
		w.Round(o)
		require.Equal(t, 100*doge, w.SourceBalance(payee))
		require.GreaterOrEqual(t, blocksRead.Load(), int64(w.Miner.Tip().Height-before))
		require.Less(t, blocksRead.Load(), int64(20), "of over 100")
		w.Mine(1)
		w.Round(o)
	}
}
