package txcmd

import (
	"cmp"
	"context"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Proposal makes cmd submit a governance proposal. The build function returns the message that the
// proposal would run, and a title that says what it does.
func Proposal[M sdk.Msg](cmd *cobra.Command, build func(ctx context.Context, c kit.Call, authority string) (msg M, title string, err error)) *cobra.Command {
	deposit := cmd.Flags().String("deposit", "", "deposit on the proposal (default: the least that starts the vote)")
	summary := cmd.Flags().String("summary", "", "the case for the proposal (default: its title)")
	New(cmd, func(ctx context.Context, s Session[*govv1.MsgSubmitProposal]) error {
		msg, title, err := build(ctx, s.Call, authtypes.NewModuleAddress(govtypes.ModuleName).String())
		if err != nil {
			return err
		}
		coins, err := proposalDeposit(ctx, s.Call, *deposit)
		if err != nil {
			return err
		}
		proposal, err := govv1.NewMsgSubmitProposal([]sdk.Msg{msg}, coins, s.From, "", title, cmp.Or(*summary, title), false)
		if err != nil {
			return err
		}
		res, err := Send[*govv1.MsgSubmitProposalResponse](ctx, s, fmt.Sprintf("Propose %q, with a deposit of %s.", title, coins), proposal)
		if err != nil {
			return err
		}
		return s.Finish(
			fmt.Sprintf("Submitted proposal %d: %s.", res.ProposalId, title),
			kit.Field("Vote with", "wowd tx gov vote %d yes --from KEY", res.ProposalId),
		)
	})
	kit.Annotate[M](cmd)
	return cmd
}

func proposalDeposit(ctx context.Context, c kit.Call, text string) (sdk.Coins, error) {
	if text != "" {
		coin, err := display.ParseCoin(ctx, c.Chain, text)
		if err != nil {
			return nil, err
		}
		return sdk.NewCoins(coin), nil
	}
	res, err := govv1.NewQueryClient(c.Conn).Params(ctx, &govv1.QueryParamsRequest{})
	return res.GetParams().GetMinDeposit(), err
}

// CreationFeeProposal returns the update-params command of a module whose one setting is the fee
// for creating a thing.
func CreationFeeProposal[M sdk.Msg](module, thing string, update func(authority string, fee sdk.Coin) M) *cobra.Command {
	cmd := kit.New("update-params CREATION_FEE",
		fmt.Sprintf("Propose a new fee for creating a %s.\n\n"+
			"It takes effect if governance passes it, and changes no existing %[1]s.\n"+
			"With --generate-only, the proposal is printed and not submitted.", thing),
		fmt.Sprintf("wowd tx %s update-params 25stake --from proposer", module))
	return Proposal(cmd, func(ctx context.Context, c kit.Call, authority string) (M, string, error) {
		fee, err := display.ParseCoin(ctx, c.Chain, c.Arg(0))
		if err != nil {
			return *new(M), "", err
		}
		return update(authority, fee), fmt.Sprintf("Set the fee for creating a %s to %s", thing, display.FormatCoin(ctx, c.Chain, fee)), nil
	})
}
