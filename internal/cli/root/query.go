package root

import (
	"github.com/cosmos/cosmos-sdk/server"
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

func queryCommand() *cobra.Command {
	cmd := kit.Group("query", "Read the state of the chain",
		txcmd.LookUpCommand(),
		authcli.QueryTxsByEventsCmd(),
		txcmd.WaitCommand(),
		server.QueryBlockCmd(),
		server.QueryBlocksCmd(),
		server.QueryBlockResultsCmd(),
	)
	cmd.Aliases = []string{"q"}
	cmd.AddCommand(relay.QueryCommand(), challenge.QueryCommand(), bridge.QueryCommand(), wowtoken.QueryCommand())
	cmd.AddCommand(stock.QueryCommands()...)
	return cmd
}
