package app_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/client/grpc/cmtservice"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
	"github.com/wowbridge/wowbridge/testutil/testapp"
)

func TestAQueryInsideAQueryNeedsNoSecondWorker(t *testing.T) {
	chain := testapp.New(t)
	conn, inner := serve(t, chain.App), &cmtservice.ABCIQueryRequest{Path: "/app/version"}
	overGRPC, err := cmtservice.NewServiceClient(conn).ABCIQuery(t.Context(), inner)
	require.NoError(t, err)
	require.Equal(t, chain.Height(), overGRPC.Height)

	// REST takes this way on a node without gRPC.
	data, err := inner.Marshal()
	require.NoError(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	clients := 4 * workqueue.Workers()
	done := make(chan struct{}, clients)
	for i := range clients {
		go func() {
			for range 500 {
				res, err := chain.App.Query(workqueue.WithClient(ctx, fmt.Sprintf("client%d:1", i)),
					&abci.RequestQuery{Path: "/cosmos.base.tendermint.v1beta1.Service/ABCIQuery", Data: data})
				if !assert.NoError(t, err) || !assert.Zero(t, res.Code, res.Log) {
					break
				}
			}
			done <- struct{}{}
		}()
	}
	for range clients {
		select {
		case <-done:
		case <-ctx.Done():
			t.Fatal("the queries wait for each other's workers")
		}
	}
}
