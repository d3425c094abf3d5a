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
	// maxHeadCoins is how many coins a head may hold unmerged. A payment that spends them all takes no
	// more than its share of the bytes that may wait for a block.
	maxHeadCoins = 25
	// maxMergeInputs keeps a merge to under half of those bytes, so that payments can go beside it.
	maxMergeInputs = 300
)

// errFragmented says that a payment would have too many inputs.
var errFragmented = errors.New("the payment would have too many inputs")

// mergeToPay brings a payment that has too many inputs one merge closer. It fails if no merge would.
func (r *round) mergeToPay(ctx context.Context, bridge *bridgetypes.Bridge) error {
	merged, err := r.merge(ctx, bridge)
	if err == nil && !merged && r.hasRoomToMerge() {
		return errFragmented
	}
	return err
}

// mergeAhead uses the room that payments have left to merge the heads that hold many coins. Waiting for
// their withdrawals would let a Hodler make them all due at once.
func (r *round) mergeAhead(ctx context.Context) (err error) {
	// Fees that the payments may need are not spent on what can wait.
	if r.outbox.fees.ForBytes(maxPendingSize/2) > min(r.feeCoins(), r.policy.MaxFee())/4 {
		return nil
	}
	coins := r.countCoins()
	for i := range r.bridges {
		bridge := &r.bridges[i]
		crowded := hasMinted(bridge) && coins[r.keys.heads[bridge.Head]] > maxHeadCoins
		for more := crowded; more && r.hasRoomToMerge(); {
			var failure error
			if more, failure = r.merge(ctx, bridge); errors.Is(failure, errHalt) {
				return errors.Join(err, failure)
			}
			err = errors.Join(err, failure)
		}
	}
	return err
}

// isBehindOnMerges reports whether merging all that its heads hold, and all that the reserved ones may
// yet be paid, would take half a withdrawal's window. Another bridge would let Crossers add to that.
func (r *round) isBehindOnMerges(ctx context.Context) (bool, error) {
	const coinsPerBlock, fewestBlocks = 2 * maxMergeInputs, 30
	coins, backlog := r.countCoins(), 0
	for i := range r.bridges {
		bridge := &r.bridges[i]
		if head := r.keys.heads[bridge.Head]; bridge.Status == bridgetypes.BridgeRegistered {
			backlog += 2 * bridgetypes.MaxLockOutputs
		} else if hasMinted(bridge) && coins[head] > maxHeadCoins {
			locked, _, err := r.sortCoins(ctx, head)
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
	for _, coin := range r.outbox.purse.coins {
		counts[coin.Key]++
	}
	return counts
}

// hasRoomToMerge leaves payments a part of the room, and spares signing a merge that would not fit.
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
	if err := r.refundSurplus(ctx, bridge); errors.Is(err, errHalt) {
		return false, err
	} else if err != nil {
		r.env.Log.Warn("merging before a refund that failed", "err", err.Error())
	}
	head := r.keys.heads[bridge.Head]
	locked, _, err := r.sortCoins(ctx, head)
	if err != nil || len(locked) <= maxHeadCoins || !r.hasRoomToMerge() {
		return false, err
	}
	sortLargestFirst(locked)
	signed, err := wallet.Consolidate(r.outbox.purse.funds(head, locked[:min(len(locked), maxMergeInputs)], r.outbox.fees))
	if err == nil {
		err = r.issue(ctx, signed, nil, "merged a head's coins", "bridge", bridge.Id)
	}
	if err != nil {
		return false, fmt.Errorf("merge the coins of bridge %d: %w", bridge.Id, err)
	}
	return true, nil
}
