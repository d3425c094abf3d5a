// Package relay holds the commands of x/relay.
package relay

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// TxCommand returns the module's commands, to go under "tx".
func TxCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Tell the chain what happened on Dogecoin or Bitcoin",
		createRelayCommand(),
		depositCommand(),
		withdrawDepositCommand(),
		addEvidenceCommand(),
		addProofCommand(),
		submitCommand(),
		challengeCommand(),
		takeOverCommand(),
		displaceCommand(),
		backtrackCommand(),
		confirmCommand(),
		defendCommand(),
		proposeCommand(),
		objectCommand(),
		txcmd.CreationFeeProposal(types.ModuleName, "relay", func(authority string, fee sdk.Coin) *types.MsgUpdateParams {
			return &types.MsgUpdateParams{Authority: authority, Params: types.Params{CreationFee: fee}}
		}),
	)
}

// QueryCommand returns the module's commands, to go under "query".
func QueryCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Relays, and through them the source chain",
		paramsQuery(),
		relaysQuery(),
		relayQuery(),
		historyQuery(),
		commitmentQuery(),
		cutsQuery(),
		depositsQuery(),
		depositQuery(),
		allEvidenceQuery(),
		evidenceQuery(),
		verifyHeaderQuery(),
		verifyTransactionQuery(),
		tryProofQuery(),
	)
}
