package operator

import (
	"slices"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxSetAside bounds how many withdrawals of one bridge may fail in a round.
const maxSetAside = 4

// queue hands out a round's withdrawals in batches, each from one bridge. A batch that fails is tried again with
// fewer withdrawals, so that one which cannot be paid does not make the others default.
type queue struct {
	waiting []*bridgetypes.Withdrawal
	// size is the limit on the next batch. memoSize is the largest batch that the node's limit on memos may still
	// allow.
	size, memoSize int
	setAside       map[string]bool
	// failures counts by bridge the withdrawals that were set aside in this round.
	failures map[uint64]int
}

// newQueue orders what can still be paid by deadline. What has been set aside before comes last, so
// that it cannot hold up the rest.
func (r *round) newQueue() *queue {
	var fresh, retried []*bridgetypes.Withdrawal
	setAside := map[string]bool{}
	for _, w := range r.unpaid() {
		switch {
		case !r.isTimely(w):
		case r.setAside[w.Id]:
			retried, setAside[w.Id] = append(retried, &w), true
		default:
			fresh = append(fresh, &w)
		}
	}
	r.setAside = setAside
	const most = bridgetypes.MaxSettlementsPerMemo
	return &queue{waiting: append(fresh, retried...), size: most, memoSize: most, setAside: setAside, failures: map[uint64]int{}}
}

// next returns the first withdrawal, and those of its bridge that may go with it.
func (q *queue) next() (batch []bridgetypes.Withdrawal) {
	for _, w := range q.waiting {
		if w.BridgeId == q.waiting[0].BridgeId {
			batch = append(batch, *w)
			if len(batch) == q.size {
				break
			}
		}
	}
	return batch
}

// retrySmaller notes that a batch has failed. If it is a single withdrawal, it sets that aside and
// reports false.
func (q *queue) retrySmaller(batch []bridgetypes.Withdrawal, failure error) bool {
	if len(batch) > 1 {
		q.size = len(batch) - 1
		if rpc.IsNonstandardOutput(failure) {
			q.memoSize = q.size
		}
		return true
	}
	w := batch[0]
	q.setAside[w.Id] = true
	q.remove(batch)
	q.failures[w.BridgeId]++
	if q.failures[w.BridgeId] == maxSetAside {
		q.skipBridge(w.BridgeId)
	}
	return false
}

func (q *queue) remove(batch []bridgetypes.Withdrawal) {
	q.drop(func(w *bridgetypes.Withdrawal) bool {
		return slices.ContainsFunc(batch, func(done bridgetypes.Withdrawal) bool { return done.Id == w.Id })
	})
}

func (q *queue) skipBridge(id uint64) {
	q.drop(func(w *bridgetypes.Withdrawal) bool { return w.BridgeId == id })
}

func (q *queue) drop(unwanted func(*bridgetypes.Withdrawal) bool) {
	q.waiting, q.size = slices.DeleteFunc(q.waiting, unwanted), q.memoSize
}
