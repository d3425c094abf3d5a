package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/x/relay/types"
)

// displace is the range challenge: it removes a pending submission in favour of one on the same base.
func (r *loadedRelay) displace(ctx context.Context, oldID uint64, p *pending, trace claimedTrace, divergence *types.StateProof) error {
	old, err := r.byID(oldID)
	switch {
	case err != nil:
		return err
	case old.Kind == types.KindProposal:
		return types.ErrWrongAnswer.Wrapf("submission %d is a proposal: object to it", old.Id)
	case p.Kind != old.Kind && (!p.Kind.IsBacktrack() || !old.Kind.IsBacktrack()):
		return types.ErrWrongAnswer.Wrapf("submission %d is of kind %s, not %s", old.Id, old.Kind, p.Kind)
	case p.base != old.base:
		return types.ErrWrongBase.Wrapf("submission %d builds on height %d, block %s", old.Id, old.base.Height, old.base.Hash)
	case old.Proven && !p.Proven:
		return types.ErrEvidenceRequired.Wrapf("submission %d is proven", old.Id)
	}
	replacesStale := r.Params.DisplacesStale(old.Submission, p.base, old.ends(), p.ends(), r.now.Time)
	if !replacesStale {
		if err := r.checkBeatsFork(ctx, old, p, trace, divergence); err != nil {
			return err
		}
	}

	// The penalties at stake pass to the replacement, and so does any defence against a backtrack.
	p.Kind, p.Penalized, p.DefendedTo = old.Kind, old.Penalized, old.DefendedTo
	old.Penalized = nil
	if err := r.dismiss(ctx, old, types.RemovalDisplaced); err != nil {
		return err
	}
	if replacesStale && len(p.Penalized) < types.MaxPenalties {
		p.Penalized = append(p.Penalized, old.Relayer)
		if err := r.hold(ctx, old.Relayer, r.Params.Penalty()); err != nil {
			return err
		}
	}
	if p.Kind.IsBacktrack() {
		return r.weigh(ctx, p)
	}
	if err := r.admitExtension(ctx, p); err != nil {
		return err
	}
	// A made-up trace can claim any age and any work, so unproven submissions could displace one another for ever.
	// The next one on this base must therefore be proven.
	r.standing.TipDropped = true
	return nil
}

// checkBeatsFork checks that the replacement is proven, has more work, and lacks the last state that
// the old submission commits to.
func (r *loadedRelay) checkBeatsFork(ctx context.Context, old, p *pending, trace claimedTrace, divergence *types.StateProof) error {
	refuse := func(reason string) error {
		if old.Stale && p.Stale && old.Kind.IsBacktrack() {
			return types.ErrDoesNotDisplace.Wrapf("it is stale, as backtrack %d is, and %s", old.Id, reason)
		}
		if old.Stale && r.Params.IsLongerByRecency(p.base, old.commitmentLast, p.commitmentLast) {
			return types.ErrDoesNotDisplace.Wrapf("its trace has less work than that of submission %d, which is proven", old.Id)
		}
		if old.Stale {
			return types.ErrDoesNotDisplace.Wrapf("it does not commit to %d blocks' work more than stale submission %d, and %s", r.Params.Recency, old.Id, reason)
		}
		return types.ErrDoesNotDisplace.Wrapf("submission %d is not stale, and %s", old.Id, reason)
	}
	disputed := old.commitmentLast
	switch {
	case !p.Proven:
		return refuse("the replacement is not proven")
	case types.WorkBetween(old.heaviest, p.witnessLast).Sign() <= 0:
		return refuse("the replacement's trace has no more work")
	case !types.HasEnoughLead(old.Submission, p.base, old.heaviest, p.witnessLast):
		return refuse("the replacement's trace leads by less than half a block's work")
	case disputed.Height > p.witnessLast.Height:
		return nil
	case divergence == nil:
		return refuse("divergence is missing")
	}
	state, err := trace.open(ctx, "divergence", *divergence)
	switch {
	case err != nil:
		return err
	case state.Height != disputed.Height:
		return types.ErrInvalidTrace.Wrapf("divergence is at height %d, not %d", state.Height, disputed.Height)
	case state == disputed:
		return refuse("the replacement's trace holds its last committed state")
	}
	return nil
}
