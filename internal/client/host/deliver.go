package host

import (
	"context"
	"errors"

	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// deliver broadcasts a signed transaction, when the chain is at the given height, and follows it.
func (s *Sender) deliver(ctx context.Context, tx cmttypes.Tx, height int64, timeoutHeight uint64) (Result, error) {
	err := s.broadcast(ctx, tx)
	if IsUrgent(ctx) && errors.Is(err, sdkerrors.ErrMempoolIsFull) {
		// No price gets past transactions that never pay, because proposers hold others with their sequences.
		// But each block empties the mempool's reserve, and refilling it takes thousands of checks.
		if err := s.client.pollForHeight(ctx, height+1, racingPoll); err != nil {
			return Result{}, err
		}
		// The first refusal is what raises the bid. A used sequence, though, may mean that the transaction has run.
		if again := s.broadcast(ctx, tx); again == nil || errors.Is(again, sdkerrors.ErrWrongSequence) {
			err = again
		}
	}
	if err != nil {
		return Result{}, err
	}
	return s.follow(ctx, tx, height+1, int64(timeoutHeight), nil)
}

// broadcast fails only if the node cannot have the transaction. After any other failure, the blocks decide.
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
