package failover

import (
	"context"

	"github.com/cometbft/cometbft/libs/bytes"
	rpcclient "github.com/cometbft/cometbft/rpc/client"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	"github.com/cosmos/cosmos-sdk/client"
)

var _ client.CometRPC = (*Hosts)(nil)

// ABCIInfo implements [client.CometRPC].
func (h *Hosts) ABCIInfo(ctx context.Context) (*coretypes.ResultABCIInfo, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultABCIInfo, error) {
		return node.ABCIInfo(ctx)
	}, func(info *coretypes.ResultABCIInfo) int64 { return info.Response.LastBlockHeight })
}

// ABCIQuery implements [client.CometRPC].
func (h *Hosts) ABCIQuery(ctx context.Context, path string, data bytes.HexBytes) (*coretypes.ResultABCIQuery, error) {
	return h.ABCIQueryWithOptions(ctx, path, data, rpcclient.DefaultABCIQueryOptions)
}

// ABCIQueryWithOptions implements [client.CometRPC]. A caller that names a height gets that state.
func (h *Hosts) ABCIQueryWithOptions(ctx context.Context, path string, data bytes.HexBytes, opts rpcclient.ABCIQueryOptions) (*coretypes.ResultABCIQuery, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultABCIQuery, error) {
		return node.ABCIQueryWithOptions(ctx, path, data, opts)
	}, func(result *coretypes.ResultABCIQuery) int64 {
		if opts.Height != 0 {
			return 0
		}
		return result.Response.Height
	})
}

// Status implements [client.CometRPC].
func (h *Hosts) Status(ctx context.Context) (*coretypes.ResultStatus, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultStatus, error) {
		return node.Status(ctx)
	}, nil)
}

// Validators implements [client.CometRPC].
func (h *Hosts) Validators(ctx context.Context, height *int64, page, perPage *int) (*coretypes.ResultValidators, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultValidators, error) {
		return node.Validators(ctx, height, page, perPage)
	}, nil)
}

// Block implements [client.CometRPC].
func (h *Hosts) Block(ctx context.Context, height *int64) (*coretypes.ResultBlock, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultBlock, error) {
		return node.Block(ctx, height)
	}, nil)
}

// BlockByHash implements [client.CometRPC].
func (h *Hosts) BlockByHash(ctx context.Context, hash []byte) (*coretypes.ResultBlock, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultBlock, error) {
		return node.BlockByHash(ctx, hash)
	}, nil)
}

// BlockResults implements [client.CometRPC].
func (h *Hosts) BlockResults(ctx context.Context, height *int64) (*coretypes.ResultBlockResults, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultBlockResults, error) {
		return node.BlockResults(ctx, height)
	}, nil)
}

// BlockchainInfo implements [client.CometRPC].
func (h *Hosts) BlockchainInfo(ctx context.Context, minHeight, maxHeight int64) (*coretypes.ResultBlockchainInfo, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultBlockchainInfo, error) {
		return node.BlockchainInfo(ctx, minHeight, maxHeight)
	}, nil)
}

// Commit implements [client.CometRPC].
func (h *Hosts) Commit(ctx context.Context, height *int64) (*coretypes.ResultCommit, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultCommit, error) {
		return node.Commit(ctx, height)
	}, nil)
}

// Tx implements [client.CometRPC].
func (h *Hosts) Tx(ctx context.Context, hash []byte, prove bool) (*coretypes.ResultTx, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultTx, error) {
		return node.Tx(ctx, hash, prove)
	}, nil)
}

// TxSearch implements [client.CometRPC].
func (h *Hosts) TxSearch(ctx context.Context, query string, prove bool, page, perPage *int, orderBy string) (*coretypes.ResultTxSearch, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultTxSearch, error) {
		return node.TxSearch(ctx, query, prove, page, perPage, orderBy)
	}, nil)
}

// BlockSearch implements [client.CometRPC].
func (h *Hosts) BlockSearch(ctx context.Context, query string, page, perPage *int, orderBy string) (*coretypes.ResultBlockSearch, error) {
	return ask(ctx, h, func(ctx context.Context, node rpcclient.Client) (*coretypes.ResultBlockSearch, error) {
		return node.BlockSearch(ctx, query, page, perPage, orderBy)
	}, nil)
}
