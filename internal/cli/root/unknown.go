package root

import (
	"fmt"
	"strings"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkSubcommand makes a mistyped subcommand an error. Below the root, cobra would blame the flags that
// follow it, or print the help and succeed.
func checkSubcommand(root *cobra.Command, args []string) error {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd(args...)
	cmd, rest, err := root.Find(args)
	if err == nil && cmd.Parent() == root && cmd.Name() == "help" {
		if cmd, rest, err = root.Find(rest); err != nil {
			return err
		}
	}
	if err != nil || !cmd.HasSubCommands() {
		return nil //nolint:nilerr // cobra reports an unknown command of the root, once it has added its hidden ones
	}
	word := firstWord(cmd, rest)
	if word == "" {
		return nil
	}
	advice := fmt.Sprintf(": `%s --help` lists its commands", cmd.CommandPath())
	cmd.SuggestionsMinimumDistance = 2
	if suggestions := cmd.SuggestionsFor(word); len(suggestions) > 0 {
		advice = "\n\nDid you mean this?\n\t" + strings.Join(suggestions, "\n\t")
	}
	return fmt.Errorf("unknown command %.70q for %q%s", word, cmd.CommandPath(), advice)
}

// firstWord returns the first argument that is neither a flag nor a flag's value, or "".
func firstWord(cmd *cobra.Command, args []string) string {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.ParseErrorsAllowlist.UnknownFlags = true
	set.SetInterspersed(false)
	set.BoolP("help", "h", false, "")
	set.String(flags.FlagHome, "", "")
	set.AddFlagSet(cmd.Flags())
	_ = set.ParseAll(args, func(*pflag.Flag, string) error { return nil }) // cobra reports a bad flag
	return set.Arg(0)
}
