package keeper

import (
	"context"

	"cosmossdk.io/collections"
	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// A theft can fill a whole source block, and its records would not fit a host block's gas. So one
// report does a bounded amount of work, counted in inputs and outputs, and the next carries on.
// Outputs go before inputs, so that a half-reported payment never looks like a theft.
const (
	reportBudget   = 3000
	costOfBridge   = 3
	costOfCrossing = 30
)

// advance works through the outputs and then the inputs, from where the last report stopped.
func (r *report) advance(ctx context.Context) error {
	key := collections.Join(r.peg.Id, r.txid[:])
	progress, resumed, err := modkit.Find(ctx, r.partialReports, key)
	if err != nil {
		return err
	}
	if progress.Cuts != r.cuts {
		progress.Next = 0
	}
	next, err := r.applyOutputs(ctx, int(progress.Next))
	if err != nil {
		return err
	}
	outputs, total := len(r.tx.TxOut), len(r.tx.TxOut)+len(r.tx.TxIn)
	if blockchain.IsCoinBaseTx(r.tx) {
		total = outputs
	}
	for ; outputs <= next && next < total && r.budget > 0; next++ {
		r.budget--
		// The spend is kept even if the output is unknown: that may be reported later.
		err := r.updateOutput(ctx, r.tx.TxIn[next-outputs].PreviousOutPoint, func(spent *types.Output) {
			spent.SpentHeight = r.shownAt(spent.SpentHeight)
		})
		if err != nil {
			return err
		}
	}

	r.result.Unfinished = next < total
	switch {
	case r.result.Unfinished:
		r.changed = true
		return r.partialReports.Set(ctx, key, types.PartialReport{PegId: r.peg.Id, Txid: r.result.Txid, Next: uint32(next), Cuts: r.cuts})
	case resumed:
		r.changed = true
		return r.partialReports.Remove(ctx, key)
	}
	return nil
}

// applyOutputs skips the outputs that are done, and returns how many are done afterwards. All the outputs to one
// script form one payment, which is split between reports only if it is larger than a whole budget.
func (r *report) applyOutputs(ctx context.Context, done int) (int, error) {
	start, skip := done, done
	for _, group := range groupByScript(r.tx) {
		if skip >= len(group) {
			skip -= len(group)
			continue
		}
		resumed := skip > 0
		group, skip = group[skip:], 0
		if len(group) > r.budget && done > start {
			break
		}
		part := group[:min(len(group), r.budget)]
		r.budget -= len(part)
		if err := r.applyPayment(ctx, part, resumed); err != nil {
			return done, err
		}
		done += len(part)
		if len(part) < len(group) {
			break
		}
	}
	return done, nil
}

// groupByScript returns the indexes of the outputs, grouped by script in order of first appearance.
func groupByScript(tx *wire.MsgTx) [][]uint32 {
	var groups [][]uint32
	groupOf := map[string]int{}
	for index, out := range tx.TxOut {
		group, seen := groupOf[string(out.PkScript)]
		if !seen {
			group, groups = len(groups), append(groups, nil)
			groupOf[string(out.PkScript)] = group
		}
		groups[group] = append(groups[group], uint32(index))
	}
	return groups
}
