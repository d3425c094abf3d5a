// Package headers is the "wowd headers" command, which checks files of source
// chain headers with no node and no chain.
package headers

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	outputText = "text"
	outputJSON = "json"

	gcPercent = 400
	// memoryLimit brings collections forward in a long file.
	memoryLimit = 72 << 20
)

// Command returns the "headers" command with its subcommands.
func Command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "headers",
		Short: "Work with files of Dogecoin or Bitcoin headers",
		// Unless the command is runnable, cobra takes a mistyped subcommand for success.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(verifyCommand())
	return cmd
}

func verifyCommand() *cobra.Command {
	var networkName, output string
	cmd := &cobra.Command{
		Use:   "verify --network NAME FILE",
		Short: "Check a file of consecutive headers against a network's rules",
		Long: `Check a file of consecutive headers against a network's rules.

Each line holds a height, a space, and the header in hex with its AuxPoW, if any.
The file may start at any height. A rule applies as soon as the ancestors that it
needs are in the file, and the output says which checks the first headers missed.`,
		Example: "  wowd headers verify --network dogecoin headers.txt",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cmd.SilenceUsage = true
			if output != outputText && output != outputJSON {
				return fmt.Errorf("unknown output format %q: choose %s or %s", output, outputText, outputJSON)
			}
			// Each collection also walks all that the SDK built at start-up, so a short file is better off with none.
			defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
			defer debug.SetMemoryLimit(debug.SetMemoryLimit(memoryLimit))
			result, err := verify(networkName, args[0], time.Now().Add(nakamoto.MaxFutureDrift).Unix())
			switch out := cmd.OutOrStdout(); {
			case output == outputJSON && err != nil:
				return errors.Join(err, printJSON(out, describeFailure(err)))
			case err != nil:
				return err
			case output == outputJSON:
				return printJSON(out, result)
			default:
				return printText(out, result)
			}
		},
	}
	cmd.Flags().StringVar(&networkName, "network", "", "dogecoin or bitcoin, alone or with -testnet or -regtest (required)")
	cmd.Flags().StringVarP(&output, "output", "o", outputText, "output format: text or json")
	return cmd
}

// failure is the JSON form of an error. A bad header fills every field.
type failure struct {
	Valid  bool    `json:"valid"`
	Line   int     `json:"line,omitempty"`
	Height *uint32 `json:"height,omitempty"`
	Rule   string  `json:"rule,omitempty"`
	Error  string  `json:"error"`
}

func describeFailure(err error) failure {
	f := failure{Error: err.Error()}
	if bad, ok := errors.AsType[*headerError](err); ok {
		f.Line, f.Height, f.Rule = bad.line, &bad.height, "malformed"
	}
	if rule, ok := errors.AsType[nakamoto.Rule](err); ok {
		f.Rule = string(rule)
	}
	return f
}

func printJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func printText(out io.Writer, r report) error {
	lines := []string{
		fmt.Sprintf("valid:   %s of %s, from height %d", countHeaders(r.Headers), r.Network, r.FirstHeight),
		fmt.Sprintf("height:  %d", r.Height),
		"hash:    " + r.Hash,
		"work:    " + r.Work,
	}
	for _, m := range r.Missed {
		lines = append(lines, fmt.Sprintf("missed:  %s, for %s up to height %d (ancestors not in the file)",
			m.Rule, countHeaders(m.Headers), m.LastHeight))
	}
	if len(r.Missed) == 0 {
		lines = append(lines, "missed:  no checks")
	}
	_, err := fmt.Fprintln(out, strings.Join(lines, "\n"))
	return err
}

func countHeaders(count int) string {
	if count == 1 {
		return "1 header"
	}
	return fmt.Sprintf("%d headers", count)
}
