package proof

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/source/networks"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

func proveCommand() *cobra.Command {
	var networkName, out string
	cmd := &cobra.Command{
		Use:   "prove --network NAME --out PROOF FILE",
		Short: "Prove that a file of consecutive headers is valid",
		Long: `Prove that a file of consecutive headers is valid.

Each line holds a height, a space, and the header in hex with its AuxPoW, if any.
The first 11 headers give the starting state, and the rest are proved, in pieces
of 128. A Bitcoin file that crosses a retarget must start on a period boundary,
which is a multiple of 2016. The whole file is checked before proving begins.`,
		Example: "  wowd proof prove --network dogecoin --out headers.proof headers.txt",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cmd.SilenceUsage = true
			return prove(cmd, networkName, args[0], out)
		},
	}
	cmd.Flags().StringVar(&networkName, "network", "", "dogecoin or bitcoin, alone or with -regtest (required)")
	cmd.Flags().StringVar(&out, "out", "", "file to write the proof to (required)")
	return cmd
}

func prove(cmd *cobra.Command, networkName, in, out string) error {
	if networkName == "" {
		return errors.New("name the network, as in --network dogecoin")
	}
	network, err := networks.ByName(networkName)
	if err != nil {
		return err
	}
	if err := checkDestination(in, out); err != nil {
		return err
	}
	runs, err := readRuns(network, in, time.Now().Add(nakamoto.MaxFutureDrift).Unix())
	if err != nil {
		return err
	}
	f, err := proveRuns(cmd, runs)
	if err != nil {
		return err
	}
	raw, err := f.encode()
	if err != nil {
		return err
	}
	if err := os.WriteFile(out, raw, 0o644); err != nil { //nolint:gosec // a proof is made to be shown
		return err
	}
	return f.describe().print(cmd.OutOrStdout(), "proved", fmt.Sprintf("file:    %s, %d bytes", out, len(raw)))
}

// checkDestination finds now what would otherwise fail after minutes of proving.
func checkDestination(in, out string) error {
	if out == "" {
		return errors.New("name the file to write, as in --out headers.proof")
	}
	existing, err := os.Stat(out)
	if errors.Is(err, os.ErrNotExist) {
		trial, err := os.CreateTemp(filepath.Dir(out), ".proof-*")
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", out, errors.Unwrap(err))
		}
		return errors.Join(trial.Close(), os.Remove(trial.Name()))
	}
	if source, _ := os.Stat(in); os.SameFile(source, existing) {
		return fmt.Errorf("the proof would overwrite the headers in %s: name another file with --out", in)
	}
	trial, err := os.OpenFile(out, os.O_WRONLY, 0)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", out, errors.Unwrap(err))
	}
	return trial.Close()
}

func proveRuns(cmd *cobra.Command, runs []*powproof.Run) (*file, error) {
	statements, total := make([]powproof.RunStatement, len(runs)), 0
	for i, run := range runs {
		statements[i] = run.Statement()
		total += statements[i].Headers()
	}
	g, err := loadGenerators(cmd, statements)
	if err != nil {
		return nil, err
	}
	f, err := newFile(runs[0].States())
	if err != nil {
		return nil, err
	}

	bar, done := newProgressBar(cmd.ErrOrStderr(), time.Now), 0
	defer bar.close()
	for i, run := range runs {
		headers := statements[i].Headers()
		piece, err := run.Prove(cmd.Context(), g, func(part float64) {
			bar.show((float64(done) + part*float64(headers)) / float64(total))
		})
		if err != nil {
			return nil, err
		}
		f.pieces, done = append(f.pieces, piece), done+headers
	}
	// Checking costs little beside proving, and catches a fault of the machine.
	if err := powproof.VerifyRuns(g, f.pieces...); err != nil {
		return nil, fmt.Errorf("the new proof does not verify: %w", err)
	}
	return f, nil
}
