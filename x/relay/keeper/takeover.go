package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// isInconclusive reports whether the Relayer has won without showing every state. Such a win does not prove the
// trace: a forger can challenge itself first, and then concede or point at a true part.
func isInconclusive(dispute challengetypes.Dispute) bool {
	return dispute.Winner == challengetypes.Defender && uint64(dispute.Shown) < dispute.Claim.Range().Len()
}

// openTakeover keeps a contest listed, and the Relayer's deposit held, for one response time.
func (r *loadedRelay) openTakeover(ctx context.Context, contest types.Contest) error {
	contest.TakeoverEnd = new(r.Params.WindowEnd(r.now, r.Params.ResponseTime))
	return errors.Join(r.k.addContest(ctx, contest), modkit.Emit(ctx, &types.EventTakeoverOpened{
		RelayId: r.Id, SubmissionId: contest.Submission.Id, TakeoverEnd: *contest.TakeoverEnd,
	}))
}

// takeOver disputes a contest's submission again, and returns the dispute's id. The Challenger has no move in
// the whole form and cannot concede, so that dispute is conclusive whoever starts it.
func (k *Keeper) takeOver(ctx context.Context, msg *types.MsgChallengeCommitment, challenger string) (uint64, error) {
	r, err := k.load(ctx, msg.RelayId)
	if err != nil {
		return 0, err
	}
	key := collections.Join(r.Id, msg.SubmissionId)
	contest, err := modkit.Get(ctx, k.contests, key, types.ErrNoTakeover, "relay %d lists no contest over submission %d", r.Id, msg.SubmissionId)
	switch {
	case err != nil:
		return 0, err
	case contest.TakeoverEnd == nil:
		return 0, types.ErrNoTakeover.Wrapf("dispute %d is open", contest.DisputeId)
	case msg.Form != challengetypes.FormUnspecified && msg.Form != challengetypes.FormWhole:
		return 0, types.ErrMalformed.Wrapf("a takeover is in the whole form, not %s", msg.Form)
	}
	disputed, err := decodeSubmission(contest.Submission)
	if err != nil {
		return 0, err
	}
	if err := r.hold(ctx, challenger, r.Params.Deposit.Amount); err != nil {
		return 0, err
	}
	if err := k.takeovers.Cancel(ctx, key, *contest.TakeoverEnd); err != nil {
		return 0, err
	}
	claim := disputed.claim()
	claim.Final = true
	contest.Challenger, contest.TakeoverEnd = challenger, nil
	contest.DisputeId, err = k.disputes.Open(ctx, claim, disputed.Relayer, challenger, challengetypes.FormWhole, r.Params.DisputeTiming())
	if err != nil {
		return 0, err
	}
	return contest.DisputeId, k.addContest(ctx, contest)
}

// expireTakeover ends a contest that nobody took over, and frees the Relayer's deposit.
func (k *Keeper) expireTakeover(ctx context.Context, key numberKey) error {
	contest, found, err := modkit.Find(ctx, k.contests, key)
	if err != nil || !found || contest.TakeoverEnd == nil {
		return err // a timer that was being retried may have outlived the wait
	}
	r, err := k.load(ctx, key.K1())
	if err != nil {
		return err
	}
	return errors.Join(
		k.removeContest(ctx, contest),
		r.release(ctx, contest.Submission.Relayer, r.Params.Deposit.Amount),
		modkit.Emit(ctx, &types.EventTakeoverExpired{RelayId: r.Id, SubmissionId: contest.Submission.Id}),
	)
}
