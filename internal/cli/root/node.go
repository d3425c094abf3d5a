package root

import (
	"io"

	"cosmossdk.io/log"
	cmtcmd "github.com/cometbft/cometbft/cmd/cometbft/commands"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/pruning"
	"github.com/cosmos/cosmos-sdk/client/snapshot"
	"github.com/cosmos/cosmos-sdk/server"
	servertypes "github.com/cosmos/cosmos-sdk/server/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	genutilcli "github.com/cosmos/cosmos-sdk/x/genutil/client/cli"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/chainregistry"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/node"
)

// nodeCommands returns the commands that set up, run and look after a node.
func nodeCommands(home string) []*cobra.Command {
	return []*cobra.Command{
		withCodecs(initCommand()),
		withNode(genesisCommand(home)),
		withNode(cometCommand()),
		withDatabase(startCommand(home)),
		withDatabase(exportCommand()),
		withDatabase(server.NewRollbackCmd(createApp, home)),
		withDatabase(pruneCommand(home)),
		withDatabase(snapshot.Cmd(createApp)),
		withClient(chainregistry.Command()),
	}
}

func startCommand(home string) *cobra.Command {
	cmd := server.StartCmdWithOptions(createApp, home, server.StartCmdOptions{
		StartCommandHandler: func(settings *server.Context, clientCtx client.Context, _ servertypes.AppCreator, withComet bool, _ server.StartCmdOptions) error {
			return node.Run(settings, clientCtx, withComet)
		},
	})
	cmd.Long = `Run the node, until SIGINT or SIGTERM. If consensus fails, it exits with status 1 and names the cause.

At --halt-height, at --halt-time, or at an upgrade that it lacks, it runs no more blocks but stays up to
answer queries. A flag overrides an environment variable, which overrides config.toml and app.toml.`
	cmd.Flag(server.FlagHaltHeight).Usage = "run no block from this height on"
	cmd.Flag(server.FlagHaltTime).Usage = "run no block from this time on, in Unix seconds"
	return cmd
}

func genesisCommand(home string) *cobra.Command {
	txConfig, balances := app.DefaultEncoding().TxConfig, banktypes.GenesisBalancesIterator{}
	accounts, validators := txConfig.SigningContext().AddressCodec(), txConfig.SigningContext().ValidatorAddressCodec()

	addAccount := genutilcli.AddGenesisAccountCmd(home, accounts)
	addAccount.Long = `Add an account to genesis.json, given its address or the name of a key, and its coins.

The part of them in --vesting-amount can be staked, but not spent until it vests. It vests all at once at
--vesting-end-time, or evenly from --vesting-start-time if that is given too.`

	return kit.Group("genesis", "Build and check the genesis file",
		addAccount,
		genutilcli.GenTxCmd(app.ModuleBasics(), txConfig, balances, home, validators),
		genutilcli.CollectGenTxsCmd(balances, home, genutiltypes.DefaultMessageValidator, validators),
		validateGenesisCommand(),
	)
}

func cometCommand() *cobra.Command {
	cmd := kit.Group("comet", "Inspect and reset CometBFT, the consensus engine",
		server.StatusCommand(),
		server.ShowNodeIDCmd(),
		server.ShowValidatorCmd(),
		server.ShowAddressCmd(),
		withCodecs(server.VersionCmd()),
		withDatabase(server.BootstrapStateCmd(createApp)),
		cmtcmd.ResetAllCmd,
		cmtcmd.ResetStateCmd,
	)
	cmd.Aliases = []string{"cometbft", "tendermint"}
	return cmd
}

// pruneCommand is the SDK's, without the help that offers goleveldb.
func pruneCommand(home string) *cobra.Command {
	cmd := pruning.Cmd(createApp, home)
	cmd.Long = `Delete old states of a stopped node. The method says how many to keep: "default" 362880,
"everything" 2, "nothing" all, and "custom" as many as --pruning-keep-recent.`
	cmd.Example = binaryName + " prune custom --pruning-keep-recent 100"
	return cmd
}

// appError carries a failure out of createApp, to which the SDK gives no way of returning one.
type appError struct{ error }

func createApp(logger log.Logger, db dbm.DB, trace io.Writer, settings servertypes.AppOptions) servertypes.Application {
	created, err := node.NewApp(logger, db, trace, settings)
	if err != nil {
		panic(appError{err})
	}
	return created
}

// execute runs cmd, and returns a failure of createApp like any other error.
func execute(cmd *cobra.Command) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case appError:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	return cmd.Execute()
}
