// Package proof is the "wowd proof" command, which proves files of source chain
// headers and verifies such proofs, with no node and no chain.
package proof

import (
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/chain/generators"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

const flagCacheDir = "cache-dir"

// Command returns the "proof" command with its subcommands.
func Command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "proof",
		Short: "Prove Dogecoin or Bitcoin headers with a bulletproof, or verify one",
		// Unless the command is runnable, cobra takes a mistyped subcommand for success.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.PersistentFlags().String(flagCacheDir, generators.CacheDir(), "folder that keeps the public generators; empty for none")
	cmd.AddCommand(proveCommand(), verifyCommand())
	return cmd
}

// loadGenerators goes on without the cache if that cannot be written, since it only saves time.
func loadGenerators(cmd *cobra.Command, statements []powproof.RunStatement) (*bp.Generators, error) {
	dir, err := cmd.Flags().GetString(flagCacheDir)
	if err != nil {
		return nil, err
	}
	g, err := powproof.LoadRunGenerators(cmd.Context(), dir, statements...)
	if err == nil || dir == "" || cmd.Context().Err() != nil {
		return g, err
	}
	cmd.PrintErrf("Warning: going on without a cache: %v\n", err)
	return powproof.LoadRunGenerators(cmd.Context(), "", statements...)
}
