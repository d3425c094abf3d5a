// Package config holds "wowd config", which reads and changes the files of settings in a home. Its commands are
// those of the SDK's confix.
package config

import (
	"fmt"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
)

const fileHelp = "\n\nFILE is client, app, config or source. A key in a table is written as table.key."

// Command returns "config". It needs a client context that knows the home, and has not read client.toml, so that
// it can mend that file.
func Command() *cobra.Command {
	cmd := kit.Group("config", "Read and change the settings in the home", getCommand(), setCommand(), viewCommand(), homeCommand())
	for _, key := range []string{"broadcast-mode", "chain-id", "keyring-backend", "node", "output"} {
		cmd.AddCommand(&cobra.Command{
			Use: key, Hidden: true, DisableFlagParsing: true,
			RunE: func(*cobra.Command, []string) error {
				return fmt.Errorf("that is the form of older chains: use `wowd config set client %[1]s VALUE`, or `wowd config get client %[1]s`", key)
			},
		})
	}
	return cmd
}

// onFile makes cmd open the file that its first argument names.
func onFile(cmd *cobra.Command, run func(f *file, args []string) error) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		f, err := open(client.GetClientContextFromCmd(cmd), args[0])
		if err != nil {
			return err
		}
		return run(f, args[1:])
	}
	return cmd
}

func getCommand() *cobra.Command {
	cmd := kit.New("get NAME KEY", "Print a setting. A string is printed in quotes."+fileHelp, "wowd config get client chain-id")
	return onFile(cmd, func(f *file, args []string) error {
		value, err := f.get(args[0])
		if err == nil {
			cmd.Println(value)
		}
		return err
	})
}

func setCommand() *cobra.Command {
	cmd := kit.New("set NAME KEY VALUE", "Change a setting, and keep the rest of the file as it is."+fileHelp+
		"\nA list is written with commas, or in TOML. A node reads its settings only as it starts.",
		"wowd config set client node 127.0.0.1:26657",
		"wowd config set app minimum-gas-prices 0.001ustake",
		"wowd config set config consensus.timeout_commit 2s",
		"wowd config set client max-y.1 1000")
	stdout := cmd.Flags().Bool("stdout", false, "print the new file, and leave the old one")
	skip := cmd.Flags().BoolP("skip-validate", "s", false, "check only that the key exists, and the type of its value")
	return onFile(cmd, func(f *file, args []string) error {
		if *skip {
			f.checks, f.validate = nil, nil
		}
		text, warning, err := f.with(args[0], args[1])
		if err != nil {
			return err
		}
		if warning != nil {
			kit.Call{Cmd: cmd}.Warn(fmt.Sprintf("the node will not start until you mend this in %s: %v", f.path, warning))
		}
		if *stdout {
			cmd.Print(text)
			return nil
		}
		return f.save(text)
	})
}

func viewCommand() *cobra.Command {
	cmd := kit.New("view NAME", "Print a file of settings."+fileHelp, "wowd config view app --output-format json")
	output := cmd.Flags().String("output-format", "toml", "toml or json")
	return onFile(cmd, func(f *file, _ []string) error {
		if err := oneOf("toml", "json")(*output); err != nil {
			return fmt.Errorf("--output-format: %w", err)
		}
		if *output == "toml" {
			cmd.Print(f.text)
			return nil
		}
		encoded, err := format(f.values)
		if err == nil {
			cmd.Println(encoded)
		}
		return err
	})
}

func homeCommand() *cobra.Command {
	cmd := kit.New("home", "Print the folder of the settings, keys and data.\n\nChoose another with --home or WOWD_HOME.")
	cmd.Run = func(cmd *cobra.Command, _ []string) { cmd.Println(client.GetClientContextFromCmd(cmd).HomeDir) }
	return cmd
}
