package keeper

import (
	"context"
	"errors"
	"math"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// ConfirmBacktrack adds the work of newly mined blocks to a pending backtrack. Without it, a fork that is always
// lighter than the true chain could overtake the backtrack's fixed trace within the window, and convict the
// Relayer who came to repair the history.
func (k msgServer) ConfirmBacktrack(ctx context.Context, msg *types.MsgConfirmBacktrack) (*types.MsgConfirmBacktrackResponse, error) {
	r, p, err := k.loadTarget(ctx, msg.RelayId, msg.SubmissionId)
	if err != nil {
		return nil, err
	}
	if !p.Kind.IsBacktrack() {
		return nil, types.ErrWrongAnswer.Wrapf("submission %d is not a backtrack", p.Id)
	}
	run, _, err := k.chainEvidence(ctx, r.Id, msg.EvidenceIds, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	start, startErr := types.ParseState("start", run.Start)
	end, endErr := types.ParseState("end", run.End)
	switch err := errors.Join(startErr, endErr); {
	case err != nil:
		return nil, err
	// Evidence may start from the commitment's end, in case the source chain has orphaned the end of the witness.
	case start != p.commitmentLast && start != p.witnessLast && start != p.heaviest:
		return nil, types.ErrEvidenceMismatch.Wrapf("it starts from block %s, not from the end of the commitment, the witness or the work shown so far", start.Hash)
	case types.WorkBetween(p.heaviest, end).Sign() <= 0:
		return nil, types.ErrBacktrackLight.Wrapf("the evidence reaches work %s, and %s has been shown already", end.Work(), p.heaviest.Work())
	}
	p.ConfirmedLast, p.heaviest = run.End, end
	return &types.MsgConfirmBacktrackResponse{}, errors.Join(
		r.update(ctx, p),
		modkit.Emit(ctx, &types.EventBacktrackConfirmed{RelayId: r.Id, SubmissionId: p.Id, Height: end.Height, Work: end.Work().String()}),
		r.cancelOutweighedBy(ctx, p),
		r.save(ctx),
	)
}
