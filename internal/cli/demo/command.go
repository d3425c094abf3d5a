// Package demo is the command wowd demo.
package demo

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/devnet/demo"
)

// Command returns wowd demo.
func Command() *cobra.Command {
	var proof bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Watch DOGE go across and back on a throwaway devnet",
		Long: `Watch DOGE go across and back on a throwaway devnet.

The demo starts both chains on free loopback ports, in a temporary folder that it removes again. It
tells each scene with the balances before and after, checks them and the audit, and fails if one is wrong.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
			defer stop()
			signal.Ignore(syscall.SIGPIPE) // a closed pager must not skip the clean-up
			play := demo.Run
			if proof {
				play = demo.RunProof
			}
			err := play(ctx, cmd.OutOrStdout())
			if err != nil && ctx.Err() != nil {
				return errors.New("the demo was interrupted")
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&proof, "proof", false, "instead, watch a bulletproof answer a false challenge")
	return cmd
}
