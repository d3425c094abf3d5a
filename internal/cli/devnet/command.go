// Package devnet is the command wowd devnet.
package devnet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/devnet"
)

const (
	flagConfig    = "config"
	flagFreePorts = "free-ports"
	flagVerbose   = "verbose"
)

// addressFlags each replace one address of the settings.
var addressFlags = []struct {
	name, serves string
	setting      func(*devnet.Config) *devnet.Address
}{
	{"rpc", "CometBFT's RPC", func(c *devnet.Config) *devnet.Address { return &c.Validators[0].Config.RPC.Address }},
	{"grpc", "gRPC", func(c *devnet.Config) *devnet.Address { return &c.Validators[0].App.GRPC.Address }},
	{"rest", "REST", func(c *devnet.Config) *devnet.Address { return &c.Validators[0].App.API.Address }},
	{"source-rpc", "the Dogecoin RPC", func(c *devnet.Config) *devnet.Address { return &c.Source.Address }},
	{"web", "the web page", func(c *devnet.Config) *devnet.Address { return &c.Web.Address }},
}

// Command returns wowd devnet. Its parent must have the flag --home.
func Command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "devnet",
		Short: "Run a local chain with a Dogecoin network, a Relayer, a Reporter and an Operator",
		Long: `Run a local chain with a Dogecoin network, a Relayer, a Reporter and an Operator.

The first start sets the home up. Later ones resume both chains, however the last one ended. The settings
come from --config, else ./config.yml, else those that the home was made with, else the built-in ones.
All keys are stored unprotected: use them for nothing else.`,
		Example: "  wowd devnet\n  wowd devnet --home /tmp/devnet --config my.yml --free-ports",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			context.AfterFunc(ctx, stop) // a second signal ends the process at once
			return run(ctx, cmd)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().String(flagConfig, "", "file of settings")
	for _, flag := range addressFlags {
		cmd.Flags().String(flag.name, "", "port, or loopback address, of "+flag.serves+"; 0 for any free port")
	}
	cmd.Flags().Bool(flagFreePorts, false, "use any free port for each address that no flag gives")
	cmd.Flags().Bool(flagVerbose, false, "log each submission too")
	return cmd
}

func run(ctx context.Context, cmd *cobra.Command) (err error) {
	opts, err := readOptions(cmd)
	if err != nil {
		return err
	}
	d, err := devnet.Start(ctx, opts)
	if ctx.Err() != nil && err != nil {
		return nil // it was asked to stop, and will resume
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	page, err := servePage(d, opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, page.Close()) }()
	if err := welcome(ctx, cmd, d, opts, page.URL()); err != nil && ctx.Err() == nil {
		return err
	}
	return d.Run(ctx)
}

func readOptions(cmd *cobra.Command) (opts devnet.Options, err error) {
	given := cmd.Flags()
	path, pathErr := given.GetString(flagConfig)
	freePorts, portsErr := given.GetBool(flagFreePorts)
	verbose, verboseErr := given.GetBool(flagVerbose)
	opts.Home, err = given.GetString(flags.FlagHome)
	switch err := errors.Join(pathErr, portsErr, verboseErr, err); {
	case err != nil:
		return opts, err
	case opts.Home == "":
		return opts, errors.New("--home is empty")
	case path == "" && given.Changed(flagConfig):
		return opts, errors.New("--config is empty")
	}
	if opts.Config, err = devnet.FindConfig(path, opts.Home); err != nil {
		return opts, err
	}
	if freePorts {
		opts.Config.UseFreePorts()
	}
	for _, flag := range addressFlags {
		if address := given.Lookup(flag.name); address.Changed {
			if err := flag.setting(&opts.Config).UnmarshalText([]byte(address.Value.String())); err != nil {
				return opts, fmt.Errorf("--%s %q: %w", flag.name, address.Value, err)
			}
		}
	}
	level := slog.LevelInfo
	if verbose {
		level = slog.LevelDebug
	}
	opts.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
	return opts, nil
}
