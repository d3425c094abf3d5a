// Package agent is the command wowd agent.
package agent

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/agent/daemon"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/files/settings"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

const configFlag = "config"

var roles = []daemon.Role{daemon.Relayer, daemon.Reporter, daemon.Operator}

// Command returns wowd agent.
func Command() *cobra.Command {
	return kit.Group("agent", "Run a Relayer, a Reporter or an Operator against a Dogecoin or Bitcoin node",
		initCommand(),
		roleCommand(daemon.Relayer, "Watch a relay, challenge what is false, and extend it when somebody waits."),
		roleCommand(daemon.Reporter, "Report a peg's locks, payments and missing coins, for the bounties."),
		roleCommand(daemon.Operator, "Keep pools and bridges open, pay their withdrawals and refund what they cannot mint."),
		keysCommand(),
		topUpCommand(),
		sweepCommand(),
	)
}

func roleCommand(role daemon.Role, summary string) *cobra.Command {
	cmd := kit.New(string(role)+" [ROLE]...", summary+`

Name more roles to play them in the same process, on the same key. The settings
come from flags, else WOWD_ variables, else config/agent.yml in the home. It runs
until it is interrupted, and waits for a node that is down or still syncing.`,
		"wowd agent "+string(role), "wowd agent relayer reporter operator --from agent --peg 1")
	for _, other := range roles {
		cmd.ValidArgs = append(cmd.ValidArgs, string(other))
	}
	return withSettings(cmd, func(ctx context.Context, home string, config daemon.Config, args []string) (err error) {
		opts := daemon.Options{Home: home, Roles: []daemon.Role{role}, Config: config, Input: cmd.InOrStdin(), Output: cmd.ErrOrStderr()}
		for _, arg := range args {
			if next := daemon.Role(arg); !slices.Contains(roles, next) {
				return fmt.Errorf("%.40q is not a role: choose from relayer, reporter and operator", arg)
			} else if !slices.Contains(opts.Roles, next) {
				opts.Roles = append(opts.Roles, next)
			}
		}
		if err := resolveSource(home, &opts.Config.Source); err != nil {
			return err
		}

		ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
		defer stop()
		context.AfterFunc(ctx, stop) // a second signal ends the process at once
		return daemon.Run(ctx, opts)
	})
}

// resolveSource fills in the source node from the home's source.toml, unless the settings name one.
func resolveSource(home string, from *daemon.Source) error {
	node, err := sourcenode.Resolve(home, rpc.Config{URL: from.URL, CookieFile: from.CookieFile, User: from.User, Password: from.Password})
	from.URL, from.CookieFile, from.User, from.Password = node.URL, node.CookieFile, node.User, node.Password
	return err
}

// withOutput gives cmd the flag --output. The function that it returns reports whether that asks for JSON.
func withOutput(cmd *cobra.Command) func() (bool, error) {
	format := cmd.Flags().StringP(flags.FlagOutput, "o", flags.OutputFormatText, "text or json")
	return func() (bool, error) {
		if *format != flags.OutputFormatText && *format != flags.OutputFormatJSON {
			return false, fmt.Errorf("unknown output format %q: choose text or json", *format)
		}
		return *format == flags.OutputFormatJSON, nil
	}
}

// withSettings gives cmd a flag for each setting, and runs it with them all read.
func withSettings(cmd *cobra.Command, run func(ctx context.Context, home string, config daemon.Config, args []string) error) *cobra.Command {
	path := cmd.Flags().String(configFlag, "", "file of settings (default: config/agent.yml in the home)")
	settings.AddFlags(cmd.Flags(), &daemon.Config{})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		home := client.GetClientContextFromCmd(cmd).HomeDir
		config, err := daemon.Load(home, *path, cmd.Flags())
		if err == nil {
			err = run(cmd.Context(), home, config, args)
		}
		if err != nil {
			return errors.New(display.Printable(err.Error()))
		}
		return nil
	}
	return cmd
}

func initCommand() *cobra.Command {
	cmd := kit.New("init", "Write config/agent.yml in the home, with every setting explained.")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		path := daemon.DefaultPath(client.GetClientContextFromCmd(cmd).HomeDir)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists already: edit it, or remove it first", path)
		} else if err != nil {
			return err
		}
		_, err = file.WriteString(daemon.Template)
		if err = errors.Join(err, file.Close()); err == nil {
			cmd.Println("Wrote", display.Printable(path))
		}
		return err
	}
	return cmd
}
