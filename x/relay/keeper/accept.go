package keeper

import (
	"context"
	"errors"
	"slices"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/hostclock"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// commitmentsCutPerBlock bounds the work of one acceptance in one block. A longer cut goes on in
// the next.
const commitmentsCutPerBlock = 64

// accept puts a submission whose window is over into the history.
func (k *Keeper) accept(ctx context.Context, key numberKey) error {
	r, err := k.load(ctx, key.K1())
	if err != nil {
		return err
	}
	p := r.find(func(p *pending) bool { return p.Id == key.K2() })
	if p == nil {
		return nil // a timer that was being retried has outlived its submission
	}
	if cutting := r.standing.CuttingFor; cutting != 0 && cutting != p.Id {
		return r.postpone(ctx, p, r.nextBlock())
	}
	cuts, finished := p.base != r.tip, true
	if cuts {
		r.standing.CutMedianTime = max(r.standing.CutMedianTime, r.tip.MedianTime())
		if finished, err = k.cutAbove(ctx, r.Id, p.base.Height, commitmentsCutPerBlock); err != nil {
			return err
		}
	}
	if err := r.voidConflicting(ctx, p); err != nil {
		return err
	}
	if !finished {
		return r.continueCutLater(ctx, p)
	}
	if cuts {
		if err := r.recordCut(ctx, p.base.Height); err != nil {
			return err
		}
	}
	if err := r.append(ctx, p); err != nil {
		return err
	}
	return r.save(ctx)
}

// continueCutLater leaves the rest of a cut to the next block. Nobody can answer the lower backtracks in that
// block, so their windows grow by one block. They are not voided, because a cheat could then stop every repair.
func (r *loadedRelay) continueCutLater(ctx context.Context, accepted *pending) error {
	r.standing.CuttingFor = accepted.Id
	for _, p := range r.pending {
		end := r.Params.WindowEnd(p.WindowEnd, r.Params.HostBlockTime)
		if p == accepted {
			end = r.nextBlock()
		}
		if err := r.postpone(ctx, p, end); err != nil {
			return err
		}
	}
	return errors.Join(r.save(ctx), modkit.Emit(ctx, &types.EventHistoryCutting{RelayId: r.Id, SubmissionId: accepted.Id}))
}

func (r *loadedRelay) nextBlock() hostclock.Time {
	return hostclock.Time{Time: r.now.Time, Height: r.now.Height + 1}
}

// voidConflicting voids the pending submissions that no longer fit the history once one is accepted. Only a
// backtrack with a lower base stays. One on the same base has nothing left to replace, and the new history could
// convict it.
func (r *loadedRelay) voidConflicting(ctx context.Context, accepted *pending) error {
	for _, other := range slices.Clone(r.pending) {
		var err error
		switch {
		case other == accepted:
		case !other.Kind.IsBacktrack() || other.base.Height >= accepted.base.Height:
			err = r.dismiss(ctx, other, types.RemovalVoid)
		case other.DefendedTo > accepted.base.Height:
			other.DefendedTo = accepted.base.Height
			err = r.update(ctx, other)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *loadedRelay) recordCut(ctx context.Context, above uint32) error {
	r.standing.Cuts++
	r.standing.LastCutAt, r.standing.CuttingFor = new(r.now), 0
	cut := types.Cut{RelayId: r.Id, Number: r.standing.Cuts, Above: above}
	return errors.Join(r.k.addCut(ctx, cut), modkit.Emit(ctx, &types.EventHistoryCut{Cut: cut, RelayId: r.Id}))
}

func (k *Keeper) addCut(ctx context.Context, cut types.Cut) error {
	return k.cuts.Set(ctx, collections.Join(cut.RelayId, cut.Number), cut)
}

// append makes the submission's commitment the tip, releases its deposit and burns the penalties at stake on it.
func (r *loadedRelay) append(ctx context.Context, p *pending) error {
	commitment := types.Commitment{
		RelayId:      r.Id,
		SubmissionId: p.Id,
		FirstHeight:  p.base.Height + 1,
		LastHeight:   p.commitmentLast.Height,
		Root:         p.CommitmentRoot,
		LastState:    p.CommitmentLast,
		Relayer:      p.Relayer,
		Proven:       p.Proven,
		AcceptedAt:   r.now,
	}
	r.tip, r.standing.TipDropped = p.commitmentLast, false
	if p.Kind == types.KindProposal || p.Kind == types.KindDeepBacktrack {
		r.standing.DeepFrom = nil
	}
	if err := errors.Join(r.k.appendCommitment(ctx, commitment), r.forget(ctx, p), r.release(ctx, p.Relayer, r.Params.Deposit.Amount)); err != nil {
		return err
	}
	for _, relayer := range p.Penalized {
		if err := r.fine(ctx, p.Id, relayer); err != nil {
			return err
		}
	}
	return modkit.Emit(ctx, &types.EventAccepted{
		RelayId: r.Id, SubmissionId: p.Id, Relayer: p.Relayer,
		FirstHeight: commitment.FirstHeight, LastHeight: commitment.LastHeight, LastHash: p.commitmentLast.Hash.String(),
	})
}
