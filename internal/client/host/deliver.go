package host

import (
	"context"
	"errors"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// deliver broadcasts a signed transaction and waits for its outcome. height is the chain's present height.
func (s *Sender) deliver(ctx context.Context, tx cmttypes.Tx, height int64, timeoutHeight uint64) (Result, error) {
	err := s.broadcast(ctx, tx)
	if IsUrgent(ctx) && errors.Is(err, sdkerrors.ErrMempoolIsFull) {
		// A higher price does not help against a flood that never pays, because the proposers hold other
		// transactions with the same sequence numbers. But each block empties the mempool's reserve, and
		// refilling it takes thousands of checks, so we broadcast again right after the next block.
		if err := s.client.pollForHeight(ctx, height+1, racingPoll); err != nil {
			return Result{}, err
		}
		// Keep the first refusal, which raises the bid, unless the second broadcast succeeded or found the
		// sequence used. A used sequence may mean that the transaction has run.
		if again := s.broadcast(ctx, tx); again == nil || errors.Is(again, sdkerrors.ErrWrongSequence) {
			err = again
		}
	}
	if err != nil {
		return Result{}, err
	}
	return s.awaitInclusion(ctx, tx, height+1, int64(timeoutHeight), nil)
}

// broadcast fails only if it is certain that the node does not have the transaction. After any other failure it
// returns nil, and the caller looks for the transaction in the blocks.
func (s *Sender) broadcast(ctx context.Context, tx cmttypes.Tx) error {
	node, err := s.client.context.GetNode()
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	checked, err := node.BroadcastTxSync(ctx, tx)
	if refused := client.CheckCometError(err, tx); refused != nil {
		return newRefusal(refused.Codespace, refused.Code, err.Error())
	}
	if err == nil && checked.Code != 0 {
		return newRefusal(checked.Codespace, checked.Code, checked.Log)
	}
	return nil
}
