// Package root assembles the commands of wowd.
//
// The root does no set-up, so a command mounted on it touches no file unless it asks: withClient
// gives it a keyring and a connection, withNode the node's settings too, and withDatabase the right
// to open the app's state.
package root

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"

	sdkdebug "github.com/cosmos/cosmos-sdk/client/debug"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/keys"
	"github.com/cosmos/cosmos-sdk/version"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/agent"
	"github.com/wowbridge/wowbridge/internal/cli/amounts"
	"github.com/wowbridge/wowbridge/internal/cli/config"
	"github.com/wowbridge/wowbridge/internal/cli/demo"
	"github.com/wowbridge/wowbridge/internal/cli/devnet"
	"github.com/wowbridge/wowbridge/internal/cli/headers"
	"github.com/wowbridge/wowbridge/internal/cli/journey"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/cli/proof"
	"github.com/wowbridge/wowbridge/internal/cli/source"
	"github.com/wowbridge/wowbridge/internal/cli/web"
)

const binaryName = "wowd"

// Run runs wowd with the given arguments and returns its exit code.
func Run(args []string) int {
	if err := Execute(args, os.Stdout); err != nil {
		fmt.Fprintln(kit.Printable(os.Stderr), "Error:", err)
		return kit.ExitStatus(err)
	}
	return 0
}

// Execute runs one command, which prints its result to out.
func Execute(args []string, out io.Writer) error {
	cmd := newCommand()
	cmd.SetArgs(args)
	cmd.SetOut(out) // or cobra would print results to stderr
	if err := checkSubcommand(cmd, args); err != nil {
		return err
	}
	return execute(cmd)
}

func newCommand() *cobra.Command {
	setVersion() // the SDK's commands put the binary's name in their help as they are built
	home := defaultHome()
	cmd := &cobra.Command{
		Use:           binaryName,
		Short:         "Node and client of wowbridge, a two-way peg for Dogecoin and Bitcoin",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	cmd.PersistentFlags().String(flags.FlagHome, home, "folder of the settings, keys and data")

	cmd.AddCommand(nodeCommands(home)...)
	cmd.AddCommand(
		withSetup(journey.CrossCommand(), txcmd.CheckGasFlag, loadClient),
		withSetup(journey.RedeemCommand(), txcmd.CheckGasFlag, loadClient),
		withSetup(journey.SellCommand(), txcmd.CheckGasFlag, loadClient),
		withClient(journey.StatusCommand()),
		withClient(web.Command()),
		txCommand(),
		withClient(queryCommand()),
		withClient(keys.Commands()),
		withSetup(config.Command(), escapeStdout),
		withCodecs(sdkdebug.Cmd()),
		version.NewVersionCommand(),
		headers.Command(),
		proof.Command(),
		withCodecs(agent.Command()),
		withCodecs(devnet.Command()),
		demo.Command(),
		withCodecs(source.Command()),
	)
	amounts.Install(cmd)
	limitFiles(cmd)
	return cmd
}

func defaultHome() string {
	const name = "." + binaryName
	userHome, err := os.UserHomeDir()
	if err != nil {
		return name
	}
	return filepath.Join(userHome, name)
}

// setVersion names the binary, and takes the version from Go's build record if the linker set none.
func setVersion() {
	version.Name, version.AppName = app.Name, binaryName
	if info, ok := debug.ReadBuildInfo(); ok && version.Version == "" {
		version.Version = info.Main.Version
	}
}
