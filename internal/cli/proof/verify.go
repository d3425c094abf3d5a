package proof

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/pkg/powproof"
)

func verifyCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "verify PROOF",
		Short: "Verify a proof of headers",
		Long: `Verify a proof of headers.

The file holds its own statement. A valid proof shows that the blocks follow from
the starting state that it names. It does not show that this state, or these
blocks, are on the network's best chain: compare the hashes with your own node's.`,
		Example: "  wowd proof verify headers.proof",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cmd.SilenceUsage = true
			if output != "text" && output != "json" {
				return fmt.Errorf("unknown output format %q: choose text or json", output)
			}
			result, err := verify(cmd, args[0])
			encoder := json.NewEncoder(cmd.OutOrStdout())
			encoder.SetIndent("", "  ")
			switch {
			case output == "json" && err != nil:
				return errors.Join(err, encoder.Encode(failure{Error: err.Error()}))
			case output == "json":
				return encoder.Encode(result)
			case err != nil:
				return err
			}
			return result.print(cmd.OutOrStdout(), "valid")
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "text", "output format: text or json")
	return cmd
}

func verify(cmd *cobra.Command, path string) (report, error) {
	f, err := readFile(path)
	if err != nil {
		return report{}, err
	}
	if err := f.checkLinks(); err != nil {
		return report{}, fmt.Errorf("%s: %w", path, err)
	}
	statements := make([]powproof.RunStatement, len(f.pieces))
	for i, piece := range f.pieces {
		statements[i] = piece.Statement
	}
	g, err := loadGenerators(cmd, statements)
	if err != nil {
		return report{}, err
	}
	if err := powproof.VerifyRuns(g, f.pieces...); err != nil {
		return report{}, fmt.Errorf("%s: %w", path, err)
	}
	return f.describe(), nil
}
