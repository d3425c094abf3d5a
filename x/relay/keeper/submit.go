package keeper

import (
	"cmp"
	"context"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k msgServer) Submit(ctx context.Context, msg *types.MsgSubmit) (*types.MsgSubmitResponse, error) {
	relayer, err := k.vault.Payee("relayer", msg.Relayer)
	if err != nil {
		return nil, err
	}
	r, err := k.loadForMessage(ctx, msg.RelayId)
	if err != nil {
		return nil, err
	}
	trace, err := openTrace(ctx, r.Params, msg)
	if err != nil {
		return nil, err
	}
	p, err := decodeSubmission(types.Submission{
		RelayId:        r.Id,
		Relayer:        relayer.String(),
		Kind:           cmp.Or(msg.Kind, types.KindExtension),
		Base:           msg.Base,
		CommitmentRoot: msg.Commitment.Root,
		CommitmentLast: msg.Commitment.Last.State,
		WitnessRoot:    msg.Witness.Root,
		WitnessLast:    msg.Witness.Last.State,
		LatestTime:     msg.LatestTime,
		Proven:         len(msg.EvidenceIds) > 0,
		Stale:          r.Params.IsStale(trace.base, trace.commitmentLast, r.now.Time),
		SubmittedAt:    r.now,
	})
	if err != nil {
		return nil, err
	}
	if p.Stale && msg.UnlessStale {
		return nil, types.ErrStale.Wrapf("its last committed block, at height %d, is too old by now", trace.commitmentLast.Height)
	}
	if msg.Displaces != 0 {
		err = r.displace(ctx, msg.Displaces, p, trace, msg.Divergence)
	} else {
		err = r.admit(ctx, p)
	}
	if err != nil {
		return nil, err
	}

	p.WindowEnd = r.Params.WindowEnd(r.now, r.Params.Window(p.Kind))
	if p.Proven {
		if err := k.citeEvidence(ctx, r.Id, msg.EvidenceIds, trace, p.WindowEnd); err != nil {
			return nil, err
		}
	}
	if err := r.start(ctx, p); err != nil {
		return nil, err
	}
	return &types.MsgSubmitResponse{SubmissionId: p.Id, WindowEnd: p.WindowEnd, Kind: p.Kind}, r.save(ctx)
}

// start numbers an admitted submission, holds its deposit and opens its window.
func (r *loadedRelay) start(ctx context.Context, p *pending) (err error) {
	if err := r.hold(ctx, p.Relayer, r.Params.Deposit.Amount); err != nil {
		return err
	}
	if p.Id, err = modkit.NextNumber(ctx, r.k.submissionCount); err != nil {
		return err
	}
	r.pending = append(r.pending, p)
	if err := r.k.addSubmission(ctx, p.Submission); err != nil {
		return err
	}
	return modkit.Emit(ctx, &types.EventSubmitted{
		RelayId: r.Id, SubmissionId: p.Id, Relayer: p.Relayer, Kind: p.Kind,
		FirstHeight: p.base.Height + 1, LastHeight: p.commitmentLast.Height, LastHash: p.commitmentLast.Hash.String(),
		Proven: p.Proven, Stale: p.Stale, WindowEnd: p.WindowEnd,
	})
}
