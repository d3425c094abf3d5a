package root

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/cosmos/cosmos-sdk/client"
	clientconfig "github.com/cosmos/cosmos-sdk/client/config"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/amounts"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/files/tomlfile"
	"github.com/wowbridge/wowbridge/internal/node"
)

// withCodecs gives cmd and its subcommands a client context that can only encode and print.
func withCodecs(cmd *cobra.Command) *cobra.Command { return withSetup(cmd) }

// withClient gives cmd and its subcommands the keyring and the node of client.toml.
func withClient(cmd *cobra.Command) *cobra.Command { return withSetup(cmd, loadClient, escapeOutput) }

// withNode gives cmd and its subcommands the settings of config.toml and app.toml too.
func withNode(cmd *cobra.Command) *cobra.Command {
	return withSetup(cmd, loadNode, loadClient, escapeOutput)
}

// withDatabase is withNode for commands that open the app database.
func withDatabase(cmd *cobra.Command) *cobra.Command {
	cmd.PersistentFlags().String(flags.FlagLogLevel, "info", "debug, info, warn, error, or by module: 'p2p:error,*:info'")
	cmd.PersistentFlags().String(flags.FlagLogFormat, "plain", "plain or json")
	cmd.PersistentFlags().Bool(flags.FlagLogNoColor, false, "log without colors")
	return withSetup(cmd, loadNode, checkDatabase, loadClient, escapeStdout)
}

// withSetup runs steps before cmd and before each subcommand that has no set-up of its own.
func withSetup(cmd *cobra.Command, steps ...func(*cobra.Command) error) *cobra.Command {
	cmd.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.HasSubCommands() {
			return nil // it will only print help
		}
		for _, step := range append([]func(*cobra.Command) error{flagsFromEnv, amounts.ReadFeeFlags, loadCodecs}, steps...) {
			if err := step(cmd); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func flagsFromEnv(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		name := kit.EnvName(flag.Name)
		if value := os.Getenv(name); value != "" && !flag.Changed {
			if setErr := cmd.Flags().Set(flag.Name, value); setErr != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", name, setErr))
			}
		}
	})
	return err
}

func loadCodecs(cmd *cobra.Command) error {
	home, err := cmd.Flags().GetString(flags.FlagHome)
	if err != nil {
		return err
	}
	if home == "" {
		return errors.New("--home is empty")
	}
	return client.SetCmdClientContext(cmd, app.DefaultEncoding().ClientContext().
		WithHomeDir(home).
		WithCmdContext(cmd.Context()).
		WithInput(cmd.InOrStdin()).
		WithOutput(cmd.OutOrStdout()))
}

func loadClient(cmd *cobra.Command) error {
	clientCtx := client.GetClientContextFromCmd(cmd)
	clientCtx.Viper = tomlfile.NewViper()
	if err := completeAddresses(cmd, clientCtx.HomeDir, clientCtx.Viper); err != nil {
		return err
	}
	clientCtx, err := clientconfig.ReadFromClientConfig(clientCtx)
	if errors.Is(err, keyring.ErrUnknownBacked) {
		return fmt.Errorf("%s/config/client.toml: keyring-backend: use os, file, kwallet, pass, test or memory, in lower case", clientCtx.HomeDir)
	} else if err != nil {
		return err
	}
	if err := amounts.ReadFeeSettings(cmd, clientCtx.Viper); err != nil {
		return err
	}
	return client.SetCmdClientContextHandler(clientCtx, cmd)
}

// escapeOutput keeps control characters in a memo or an event from reaching the terminal.
func escapeOutput(cmd *cobra.Command) error {
	return errors.Join(escapeStdout(cmd), client.SetCmdClientContext(cmd, kit.Escaping(client.GetClientContextFromCmd(cmd))))
}

// escapeStdout does the same for what a command prints without its client context.
func escapeStdout(cmd *cobra.Command) error {
	cmd.SetOut(kit.Printable(cmd.OutOrStdout()))
	return nil
}

// loadNode reads each setting from the flags, else the environment, else the home's files.
func loadNode(cmd *cobra.Command) (err error) {
	serverCtx := &server.Context{Viper: viper.New()}
	serverCtx.Viper.SetEnvPrefix(kit.EnvPrefix)
	serverCtx.Viper.SetEnvKeyReplacer(kit.EnvSeparators)
	serverCtx.Viper.AutomaticEnv()
	if err := serverCtx.Viper.BindPFlags(cmd.Flags()); err != nil {
		return err
	}
	if serverCtx.Config, err = node.ReadConfig(client.GetClientContextFromCmd(cmd).HomeDir, serverCtx.Viper); err != nil {
		return err
	}
	if serverCtx.Logger, err = server.CreateSDKLogger(serverCtx, cmd.ErrOrStderr()); err != nil {
		return fmt.Errorf("log level: %w", err)
	}
	cmd.SetContext(context.WithValue(cmd.Context(), server.ServerContextKey, serverCtx))
	return nil
}

func checkDatabase(cmd *cobra.Command) error {
	settings := server.GetServerContextFromCmd(cmd).Viper
	if err := node.CheckDatabase(settings); err != nil {
		return err
	}
	// The prune command reads its flags alone.
	if flag := cmd.Flags().Lookup(node.DatabaseSetting); flag != nil {
		return cmd.Flags().Set(flag.Name, settings.GetString(node.DatabaseSetting))
	}
	return nil
}
