package testapp

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/stretchr/testify/require"
)

// Governance returns the address that signs a proposal's messages.
func Governance() string { return authtypes.NewModuleAddress(govtypes.ModuleName).String() }

// PassProposal has the validator propose the messages and vote for them, and waits for the result. It
// reports whether they ran without an error.
func (c *Chain) PassProposal(msgs ...sdk.Msg) bool {
	c.t.Helper()
	params, err := c.App.GovKeeper.Params.Get(c.Context())
	require.NoError(c.t, err)
	submit, err := govv1.NewMsgSubmitProposal(msgs, params.MinDeposit, c.ValidatorAccount.String(), "", "title", "summary", false)
	require.NoError(c.t, err)
	id := Response[*govv1.MsgSubmitProposalResponse](c.t, c.MustDeliver(c.ValidatorAccount, submit)).ProposalId
	c.MustDeliver(c.ValidatorAccount, govv1.NewMsgVote(c.ValidatorAccount.Address, id, govv1.OptionYes, ""))
	c.NextBlock(*params.VotingPeriod)
	proposal, err := c.App.GovKeeper.Proposals.Get(c.Context(), id)
	require.NoError(c.t, err)
	return proposal.Status == govv1.StatusPassed
}
