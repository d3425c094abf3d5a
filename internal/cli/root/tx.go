package root

import (
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/bridge"
	"github.com/wowbridge/wowbridge/internal/cli/challenge"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/cli/relay"
	"github.com/wowbridge/wowbridge/internal/cli/stock"
	"github.com/wowbridge/wowbridge/internal/cli/wowtoken"
)

func txCommand() *cobra.Command {
	cmd := kit.Group("tx", "Sign and send transactions",
		authcli.GetSignCommand(),
		authcli.GetSignBatchCommand(),
		authcli.GetMultiSignCommand(),
		authcli.GetMultiSignBatchCmd(),
		authcli.GetValidateSignaturesCommand(),
		txcmd.SimulateCommand(),
		txcmd.BroadcastCommand(),
		authcli.GetEncodeCommand(),
		authcli.GetDecodeCommand(),
	)
	cmd.AddCommand(relay.TxCommand(), challenge.TxCommand(), bridge.TxCommand(), wowtoken.TxCommand())
	cmd.AddCommand(txcmd.Adopt(stock.TxCommands()...)...)
	return withSetup(cmd, txcmd.CheckGasFlag, loadClient, escapeOutput, txcmd.BePatient)
}
