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
	coins := r.countCoins()
	for i := range r.bridges {
		bridge := &r.bridges[i]
		fragmented := hasFinishedMinting(bridge) && coins[r.keys.heads[bridge.Head]] > maxHeadCoins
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

// isBehindOnMerges reports whether it would take more than half a withdrawal's window to merge the coins that the
// heads hold and those that the reserved heads may still receive. Another bridge would let Crossers add to that
// backlog.
func (r *round) isBehindOnMerges(ctx context.Context) (bool, error) {
	const coinsPerBlock, fewestBlocks = 2 * maxMergeInputs, 30
	coins, backlog := r.countCoins(), 0
	for i := range r.bridges {
		bridge := &r.bridges[i]
		if head := r.keys.heads[bridge.Head]; bridge.Status == bridgetypes.BridgeRegistered {
			backlog += 2 * bridgetypes.MaxLockOutputs
		} else if hasFinishedMinting(bridge) && coins[head] > maxHeadCoins {
			locked, _, err := r.classifyCoins(ctx, head)
			if err != nil {
				return false, err
			}
			backlog += len(locked)
		}
	}
	if backlog <= coinsPerBlock*max(int(r.peg.Params.UnlockWindow/r.relay.Params.BlockInterval/2), fewestBlocks) {
		return false, nil
	}
	r.raise(alerts.Warning("merge_backlog", "no bridge is opened for now: the reserved and crossed ones could hold %d coins, too many to merge in time", backlog))
	return true, nil
}

// countCoins returns how many coins each key holds.
func (r *round) countCoins() map[uint32]int {
	counts := map[uint32]int{}
	for _, coin := range r.outbox.unspent.coins {
		counts[coin.Key]++
	}
	return counts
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

// merge joins the largest coins of a head, and reports whether it did. The bridge must have minted all
// that it will: before that, the merged coin would count as a payment. Coins that minted nothing are
// left alone, as they are their sender's, and anybody can send more of them.
func (r *round) merge(ctx context.Context, bridge *bridgetypes.Bridge) (merged bool, err error) {
	// A surplus is known to be owed only while the outputs that brought it are unspent.
	if err := r.refundSurplus(ctx, bridge); errors.Is(err, errStopSending) {
		return false, err
	} else if err != nil {
		r.env.Log.Warn("merging before a refund that failed", "err", err.Error())
	}
	head := r.keys.heads[bridge.Head]
	locked, _, err := r.classifyCoins(ctx, head)
	if err != nil || len(locked) <= maxHeadCoins || !r.hasRoomToMerge() {
		return false, err
	}
	sortLargestFirst(locked)
	signed, err := wallet.Consolidate(r.outbox.unspent.funds(head, locked[:min(len(locked), maxMergeInputs)], r.outbox.fees))
	if err == nil {
		err = r.saveAndBroadcast(ctx, signed, nil, "merged a head's coins", "bridge", bridge.Id)
	}
	if err != nil {
		return false, fmt.Errorf("merge the coins of bridge %d: %w", bridge.Id, err)
	}
	return true, nil
}
