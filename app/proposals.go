package app

import (
	"context"
	"errors"

	"github.com/cosmos/cosmos-sdk/codec"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
)

// survivesJSON reports whether a proposal can be written to a genesis, and read from it. x/gov does not look into
// every message that is packed in another, and keeps even a rejected proposal for good.
func survivesJSON(cdc codec.Codec, proposal *govv1.Proposal) (survives bool) {
	defer func() { _ = recover() }() // the encoders of some types panic on bad bytes
	encoded, err := cdc.MarshalJSON(proposal)
	return err == nil && cdc.UnmarshalJSON(encoded, &govv1.Proposal{}) == nil
}

// exportableProposals is a hook of x/gov that refuses a proposal which would spoil every later export.
type exportableProposals struct {
	govtypes.MultiGovHooks
	app *App
}

func (h exportableProposals) AfterProposalSubmission(ctx context.Context, id uint64) error {
	proposal, err := h.app.GovKeeper.Proposals.Get(ctx, id)
	if err == nil && !survivesJSON(h.app.encoding.Codec, &proposal) {
		return govtypes.ErrInvalidProposalMsg.Wrap("one of its messages holds a value that cannot be written as JSON")
	}
	return err
}

// emptyUnexportableProposals drops the messages of each such proposal that the first release took.
func (app *App) emptyUnexportableProposals(ctx context.Context) error {
	var spoiled []govv1.Proposal
	err := app.GovKeeper.Proposals.Walk(ctx, nil, func(_ uint64, proposal govv1.Proposal) (stop bool, _ error) {
		if !survivesJSON(app.encoding.Codec, &proposal) {
			spoiled = append(spoiled, proposal)
		}
		return false, nil
	})
	for _, proposal := range spoiled {
		proposal.Messages, proposal.FailedReason = nil, "its messages were dropped, because they could not be written as JSON"
		err = errors.Join(err, app.GovKeeper.SetProposal(ctx, proposal))
	}
	return err
}
