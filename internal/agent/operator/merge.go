package operator

import (
	"context"
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/agent/alerts"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// maxHeadCoins is how many coins a head may hold before they are merged. A payment that spends that many takes
	// no more than its share of maxPendingSize.
	maxHeadCoins = 25
	// maxMergeInputs keeps a merge under half of maxPendingSize, which leaves room for payments.
	maxMergeInputs = 300
)

// errFragmented says that a payment would have too many inputs.
var errFragmented = errors.New("the payment would have too many inputs")

// mergeToPay makes one merge for a payment that has too many inputs. It fails if merging cannot help.
func (r *round) mergeToPay(ctx context.Context, bridge *bridgetypes.Bridge) error {
	merged, err := r.merge(ctx, bridge)
	if err == nil && !merged && r.hasRoomToMerge() {
		return errFragmented
	}
	return err
}

// mergeAhead merges the heads that hold many coins, in the room that payments have left. If it waited for
// withdrawals, a Hodler could make all the merges due at once.
func (r *round) mergeAhead(ctx context.Context) (err error) {
	// These merges can wait, so they must not use up fee coins that payments may need.
	if r.outbox.fees.ForBytes(maxPendingSize/2) > min(r.feeCoins(), r.policy.MaxFee())/4 {
		return nil
	}
	for _, bridge := range r.bridges.toReview() {
		fragmented := r.holdsManyCoins(bridge)
		for more := fragmented; more && r.hasRoomToMerge(); {
			var failure error
			more, failure = r.merge(ctx, bridge)
			if errors.Is(failure, errStopSending) {
				return errors.Join(err, failure)
			}
			err = errors.Join(err, failure)
		}
	}
	return err
}

func (r *round) holdsManyCoins(bridge *bridgetypes.Bridge) bool {
	return isPastCrossing(bridge) && bridge.Status != bridgetypes.BridgeClosed && len(r.outbox.unspent.of(r.keyOf(bridge))) > maxHeadCoins
}

// mostCoinsToCome returns what a bridge adds to the backlog of merges, whatever its head holds now.
func mostCoinsToCome(b *bridgetypes.Bridge) int {
	switch {
	case b.Status == bridgetypes.BridgeRegistered && b.Pool == nil:
		return 2 * bridgetypes.MaxLockOutputs
	case b.Status == bridgetypes.BridgeRegistered:
		return max(int(b.Registration.Amount.Quo(b.Registration.LeastPart()).Int64())+1, maxHeadCoins)
	case b.Status == bridgetypes.BridgeCrossed && b.Pool != nil:
		// A pool opens any number of bridges, and paying from each takes the room of this many coins.
		return maxHeadCoins
	}
	return 0
}

// isBehindOnMerges reports whether it would take more than half a withdrawal's window to merge the coins that the
// heads hold and those that the reserved heads may still receive. Another bridge would let Crossers add to that
// backlog.
func (r *round) isBehindOnMerges(ctx context.Context) (bool, error) {
	const coinsPerBlock, fewestBlocks = 2 * maxMergeInputs, 30
	backlog := r.bridges.coinsToCome.total
	// A head stays under review for as long as it has coins to merge.
	for _, bridge := range r.bridges.toReview() {
		if r.holdsManyCoins(bridge) {
			held, err := r.classifyCoins(ctx, bridge)
			if err != nil {
				return false, err
			}
			backlog += len(held.locked)
		}
	}
	if backlog <= coinsPerBlock*max(int(r.peg.Params.UnlockWindow/r.relay.Params.BlockInterval/2), fewestBlocks) {
		return false, nil
	}
	r.raise(alerts.Warning("merge_backlog",
		"no bridge is opened for now, and the pools have no room: the reserved and crossed bridges could hold %d coins, too many to merge in time", backlog))
	return true, nil
}

// hasRoomToMerge reports whether a merge would fit among the pending transactions and still leave room for
// payments.
func (r *round) hasRoomToMerge() bool {
	size := 0
	for _, e := range r.outbox.pending {
		size += wallet.VirtualSize(e.Tx.MsgTx)
	}
	return len(r.outbox.pending) < maxPending && size <= maxPendingSize/2
}

// merge joins the largest coins of a head, and reports whether it did. The bridge must be past its
// crossing: before that, the merged coin would count as a payment. Coins that minted nothing are
// left alone, as they are their sender's, and anybody can send more of them.
func (r *round) merge(ctx context.Context, bridge *bridgetypes.Bridge) (merged bool, err error) {
	// A surplus is known to be owed only while the outputs that brought it are unspent.
	if err := r.refundSurplus(ctx, bridge); errors.Is(err, errStopSending) {
		return false, err
	} else if err != nil {
		r.env.Log.Warn("merging before a refund that failed", "err", err.Error())
	}
	held, err := r.classifyCoins(ctx, bridge)
	head, locked := r.keyOf(bridge), held.locked
	if err != nil || len(locked) <= maxHeadCoins || !r.hasRoomToMerge() {
		return false, err
	}
	sortLargestFirst(locked)
	signed, err := wallet.Consolidate(r.outbox.unspent.funds(head, locked[:min(len(locked), maxMergeInputs)], r.outbox.fees))
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, purpose{}, "merged a head's coins", "bridge", bridge.Id)
	}
	if err != nil {
		return false, fmt.Errorf("merge the coins of bridge %d: %w", bridge.Id, err)
	}
	return true, nil
}
