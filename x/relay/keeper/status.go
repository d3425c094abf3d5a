package keeper

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/x/relay/types"
)

// status returns all that a watcher needs to know of a relay, as of one block.
func (k *Keeper) status(ctx context.Context, relayID uint64) (types.RelayStatus, error) {
	r, err := k.load(ctx, relayID)
	if err != nil {
		return types.RelayStatus{}, err
	}
	checkpoint, checkpointErr := types.ParseState("checkpoint", r.Checkpoint)
	contests, contestsErr := k.contestsOf(ctx, relayID)
	provenOnly, provenOnlyErr := r.whyProvenOnly(ctx)
	status := types.RelayStatus{
		Id: r.Id, Network: r.Network, Creator: r.Creator, Params: r.Params,
		Checkpoint: types.NewBlock(checkpoint), Tip: types.NewBlock(r.tip), Mode: types.ModeListening,
		Contests: contests, Standing: r.standing, ProvenOnly: provenOnly != "", Now: r.now,
	}
	if p := r.ofKind(types.KindExtension); p != nil {
		status.Mode, status.Submission, status.SubmissionTip = types.ModeVerification, &p.Submission, new(types.NewBlock(p.commitmentLast))
	}
	if p := r.ofKind(types.KindProposal); p != nil {
		status.Proposal = &p.Submission
	}
	for _, p := range r.backtracks() {
		status.Backtracks = append(status.Backtracks, p.Submission)
	}
	return status, errors.Join(checkpointErr, contestsErr, provenOnlyErr)
}
