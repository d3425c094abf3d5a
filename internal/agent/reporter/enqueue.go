package reporter

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// enqueue queues a report if it is worth sending. It first simulates the report alone, so that no batch includes
// one that the peg has already or would refuse.
func (r *round) enqueue(ctx context.Context, height uint32, block *nakamoto.Block, found watchlist.Finding) error {
	tx := block.Transactions[found.Index]
	next := &report{txid: tx.TxHash(), height: height, key: r.reportKey(tx, found)}
	if r.queued[next.key] {
		return nil
	}
	mints, err := r.forecastMints(ctx, found)
	if err != nil {
		return err
	}
	if r.multiPart[next.key] && !mints.includesWaiting {
		return nil
	}
	settled, err := r.settledBy(ctx, tx, found.Memo)
	if err != nil {
		return err
	}
	// Alone, a waiting payment might pass its simulation on room that an earlier report of this round will take.
	if !mints.includesWaiting && len(settled) == 0 && r.showsOnlyKnownLaterPayments(found) {
		return nil
	}
	rule, err := r.sendRuleFor(ctx, height, tx, found, settled)
	if err != nil {
		return err
	}
	if rule == never {
		r.skip(next)
		return nil
	}
	q := &r.routine
	next.due = r.deadlineOf(found, settled)
	if !next.due.IsZero() {
		q = &r.withDeadline
	}
	if q.isFull() {
		r.scan.Reread[height] = true
		return nil
	}

	next.msg = bridgetypes.MsgReport{Reporter: r.Sender.Address(), PegId: r.peg.Id}
	if next.msg.Proof, err = r.commitment.TransactionProof(height, block, found.Index); err != nil {
		return err
	}
	fee, err := r.Sender.Fee(r.withUrgency(ctx, next.due), &next.msg)
	if errors.Is(err, bridgetypes.ErrAlreadyReported) {
		return nil
	} else if err != nil {
		return err
	}
	if rule == ifProfitable {
		if profitable, err := r.isProfitable(fee, found, settled, mints); err != nil {
			return err
		} else if !profitable {
			r.skip(next)
			r.noteUnprofitable(height, found, mints)
			return nil
		}
	}
	if r.multiPart[next.key] {
		delete(r.multiPart, next.key) // it starts again, for a waiting payment
	}
	r.expected.include(mints.after)
	next.usage, r.queued[next.key] = estimateUsage(&next.msg, tx, found), true
	q.add(next)
	return nil
}

func (r *round) skip(skipped *report) {
	r.skipped.Add(1)
	r.Log.Debug("skipped a report", "txid", skipped.txid.String())
}

// noteUnprofitable makes sure that a skipped report is weighed again if its reward may grow, and not otherwise.
func (r *round) noteUnprofitable(height uint32, found watchlist.Finding, mints laterMints) {
	for _, paid := range found.Paid {
		switch {
		case mints.includesWaiting:
			r.waiting.passOver(paid)
		case paid.Bridge.Pool != nil && countsOnlyLater(*paid.Bridge) && paid.Bridge.MinLock.LTE(math.NewInt(paid.Value)):
			r.scan.noteEarly(paid.Bridge.Id, height)
		}
	}
}

// reportKey identifies a report, so that it is not sent twice. Besides the txid it holds two things that can
// make a second report of a transaction count: a cut of the history, and a new registration.
func (r *round) reportKey(tx *wire.MsgTx, found watchlist.Finding) string {
	var registered []uint64
	for _, paid := range found.Paid {
		if paid.Bridge.Status == bridgetypes.BridgeRegistered {
			registered = append(registered, paid.Bridge.Id)
		}
	}
	return fmt.Sprint(tx.TxHash(), r.relay.Standing.Cuts, slices.Compact(registered))
}
