package root

import (
	"context"
	"fmt"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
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
		authcli.GetSimulateCmd(),
		authcli.GetBroadcastCommand(),
		authcli.GetEncodeCommand(),
		authcli.GetDecodeCommand(),
	)
	cmd.AddCommand(relay.TxCommand(), challenge.TxCommand(), bridge.TxCommand(), wowtoken.TxCommand())
	cmd.AddCommand(stock.TxCommands()...)

	watcher := &refusalWatcher{}
	cmd.PersistentPostRunE = func(*cobra.Command, []string) error { return watcher.refusal }
	return withSetup(cmd, txcmd.CheckFeeFlags, loadClient, watcher.install)
}

// refusalWatcher notes whether the node refused the last transaction. The SDK's commands print the
// refusal as their result and succeed, so a script would carry on.
type refusalWatcher struct {
	client.CometRPC
	refusal error
}

func (w *refusalWatcher) install(cmd *cobra.Command) error {
	clientCtx := client.GetClientContextFromCmd(cmd)
	w.CometRPC = clientCtx.Client
	// The flag is applied already. Left as changed, it would have the SDK replace our client.
	if flag := cmd.Flags().Lookup(flags.FlagNode); flag != nil {
		flag.Changed = false
	}
	return client.SetCmdClientContext(cmd, clientCtx.WithClient(w))
}

func (w *refusalWatcher) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	res, err := w.CometRPC.BroadcastTxSync(ctx, tx)
	w.refusal = err
	if err == nil && res.Code != 0 {
		w.refusal = fmt.Errorf("the node refused the transaction: %s", res.Log)
	}
	return res, err
}
