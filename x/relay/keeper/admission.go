package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// admit checks that the relay can take a new submission that does not displace another.
func (r *loadedRelay) admit(ctx context.Context, p *pending) error {
	switch {
	case p.Kind == types.KindExtension:
		return r.admitExtension(ctx, p)
	case p.Kind.IsBacktrack():
		return r.admitBacktrack(ctx, p)
	case p.Kind == types.KindProposal:
		return r.admitProposal(ctx, p)
	}
	return types.ErrMalformed.Wrapf("kind %d is unknown", p.Kind)
}

func (r *loadedRelay) admitExtension(ctx context.Context, p *pending) error {
	if p.base != r.tip {
		return types.ErrWrongBase.Wrapf("the history ends at height %d, block %s", r.tip.Height, r.tip.Hash)
	}
	if other := r.ofKind(types.KindExtension); other != nil {
		return types.ErrNotListening.Wrapf("submission %d", other.Id)
	}
	if p.Proven {
		return nil
	}
	if reason, err := r.whyProvenOnly(ctx); err != nil {
		return err
	} else if reason != "" {
		return types.ErrEvidenceRequired.Wrap(reason)
	}
	if blocks := p.witnessLast.Height - p.base.Height; blocks > r.Params.MaxExtension {
		return types.ErrOverCap.Wrapf("it has %d blocks, and the cap is %d", blocks, r.Params.MaxExtension)
	}
	return nil
}

// whyProvenOnly says why an extension needs evidence at present, or returns "". These rules stop
// anyone from stalling the relay by paying for disputes, or from tying up a watcher's deposits.
func (r *loadedRelay) whyProvenOnly(ctx context.Context) (string, error) {
	switch {
	case r.Params.RequireEvidence:
		return "the relay requires evidence", nil
	case r.standing.TipDropped:
		return "a submission on this base was challenged or displaced", nil
	}
	contests, err := r.k.contestsOf(ctx, r.Id)
	if len(contests) >= int(r.Params.MaxOpenDisputes) {
		return "as many disputes are open as the relay allows", err
	}
	return "", err
}

func (r *loadedRelay) admitBacktrack(ctx context.Context, p *pending) error {
	if !p.Proven {
		return types.ErrEvidenceRequired.Wrap("it is a backtrack")
	}
	if err := r.checkBranchPoint(ctx, p.base); err != nil {
		return err
	}
	if p.base == r.tip {
		return types.ErrWrongBase.Wrap("a backtrack from the tip would replace nothing: submit an extension")
	}
	if other := r.backtrackOn(p.base.Height); other != nil {
		return types.ErrNotListening.Wrapf("backtrack %d has this base", other.Id)
	}
	replaced, err := r.k.commitmentAt(ctx, r.Relay, p.base.Height+1)
	if err != nil {
		return err
	}
	p.Kind = types.KindBacktrack
	if r.Params.IsDeep(replaced, r.now) {
		if !r.standing.AllowsDeep(r.Params, r.now) {
			return types.ErrTooDeep.Wrapf("a deep backtrack is allowed %s after a proposal is stopped", r.Params.DeepDelay)
		}
		p.Kind = types.KindDeepBacktrack
	}
	if err := r.weigh(ctx, p); err != nil {
		return err
	}

	// When the list is full the lowest bases are kept, so backtracks on bogus states cannot crowd out a repair.
	others := r.backtracks()
	if len(others) < types.MaxBacktracks {
		return nil
	}
	highest := others[len(others)-1]
	if highest.base.Height < p.base.Height {
		return types.ErrNotListening.Wrapf("%d backtracks have lower bases", len(others))
	}
	return r.dismiss(ctx, highest, types.RemovalVoid)
}

func (r *loadedRelay) admitProposal(ctx context.Context, p *pending) error {
	switch other := r.ofKind(types.KindProposal); {
	case r.Params.RequireEvidence:
		return types.ErrEvidenceRequired.Wrap("the relay requires evidence, so it takes no proposal")
	case p.Proven:
		return types.ErrMalformed.Wrap("a proposal cites no evidence")
	case other != nil:
		return types.ErrNotListening.Wrapf("proposal %d", other.Id)
	}
	return r.checkBranchPoint(ctx, p.base)
}

// checkBranchPoint checks that a state is the checkpoint or the end of a commitment.
func (r *loadedRelay) checkBranchPoint(ctx context.Context, state nakamoto.State) error {
	nearest, err := r.k.lastStateUpTo(ctx, r.Relay, state.Height)
	if err == nil && nearest != state {
		return types.ErrWrongBase.Wrapf("it must be the checkpoint or the end of a commitment, such as height %d, block %s", nearest.Height, nearest.Hash)
	}
	return err
}

func (k msgServer) Object(ctx context.Context, msg *types.MsgObject) (*types.MsgObjectResponse, error) {
	r, p, err := k.loadTarget(ctx, msg.RelayId, msg.SubmissionId)
	if err != nil {
		return nil, err
	}
	if p.Kind != types.KindProposal {
		return nil, types.ErrWrongAnswer.Wrapf("submission %d is not a proposal", p.Id)
	}
	if err := r.dismiss(ctx, p, types.RemovalObjected); err != nil {
		return nil, err
	}
	return &types.MsgObjectResponse{}, r.save(ctx)
}
