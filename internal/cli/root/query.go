package root

import (
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/rpc"
	"github.com/cosmos/cosmos-sdk/server"
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/bridge"
	"github.com/wowbridge/wowbridge/internal/cli/challenge"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/querycmd"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/cli/relay"
	"github.com/wowbridge/wowbridge/internal/cli/stock"
	"github.com/wowbridge/wowbridge/internal/cli/wowtoken"
)

func queryCommand() *cobra.Command {
	cmd := kit.Group("query", "Read the state of the chain",
		txcmd.LookUpCommand(),
		authcli.QueryTxsByEventsCmd(),
		txcmd.WaitCommand(),
		rpc.ValidatorCommand(),
		server.QueryBlockCmd(),
		server.QueryBlocksCmd(),
		server.QueryBlockResultsCmd(),
	)
	cmd.Aliases = []string{"q"}
	cmd.PersistentFlags().String(flags.FlagChainID, "", "a query needs none; scripts for other chains give this flag")
	cmd.PersistentFlags().Lookup(flags.FlagChainID).Hidden = true
	for _, group := range []*cobra.Command{relay.QueryCommand(), challenge.QueryCommand(), bridge.QueryCommand(), wowtoken.QueryCommand()} {
		cmd.AddCommand(querycmd.Complete(group, "wowbridge."+group.Name()+".v1.Query"))
	}
	cmd.AddCommand(stock.QueryCommands()...)
	return cmd
}
