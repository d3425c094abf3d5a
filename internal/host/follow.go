package host

import (
	"context"
	"fmt"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// follow looks for a transaction in each block that could hold it. A node's index of transactions
// would not do: it lags, so it cannot show that one was dropped.
func (s *Sender) follow(ctx context.Context, node client.CometRPC, tx cmttypes.Tx, first, last int64) (Result, error) {
	hash := fmt.Sprintf("%X", tx.Hash())
	unknown := func(err error) (Result, error) {
		return Result{Hash: hash}, fmt.Errorf("%w: look for %s: %w", ErrOutcomeUnknown, hash, err)
	}
	passedOver := false
	for height := first; height <= last; height++ {
		if err := s.client.AwaitHeight(ctx, height); err != nil {
			return unknown(err)
		}
		block, err := node.Block(ctx, &height)
		if err != nil {
			return unknown(err)
		}
		index := block.Block.Txs.Index(tx)
		if index < 0 {
			passedOver = passedOver || len(block.Block.Txs) > 0
			continue
		}
		outcomes, err := node.BlockResults(ctx, &height)
		if err != nil {
			return unknown(err)
		}
		if index >= len(outcomes.TxsResults) {
			return unknown(fmt.Errorf("the node has no result for it at height %d", height))
		}
		return s.client.newResult(hash, height, outcomes.TxsResults[index])
	}
	text := fmt.Sprintf("transaction %s was in no block by height %d", hash, last)
	if passedOver {
		return Result{}, refusal{text + ", while others were: it may need a higher gas price", []error{sdkerrors.ErrTxTimeoutHeight, errPassedOver}}
	}
	return Result{}, refusal{text, []error{sdkerrors.ErrTxTimeoutHeight}}
}
