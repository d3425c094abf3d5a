package simulation

import (
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var govOperations = []operation{{4, updateParams}}

// updateParams tries a change of settings as a user, and then has governance make it.
func updateParams(t *turn) {
	proposer, fee := t.user(), randomCreationFee(t.r)
	update := pick(t.r,
		func(authority string) sdk.Msg {
			return &relaytypes.MsgUpdateParams{Authority: authority, Params: relaytypes.Params{CreationFee: fee}}
		},
		func(authority string) sdk.Msg {
			return &bridgetypes.MsgUpdateParams{Authority: authority, Params: bridgetypes.Params{CreationFee: fee}}
		},
	)
	require.Error(t.t, t.deliver(proposer, update(proposer.AddressBech32), nil), "a user changed a module's settings")

	id, deposit := must(t.app.GovKeeper.ProposalID.Peek(t.ctx)), must(t.app.GovKeeper.Params.Get(t.ctx)).MinDeposit
	t.mustSend(proposer, must(govv1.NewMsgSubmitProposal([]sdk.Msg{update(testapp.Governance())}, deposit, proposer.AddressBech32, "", "Fee", "A new fee", false)))
	t.proposals = append(t.proposals, id)
	for _, voter := range t.stakers {
		t.mustSend(voter, govv1.NewMsgVote(voter.Address, id, govv1.OptionYes, ""))
	}
}

// followProposals counts the messages that governance has run.
func (c *chain) followProposals() {
	c.proposals = slices.DeleteFunc(c.proposals, func(id uint64) bool {
		proposal := must(c.app.GovKeeper.Proposals.Get(c.context(), id))
		require.NotEqual(c.t, govv1.StatusFailed, proposal.Status, proposal.FailedReason)
		if proposal.Status == govv1.StatusPassed {
			c.seen[proposal.Messages[0].TypeUrl]++
		}
		return proposal.Status != govv1.StatusVotingPeriod
	})
}
