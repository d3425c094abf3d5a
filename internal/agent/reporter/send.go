package reporter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	errorsmod "cosmossdk.io/errors"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/wowbridge/wowbridge/internal/client/host"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// report is a report that a round has decided to send.
type report struct {
	msg    bridgetypes.MsgReport
	txid   chainhash.Hash
	height uint32
	// key is what reportKey returns for it.
	key string
	// due is the earliest deadline that depends on it, or zero.
	due   time.Time
	usage usage
}

// queue holds reports until the round has read its blocks.
type queue struct {
	reports []*report
	usage   usage
}

func (q *queue) add(added *report) {
	q.reports, q.usage = append(q.reports, added), q.usage.plus(added.usage)
}

// isFull bounds the round, so that a flood of reports cannot keep it from newer blocks.
func (q *queue) isFull() bool { return !q.usage.fits(transactionsPerQueue) }

// sendQueued sends the reports that have a deadline, the earliest first, and then the rest in the order
// of the chain. The blocks of those that are left unfinished are read again in the next round.
func (r *round) sendQueued(ctx context.Context) error {
	slices.SortStableFunc(r.withDeadline.reports, func(a, b *report) int { return a.due.Compare(b.due) })
	var failures []error
	for _, q := range []*queue{&r.withDeadline, &r.routine} {
		// Each report gets one transaction. An unfinished one goes to the back, and gets more only
		// while the round is short.
		for sent := 0; len(q.reports) > 0 && !r.halted; sent++ {
			if _, begun := r.multiPart[q.reports[0].key]; begun && sent >= 2*transactionsPerQueue {
				r.postpone(q.reports[:1])
				q.reports = q.reports[1:]
				continue
			}
			batch := r.nextBatch(q.reports)
			unfinished, err := r.send(ctx, batch)
			q.reports, failures = slices.Concat(q.reports[len(batch):], unfinished), append(failures, err)
		}
		r.postpone(q.reports)
	}
	return errors.Join(failures...)
}

// nextBatch returns as many of the first reports as fit in one transaction, and at least one. It keeps urgent
// reports apart from the others, so that only they pay a raised gas price.
func (r *round) nextBatch(reports []*report) []*report {
	var total usage
	for i, next := range reports {
		total = total.plus(next.usage)
		if i > 0 && (!total.fits(1) || r.isUrgent(next.due) != r.isUrgent(reports[0].due)) {
			return reports[:i]
		}
	}
	return reports
}

// send sends reports in one transaction. If the chain refuses that, it tries each half, so that a bad
// report holds up no other. It returns those that must be sent again to finish.
func (r *round) send(ctx context.Context, batch []*report) (unfinished []*report, _ error) {
	if r.halted {
		return batch, nil
	}
	msgs := make([]sdk.Msg, len(batch))
	for i, each := range batch {
		msg := each.msg
		// If a rival sends one of the reports first, that must not fail the others.
		msg.AllowUnchanged = len(batch) > 1
		msgs[i] = &msg
	}
	result, err := r.Sender.Send(r.withUrgency(ctx, batch[0].due), msgs...)
	switch {
	case err == nil:
		return r.record(batch, result)
	case len(batch) == 1 && errors.Is(err, bridgetypes.ErrAlreadyReported):
		return nil, nil
	case len(batch) > 1 && refusesContent(err) && !mustWait(err):
		first, firstErr := r.send(ctx, batch[:len(batch)/2])
		second, secondErr := r.send(ctx, batch[len(batch)/2:])
		return slices.Concat(first, second), errors.Join(firstErr, secondErr)
	}
	r.postpone(batch)
	if mustWait(err) {
		return nil, nil
	}
	r.halted = !refusesContent(err)
	return nil, reportFailure(batch[0].txid, err)
}

// record notes what a transaction's reports did, and returns those that are unfinished.
func (r *round) record(batch []*report, result host.Result) (unfinished []*report, _ error) {
	for i, each := range batch {
		var done *bridgetypes.MsgReportResponse
		if i < len(result.Responses) {
			done, _ = result.Responses[i].(*bridgetypes.MsgReportResponse)
		}
		if done == nil {
			r.postpone(batch[i:])
			return unfinished, reportFailure(each.txid, fmt.Errorf("transaction %s has no response to it", result.Hash))
		}
		if _, begun := r.multiPart[each.key]; begun || done.Unfinished {
			r.multiPart[each.key] = !done.Unfinished
		}
		if done.Unfinished {
			unfinished = append(unfinished, each)
		}
		if !done.Unchanged {
			r.sent.Add(1)
			r.Log.Info("reported", "txid", done.Txid, "crossed", done.CrossedBridgeIds, "settled", done.SettledWithdrawalIds, "notes", done.Notes)
		}
	}
	return unfinished, nil
}

// postpone leaves reports to the next round.
func (r *round) postpone(reports []*report) {
	for _, each := range reports {
		r.scan.Reread[each.height] = true
	}
}

func reportFailure(txid chainhash.Hash, err error) error {
	return fmt.Errorf("%w transaction %s: %w", errReport, txid, err)
}

// mustWait reports whether a report was refused because its block is in question for now.
func mustWait(err error) bool {
	return errors.Is(err, relaytypes.ErrPaused) || errors.Is(err, bridgetypes.ErrUnsettled)
}

// refusesContent reports whether the chain refused a transaction for what it holds, so that one with
// other reports may pass.
func refusesContent(err error) bool {
	_, refused := errors.AsType[*errorsmod.Error](err)
	return refused && !slices.ContainsFunc([]error{
		host.ErrOutcomeUnknown, sdkerrors.ErrTxTimeoutHeight, sdkerrors.ErrMempoolIsFull, sdkerrors.ErrInsufficientFee,
		sdkerrors.ErrWrongSequence, sdkerrors.ErrUnknownAddress,
	}, func(cause error) bool { return errors.Is(err, cause) })
}
