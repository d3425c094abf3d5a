package keeper

import (
	"context"
	"errors"

	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// judge tells x/challenge what a trace of source states means. A claim's subject is a submission id.
type judge struct{ k *Keeper }

func (j judge) Evidence(ctx context.Context, subject uint64, evidenceID string) (challengetypes.Run, error) {
	contest, err := j.k.contestOfSubmission(ctx, subject)
	if err != nil {
		return challengetypes.Run{}, err
	}
	piece, err := j.k.getEvidence(ctx, contest.Submission.RelayId, evidenceID)
	if err != nil {
		return challengetypes.Run{}, err
	}
	return piece.Run(contest.Submission.LatestTime)
}

// IsEnough requires a sample with the work of c blocks. One block is not enough, because an orphan has valid work.
func (j judge) IsEnough(ctx context.Context, subject uint64, from, to []byte) (bool, error) {
	contest, err := j.k.contestOfSubmission(ctx, subject)
	if err != nil {
		return false, err
	}
	relay, relayErr := j.k.Relay(ctx, contest.Submission.RelayId)
	base, baseErr := types.ParseState("base", contest.Submission.Base)
	start, startErr := types.ParseState("start", from)
	end, endErr := types.ParseState("end", to)
	return relay.Params.IsConfirmedBy(base, start, end), errors.Join(relayErr, baseErr, startErr, endErr)
}

func (j judge) Enforce(ctx context.Context, dispute challengetypes.Dispute) error {
	contest, err := j.k.contestOfSubmission(ctx, dispute.Claim.Subject)
	if err != nil {
		return err
	}
	r, err := j.k.load(ctx, contest.Submission.RelayId)
	if err != nil {
		return err
	}
	if isInconclusive(dispute) {
		return errors.Join(r.chargeChallenger(ctx, contest, dispute.Shown), r.openTakeover(ctx, contest))
	}
	if err := j.k.removeContest(ctx, contest); err != nil {
		return err
	}
	if err := r.release(ctx, dispute.Party(dispute.Winner), r.Params.Deposit.Amount); err != nil {
		return err
	}
	if dispute.Winner == challengetypes.Challenger {
		return r.convict(ctx, contest.Submission.Id, contest.Submission.Relayer, contest.Challenger)
	}
	return r.chargeChallenger(ctx, contest, dispute.Shown)
}
