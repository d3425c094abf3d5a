// Package bridge holds the commands of x/bridge.
package bridge

import (
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// MemoWarning is shown to whoever opens or pays a bridge that is crossed by memo.
const MemoWarning = "Warning: crossing by memo trusts the Operator, and everyone else, not to get in first. " +
	"Only the first payment reported mints; any other is the Operator's to keep. A registration has no such race."

// TxCommand returns the module's commands, to go under "tx".
func TxCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Take DOGE or BTC across and back, one step at a time",
		createPegCommand(),
		openCommand(),
		closeCommand(),
		openPoolCommand(),
		fundPoolCommand(),
		withdrawFromPoolCommand(),
		updatePoolCommand(),
		closePoolCommand(),
		declineCommand(),
		retireCommand(),
		reserveCommand(),
		registerCommand(),
		completeCommand(),
		reportCommand(),
		burnCommand(),
		claimMissingCommand(),
		txcmd.CreationFeeProposal(types.ModuleName, "peg", func(authority string, fee sdk.Coin) *types.MsgUpdateParams {
			return &types.MsgUpdateParams{Authority: authority, Params: types.Params{CreationFee: fee}}
		}),
	)
}

// QueryCommand returns the module's commands, to go under "query".
func QueryCommand() *cobra.Command {
	return kit.Group(types.ModuleName, "Pegs, pools, bridges and withdrawals",
		paramsQuery(),
		pegsQuery(),
		pegQuery(),
		quoteQuery(),
		poolQuoteQuery(),
		burnQuoteQuery(),
		poolsQuery(),
		poolQuery(),
		bridgesQuery(),
		changedBridgesQuery(),
		bridgeQuery(),
		bridgeByHeadQuery(),
		heldOutputsQuery(),
		outputQuery(),
		queueQuery(),
		withdrawalsQuery(),
		withdrawalQuery(),
		auditQuery(),
		lockMemoQuery(),
		paymentMemoQuery(),
		ownMemoQuery(),
	)
}
