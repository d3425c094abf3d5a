package guide

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestACheckpointAboveTheNodesTipGetsNoOffer(t *testing.T) {
	network := regtesttest.Start(t, regtest.Options{})
	network.Mine(t, 12)
	madeUp, err := evidence.New(network.Client).Checkpoint(t.Context(), 12)
	require.NoError(t, err)
	madeUp.Height = 9_000_000
	relay := relaytypes.RelayStatus{Id: 2, Network: nakamoto.DogecoinRegtest.Name()}
	relay.Checkpoint.State = madeUp.Bytes()

	check := Source(func(context.Context, string) (*rpc.Client, error) { return network.Client, nil }).Check(t.Context(), relay)
	require.Equal(t, Unchecked, check.Result, "a node that is only behind would agree later")
	_, err = PegInfo{Relay: relay}.BestOffer(t.Context(), Request{}, check)
	require.ErrorContains(t, err, "the checkpoint of relay 2 is above the source node's tip")
}
