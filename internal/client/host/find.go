package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
)

// searchDepth is how many past blocks are searched for a transaction on a node that has no index.
const searchDepth = 100

// HasNoIndex reports whether a node failed to look a transaction up because it never can.
func HasNoIndex(err error) bool {
	return err != nil && (strings.Contains(err.Error(), "indexing is disabled") || strings.Contains(err.Error(), "method is not supported"))
}

func discardsResults(err error) bool {
	return err != nil && strings.Contains(err.Error(), "not persisting")
}

// resultAt returns the result of the transaction at an index of a block. A node may keep it with the block, in its
// index, which lags, or in neither.
func resultAt(ctx context.Context, node client.CometRPC, hash []byte, height int64, index int) (result *abci.ExecTxResult, _ error) {
	err := persist(ctx, stallTimeout, func() (bool, error) {
		block, err := bounded(ctx, func(ctx context.Context) (*coretypes.ResultBlockResults, error) {
			return node.BlockResults(ctx, &height)
		})
		if err == nil && index < len(block.TxsResults) {
			result = block.TxsResults[index]
			return true, nil
		}
		indexed, indexErr := lookUp(ctx, node, hash)
		switch {
		case indexErr == nil && indexed.Height == height:
			result = &indexed.TxResult
			return true, nil
		case discardsResults(err) && HasNoIndex(indexErr):
			return true, errors.New("the node discards results and has no index")
		}
		return false, errors.Join(errors.New("the node gives no result for it"), err, indexErr)
	})
	if err != nil {
		return nil, fmt.Errorf("it is in block %d, but %w", height, err)
	}
	return result, nil
}

// blockOrResult returns the transactions of a block. While the node does not give them, its index may have the
// result that they were wanted for.
func blockOrResult(ctx context.Context, node client.CometRPC, hash []byte, height int64) (txs cmttypes.Txs, indexed *coretypes.ResultTx, _ error) {
	err := persist(ctx, stallTimeout, func() (bool, error) {
		block, err := bounded(ctx, func(ctx context.Context) (*coretypes.ResultBlock, error) { return node.Block(ctx, &height) })
		if err == nil && block.Block != nil {
			txs = block.Block.Txs
			return true, nil
		}
		noteTrouble(ctx)
		if found, err := lookUp(ctx, node, hash); err == nil {
			indexed = found
			return true, nil
		}
		return false, errors.Join(fmt.Errorf("the node does not give block %d", height), err)
	})
	return txs, indexed, err
}

func lookUp(ctx context.Context, node client.CometRPC, hash []byte) (*coretypes.ResultTx, error) {
	return bounded(ctx, func(ctx context.Context) (*coretypes.ResultTx, error) { return node.Tx(ctx, hash, false) })
}

// Await waits until a transaction is in a block, and returns its height and result. An error says why
// they are not known, and never that it did not run.
func (c *Client) Await(ctx context.Context, hash []byte) (int64, *abci.ExecTxResult, error) {
	node, err := c.context.GetNode()
	if err != nil {
		return 0, nil, err
	}
	var next int64
	for why := errors.New("the node did not answer in time"); ; {
		indexed, err := lookUp(ctx, node, hash)
		switch {
		case err == nil:
			return indexed.Height, &indexed.TxResult, nil
		case HasNoIndex(err):
			var index int
			if index, err = searchBlocks(ctx, node, hash, &next); err == nil {
				result, err := resultAt(ctx, node, hash, next, index)
				return next, result, err
			}
		case strings.HasSuffix(err.Error(), "not found"):
			err = errors.New("the node has it in no block yet")
		}
		if ctx.Err() == nil {
			why = err
		}
		select {
		case <-ctx.Done():
			return 0, nil, why
		case <-time.After(slowestPoll / 2):
		}
	}
}

// searchBlocks looks for a transaction from the block at next, or from searchDepth blocks back if that is zero. It
// leaves next at the block that has it, or else at the first that it has not searched.
func searchBlocks(ctx context.Context, node client.CometRPC, hash []byte, next *int64) (index int, _ error) {
	status, err := node.Status(ctx)
	if err != nil {
		return 0, err
	}
	// The newest block may not have run yet, which resultAt waits for.
	tip := status.SyncInfo.LatestBlockHeight
	if *next == 0 {
		*next = max(tip-searchDepth+1, status.SyncInfo.EarliestBlockHeight, 1)
	}
	for ; *next <= tip; *next++ {
		block, err := node.Block(ctx, next)
		if err != nil {
			return 0, err
		}
		if block.Block == nil {
			return 0, fmt.Errorf("the node does not give block %d", *next)
		}
		if index := block.Block.Txs.IndexByHash(hash); index >= 0 {
			return index, nil
		}
	}
	return 0, fmt.Errorf("the node has no index, and its last %d blocks lack it", searchDepth)
}
