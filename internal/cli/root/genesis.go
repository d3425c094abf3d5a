package root

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/server"
	genutilcli "github.com/cosmos/cosmos-sdk/x/genutil/client/cli"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/files/filelimit"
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

// validateGenesisCommand is the SDK's, after our own check, which knows formats and does not panic.
func validateGenesisCommand() *cobra.Command {
	cmd := genutilcli.ValidateGenesisCmd(app.ModuleBasics())
	validate := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path := genesisToValidate(cmd, args)
		// The SDK's command explains a file that cannot be read.
		if state, _, err := genutiltypes.GenesisStateFromGenFile(path); err == nil {
			if err := app.GenesisState(state).Validate(); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		}
		return validate(cmd, args)
	}
	return cmd
}

func genesisToValidate(cmd *cobra.Command, args []string) string {
	if len(args) > 0 {
		return args[0]
	}
	return server.GetServerContextFromCmd(cmd).Config.GenesisFile()
}

// exportCommand replaces the SDK's, which keeps the old genesis time and so turns the new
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
			return writeExport(cmd, genesis, file)
		},
	}
	cmd.Flags().Int64Var(&opts.Height, server.FlagHeight, 0, "block whose state to export (default the last)")
	cmd.Flags().BoolVar(&opts.ForZeroHeight, server.FlagForZeroHeight, false, "prepare for a chain whose heights start again at 1")
	cmd.Flags().StringVar(&file, flags.FlagOutputDocument, "", "write to this file instead of standard output")
	return cmd
}

// writeExport writes an export of any size, but warns of one that would be refused as a genesis.
func writeExport(cmd *cobra.Command, genesis *genutiltypes.AppGenesis, file string) error {
	var refusal error
	if file != "" {
		if err := genesis.SaveAs(file); err != nil {
			return err
		}
		refusal = filelimit.Genesis.CheckJSONFile(file)
	} else {
		encoded, err := json.Marshal(genesis)
		if err != nil {
			return err
		}
		encoded = append(encoded, '\n')
		if _, err := cmd.OutOrStdout().Write(encoded); err != nil {
			return err
		}
		refusal = filelimit.Genesis.CheckJSON(bytes.NewReader(encoded))
	}
	if errors.Is(refusal, filelimit.ErrExceeded) {
		cmd.PrintErrln("Warning: the export is complete, but a node will read it only with a higher limit:", refusal)
	}
	return nil
}
