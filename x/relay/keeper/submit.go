package keeper

import (
	"context"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k msgServer) Submit(ctx context.Context, msg *types.MsgSubmit) (*types.MsgSubmitResponse, error) {
	relayer, err := k.vault.Payee("relayer", msg.Relayer)
	if err != nil {
		return nil, err
	}
	relay, err := k.Relay(ctx, msg.RelayId)
	if err != nil {
		return nil, err
	}
	trace, err := openTrace(ctx, relay.Params, msg)
	if err != nil {
		return nil, err
	}
	proven := len(msg.EvidenceIds) > 0
	if err := k.checkAdmissible(ctx, relay, trace, proven); err != nil {
		return nil, err
	}
	now, err := k.Now(ctx)
	if err != nil {
		return nil, err
	}

	submission := types.Submission{
		RelayId:        relay.Id,
		Relayer:        relayer.String(),
		Base:           msg.Base,
		CommitmentRoot: msg.Commitment.Root,
		CommitmentLast: msg.Commitment.Last.State,
		WitnessRoot:    msg.Witness.Root,
		WitnessLast:    msg.Witness.Last.State,
		LatestTime:     msg.LatestTime,
		Proven:         proven,
		SubmittedAt:    now,
		WindowEnd:      relay.Params.WindowEnd(now, relay.Params.VerificationWindow()),
	}
	if proven {
		if err := k.citeEvidence(ctx, relay.Id, msg.EvidenceIds, trace, submission.WindowEnd); err != nil {
			return nil, err
		}
	}
	if err := k.holdDeposit(ctx, relay, submission.Relayer); err != nil {
		return nil, err
	}
	if submission.Id, err = modkit.NextNumber(ctx, k.submissionCount); err != nil {
		return nil, err
	}
	if err := k.setPending(ctx, submission); err != nil {
		return nil, err
	}
	return &types.MsgSubmitResponse{SubmissionId: submission.Id, WindowEnd: submission.WindowEnd},
		modkit.Emit(ctx, &types.EventSubmitted{
			RelayId: relay.Id, SubmissionId: submission.Id, Relayer: submission.Relayer,
			FirstHeight: trace.base.Height + 1, LastHeight: trace.commitmentLast.Height, LastHash: trace.commitmentLast.Hash.String(),
			Proven: proven, WindowEnd: submission.WindowEnd,
		})
}

// checkAdmissible checks that the relay takes such a submission now.
func (k *Keeper) checkAdmissible(ctx context.Context, relay types.Relay, trace claimedTrace, proven bool) error {
	tip, err := k.tip(ctx, relay)
	if err != nil {
		return err
	}
	if trace.base != tip {
		return types.ErrWrongBase.Wrapf("the history ends at height %d, block %s", tip.Height, tip.Hash)
	}
	pending, verifying, err := modkit.Find(ctx, k.pending, relay.Id)
	switch {
	case err != nil:
		return err
	case verifying:
		return types.ErrNotListening.Wrapf("submission %d", pending.Id)
	case proven:
		return nil
	case relay.Params.RequireEvidence:
		return types.ErrEvidenceRequired.Wrapf("relay %d requires evidence", relay.Id)
	case trace.blocks() > relay.Params.MaxExtension:
		return types.ErrOverCap.Wrapf("it has %d blocks, and the cap is %d", trace.blocks(), relay.Params.MaxExtension)
	}
	return nil
}

func (k *Keeper) setPending(ctx context.Context, submission types.Submission) error {
	if err := k.pending.Set(ctx, submission.RelayId, submission); err != nil {
		return err
	}
	return k.windows.Set(ctx, submission.RelayId, submission.WindowEnd)
}

// accept appends the relay's pending submission to its history.
func (k *Keeper) accept(ctx context.Context, relayID uint64) error {
	relay, err := k.Relay(ctx, relayID)
	if err != nil {
		return err
	}
	submission, err := k.pending.Get(ctx, relayID)
	if err != nil {
		return err
	}
	base, err := types.ParseState("base", submission.Base)
	if err != nil {
		return err
	}
	last, err := types.ParseState("commitment_last", submission.CommitmentLast)
	if err != nil {
		return err
	}
	now, err := k.Now(ctx)
	if err != nil {
		return err
	}
	commitment := types.Commitment{
		RelayId:      relayID,
		SubmissionId: submission.Id,
		FirstHeight:  base.Height + 1,
		LastHeight:   last.Height,
		Root:         submission.CommitmentRoot,
		LastState:    submission.CommitmentLast,
		Relayer:      submission.Relayer,
		Proven:       submission.Proven,
		AcceptedAt:   now,
	}
	if err := k.appendCommitment(ctx, commitment); err != nil {
		return err
	}
	if err := k.pending.Remove(ctx, relayID); err != nil {
		return err
	}
	if err := k.releaseDeposit(ctx, relay, submission.Relayer); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventAccepted{
		RelayId: relayID, SubmissionId: submission.Id, Relayer: submission.Relayer,
		FirstHeight: commitment.FirstHeight, LastHeight: last.Height, LastHash: last.Hash.String(),
	})
}
