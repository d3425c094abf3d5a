package host

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// offered is what came of broadcasting a transaction.
type offered struct {
	// answer is the node's, or nil if none came.
	answer *sdk.TxResponse
	// err is the node's refusal, or the reason why there is no answer.
	err error
	// inDoubt says that a broadcast went unanswered. It may have reached a mempool, whatever a later one was told.
	inDoubt bool
}

// offer broadcasts a transaction until the node answers. Sending the same bytes again is safe: they run once.
func (c *Client) offer(ctx context.Context, tx cmttypes.Tx, turn *turnFile, patience time.Duration) (o offered) {
	node, err := c.context.GetNode()
	if o.err = errors.Join(err, ctx.Err()); o.err != nil {
		return o
	}
	o.err = persist(ctx, patience, func() (bool, error) {
		checked, err := bounded(ctx, func(ctx context.Context) (*coretypes.ResultBroadcastTx, error) { return node.BroadcastTxSync(ctx, tx) })
		if o.answer = client.CheckCometError(err, tx); o.answer != nil {
			return true, newRefusal(o.answer.Codespace, o.answer.Code, err.Error())
		}
		if err == nil {
			if o.answer = sdk.NewResponseFormatBroadcastTx(checked); checked.Code != 0 {
				return true, newRefusal(checked.Codespace, checked.Code, checked.Log)
			}
			return true, nil
		}
		if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" && !o.inDoubt {
			return true, err
		}
		o.inDoubt = true
		noteTrouble(ctx)
		return false, err
	})
	if errors.Is(o.err, sdkerrors.ErrTxInMempoolCache) && (o.inDoubt || turn.isOnlySender(tx)) {
		o = offered{answer: acceptance(tx)}
	}
	if o.err == nil || o.inDoubt {
		turn.noteSent(tx)
	}
	return o
}

// acceptance is what a node answers when it takes a transaction.
func acceptance(tx cmttypes.Tx) *sdk.TxResponse {
	return sdk.NewResponseFormatBroadcastTx(&coretypes.ResultBroadcastTx{Hash: tx.Hash()})
}

// Broadcast hands a signed transaction to the node, and does not wait for a block. If the node refuses it, both
// the answer and an error are returned. After any error but ErrOutcomeUnknown, this call has not made it run.
func (c *Client) Broadcast(ctx context.Context, tx []byte) (*sdk.TxResponse, error) {
	return c.handOver(ctx, tx, nil)
}

func (c *Client) handOver(ctx context.Context, tx cmttypes.Tx, turn *turnFile) (*sdk.TxResponse, error) {
	if c.context.BroadcastMode != flags.BroadcastSync && c.context.BroadcastMode != "" {
		return c.context.BroadcastTx(tx)
	}
	before, err := c.Height(ctx)
	if err != nil {
		return nil, err
	}
	o := c.offer(ctx, tx, turn, busyPatience)
	if o.err == nil || !o.inDoubt {
		return o.answer, o.err
	}
	if o.answer == nil {
		return nil, unknownOutcome(tx.Hash(), o.err)
	}
	// The refusal may be due to the first broadcast, whose transaction is then in a block or soon will be.
	last, err := insist(ctx, c.Height)
	if err != nil {
		return nil, unknownOutcome(tx.Hash(), err)
	}
	clash := errors.Is(o.err, sdkerrors.ErrWrongSequence)
	if clash {
		last += longestLifetime
	}
	result, err := c.awaitInclusion(ctx, tx, before+1, last, o.err)
	switch {
	case result.Height != 0:
		return acceptance(tx), nil
	case errors.Is(err, ErrOutcomeUnknown):
		return nil, err
	case clash:
		if used, _, err := c.sequenceUsed(ctx, tx); !used {
			return nil, unknownOutcome(tx.Hash(), errors.Join(o.err, err))
		}
	}
	return o.answer, o.err
}

// Submit is like [Sender.Send], but ends as [Client.Broadcast] does. The transaction has no timeout height but the
// factory's.
func (s *Sender) Submit(ctx context.Context, msgs ...sdk.Msg) (answer *sdk.TxResponse, _ error) {
	_, err := s.sendRoutine(ctx, func(b *bid) (Result, error) {
		answer = nil
		signed, err := s.prepare(ctx, b, msgs, false)
		if err != nil {
			return Result{}, err
		}
		answer, err = s.client.handOver(ctx, signed.bytes, b.turn)
		b.record(signed, err)
		if answer != nil && err != nil {
			err = fmt.Errorf("the node refused the transaction: %w", err)
		}
		return Result{}, err
	})
	return answer, err
}
