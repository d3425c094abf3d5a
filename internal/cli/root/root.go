// Package root assembles the commands of wowd.
//
// The root does no set-up, so a command mounted on it touches no file unless it asks: withClient
// gives it a keyring and a connection, withNode the node's settings too, and withDatabase the right
// to open the app's state.
package root

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/cosmos/cosmos-sdk/client"
	sdkdebug "github.com/cosmos/cosmos-sdk/client/debug"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/keys"
	"github.com/cosmos/cosmos-sdk/version"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/agent"
	"github.com/wowbridge/wowbridge/internal/cli/amounts"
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
	cmd := newCommand()
	cmd.SetArgs(args)
	cmd.SetOut(os.Stdout) // or cobra would print results to stderr
	if err := execute(cmd); err != nil {
		fmt.Fprintln(os.Stderr, "Error:", err)
		return kit.ExitStatus(err)
	}
	return 0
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
		withSetup(journey.CrossCommand(), txcmd.CheckFeeFlags, loadClient),
		withSetup(journey.RedeemCommand(), txcmd.CheckFeeFlags, loadClient),
		withSetup(journey.SellCommand(), txcmd.CheckFeeFlags, loadClient),
		withClient(journey.StatusCommand()),
		withClient(web.Command()),
		txCommand(),
		withClient(queryCommand()),
		withClient(keys.Commands()),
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
	refuseUnknownSubcommands(cmd)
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

// refuseUnknownSubcommands makes a mistyped subcommand an error. Below the root, cobra would print
// the help and succeed.
func refuseUnknownSubcommands(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if cmd.HasSubCommands() && !cmd.Runnable() {
			cmd.RunE = client.ValidateCmd
			cmd.SuggestionsMinimumDistance = 2
		}
		refuseUnknownSubcommands(cmd)
	}
}
