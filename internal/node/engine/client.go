package engine

import (
	"context"

	"github.com/cometbft/cometbft/rpc/client/local"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
)

// Client returns an RPC client for callers in this process, such as the gRPC services. Its searches and
// broadcasts have the same limits as those that Handler serves.
func (e *Engine) Client() client.CometRPC { return localClient{local.New(e.comet), e} }

type localClient struct {
	*local.Local
	engine *Engine
}

func (c localClient) TxSearch(_ context.Context, query string, prove bool, page, perPage *int, order string) (*coretypes.ResultTxSearch, error) {
	return c.engine.searchTxs(&rpctypes.Context{}, query, prove, page, perPage, order)
}

func (c localClient) BlockSearch(_ context.Context, query string, page, perPage *int, order string) (*coretypes.ResultBlockSearch, error) {
	return c.engine.searchBlocks(&rpctypes.Context{}, query, page, perPage, order)
}

func (c localClient) BroadcastTxAsync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	return c.engine.envFor(ctx).BroadcastTxAsync(&rpctypes.Context{}, tx)
}

func (c localClient) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	return c.engine.envFor(ctx).BroadcastTxSync(&rpctypes.Context{}, tx)
}

func (c localClient) BroadcastTxCommit(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTxCommit, error) {
	return c.engine.envFor(ctx).BroadcastTxCommit(&rpctypes.Context{}, tx)
}
