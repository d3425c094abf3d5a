package keeper

import (
	"cmp"
	"context"
	"errors"

	"cosmossdk.io/collections"

	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k msgServer) ChallengeCommitment(ctx context.Context, msg *types.MsgChallengeCommitment) (*types.MsgChallengeCommitmentResponse, error) {
	challenger, err := k.vault.Payee("challenger", msg.Challenger)
	if err != nil {
		return nil, err
	}
	if msg.TakeOver {
		disputeID, err := k.takeOver(ctx, msg, challenger.String())
		return &types.MsgChallengeCommitmentResponse{DisputeId: disputeID}, err
	}
	r, p, err := k.loadTarget(ctx, msg.RelayId, msg.SubmissionId)
	switch {
	case err != nil:
		return nil, err
	case p.Kind == types.KindProposal:
		return nil, types.ErrWrongAnswer.Wrapf("submission %d is a proposal: object to it", p.Id)
	case p.Proven:
		return nil, types.ErrWrongAnswer.Wrapf("submission %d is proven, so it cannot be disputed", p.Id)
	}
	contest := types.Contest{Submission: p.Submission, Challenger: challenger.String()}
	contest.Submission.Penalized = nil
	if err := r.hold(ctx, contest.Challenger, r.Params.Deposit.Amount); err != nil {
		return nil, err
	}
	if err := r.remove(ctx, p, types.RemovalChallenged); err != nil {
		return nil, err
	}
	r.standing.TipDropped = true

	form := cmp.Or(msg.Form, challengetypes.FormBisection)
	if contest.DisputeId, err = k.disputes.Open(ctx, p.claim(), p.Relayer, contest.Challenger, form, r.Params.DisputeTiming()); err != nil {
		return nil, err
	}
	return &types.MsgChallengeCommitmentResponse{DisputeId: contest.DisputeId}, errors.Join(k.addContest(ctx, contest), r.save(ctx))
}

// loadTarget loads a relay and the pending submission that a message answers.
func (k *Keeper) loadTarget(ctx context.Context, relayID, submissionID uint64) (*loadedRelay, *pending, error) {
	r, err := k.loadForMessage(ctx, relayID)
	if err != nil {
		return nil, nil, err
	}
	p, err := r.byID(submissionID)
	return r, p, err
}

func (p *pending) claim() challengetypes.Claim {
	return challengetypes.Claim{
		Judge:   types.ModuleName,
		Subject: p.Id,
		Scope:   p.RelayId,
		Base:    p.Base,
		Segments: []challengetypes.Node{
			{First: p.base.Height + 1, Last: p.commitmentLast.Height, Hash: p.CommitmentRoot},
			{First: p.commitmentLast.Height + 1, Last: p.witnessLast.Height, Hash: p.WitnessRoot},
		},
	}
}

func (k *Keeper) addContest(ctx context.Context, contest types.Contest) error {
	submission, key := contest.Submission, keyOfSubmission(contest.Submission)
	if contest.TakeoverEnd != nil {
		if err := k.takeovers.Set(ctx, key, *contest.TakeoverEnd); err != nil {
			return err
		}
	}
	return errors.Join(k.contests.Set(ctx, key, contest), k.contestRelays.Set(ctx, submission.Id, submission.RelayId))
}

func (k *Keeper) removeContest(ctx context.Context, contest types.Contest) error {
	return errors.Join(k.contests.Remove(ctx, keyOfSubmission(contest.Submission)), k.contestRelays.Remove(ctx, contest.Submission.Id))
}

func (k *Keeper) contestOfSubmission(ctx context.Context, submissionID uint64) (types.Contest, error) {
	relayID, err := k.contestRelays.Get(ctx, submissionID)
	if err != nil {
		return types.Contest{}, err
	}
	return k.contests.Get(ctx, collections.Join(relayID, submissionID))
}

// contestsOf returns a relay's contests, of which there are at most max_open_disputes.
func (k *Keeper) contestsOf(ctx context.Context, relayID uint64) ([]types.Contest, error) {
	entries, err := k.contests.Iterate(ctx, collections.NewPrefixedPairRange[uint64, uint64](relayID))
	if err != nil {
		return nil, err
	}
	return entries.Values()
}
