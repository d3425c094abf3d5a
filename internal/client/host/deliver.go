package host

import (
	"context"
	"errors"
	"time"

	cmttypes "github.com/cometbft/cometbft/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
)

// offerPatience is how long a transaction that expires is broadcast again for want of an answer. Once it has
// expired, its sender knows the truth anyway.
const offerPatience = 10 * time.Second

// deliver broadcasts a signed transaction and waits for its outcome. height is the chain's present height.
func (c *Client) deliver(ctx context.Context, tx cmttypes.Tx, turn *turnFile, height int64, timeoutHeight uint64) (Result, error) {
	o := c.offer(ctx, tx, turn, offerPatience)
	if IsUrgent(ctx) && !o.inDoubt && errors.Is(o.err, sdkerrors.ErrMempoolIsFull) {
		// A higher price does not help against a flood that never pays, because the proposers hold other
		// transactions with the same sequence numbers. But each block empties the mempool's reserve, and
		// refilling it takes thousands of checks, so we broadcast again right after the next block.
		if err := c.pollForHeight(ctx, height+1, racingPoll); err != nil {
			return Result{}, err
		}
		// Keep the first refusal, which raises the bid, unless the second broadcast may have succeeded or found the
		// sequence used. A used sequence may mean that the transaction has run.
		if again := c.offer(ctx, tx, turn, offerPatience); again.err == nil || again.inDoubt || errors.Is(again.err, sdkerrors.ErrWrongSequence) {
			o = again
		}
	}
	if o.err != nil && !o.inDoubt {
		return Result{}, o.err
	}
	if o.answer == nil {
		o.err = nil // only the blocks can tell
	}
	return c.awaitInclusion(ctx, tx, height+1, int64(timeoutHeight), o.err)
}
