package root

import (
	"encoding/json"
	"errors"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/node"
)

func initCommand() *cobra.Command {
	var chainID string
	var overwrite bool
	cmd := &cobra.Command{
		Use:     "init MONIKER",
		Short:   "Create a node's keys, settings and genesis file",
		Example: binaryName + " init my-node --chain-id wow-1",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			home := client.GetClientContextFromCmd(cmd).HomeDir
			identity, err := node.Init(home, chainID, args[0], overwrite)
			if err != nil {
				return err
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]string{
				"home": home, "moniker": args[0], "chain_id": chainID, "node_id": identity.NodeID,
			})
		},
	}
	cmd.Flags().StringVar(&chainID, flags.FlagChainID, "wow-local", "id of the chain")
	cmd.Flags().BoolVarP(&overwrite, "overwrite", "o", false, "replace an existing genesis file")
	return cmd
}

// exportCommand stands in for the SDK's, which keeps the old genesis time and so turns the new
// chain's clock back.
func exportCommand() *cobra.Command {
	var opts app.ExportOptions
	var file string
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the state of a stopped node as a genesis file",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			serverCtx := server.GetServerContextFromCmd(cmd)
			chain, err := node.OpenApp(serverCtx.Logger, serverCtx.Viper)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, chain.Close()) }()

			genesis, err := chain.Export(opts)
			if err != nil {
				return err
			}
			if file != "" {
				return genesis.SaveAs(file)
			}
			return json.NewEncoder(cmd.OutOrStdout()).Encode(genesis)
		},
	}
	cmd.Flags().Int64Var(&opts.Height, server.FlagHeight, 0, "block whose state to export (default the last)")
	cmd.Flags().BoolVar(&opts.ForZeroHeight, server.FlagForZeroHeight, false, "prepare for a chain whose heights start again at 1")
	cmd.Flags().StringVar(&file, flags.FlagOutputDocument, "", "write to this file instead of standard output")
	return cmd
}
