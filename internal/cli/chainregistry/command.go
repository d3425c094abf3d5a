// Package chainregistry is the command wowd chain-registry. It describes a running chain in the files of
// github.com/cosmos/chain-registry, from which wallets, explorers and IBC relayers learn about a chain.
package chainregistry

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
)

// Command returns wowd chain-registry. It needs a client context with a node.
func Command() *cobra.Command {
	return kit.Group("chain-registry", "Describe the running chain for the Cosmos chain registry",
		fileCommand(kit.New("chain", `Print the chain's chain.json.

The versions and the gas prices are those of the node that is asked. Add what no node
can know by hand: peers, public endpoints, and the addresses of the genesis and the source.`,
			"wowd chain-registry chain --network-type mainnet > chain.json"), readChain),
		fileCommand(kit.New("assetlist", `Print the chain's assetlist.json.

It lists STAKE and each WOW[y] that has been minted. It leaves out coins that came over
IBC, whose entries must name the other chain as the registry does.`,
			"wowd chain-registry assetlist --network-type mainnet > assetlist.json"), readAssetList),
	)
}

// entry is the chain's place in the registry.
type entry struct{ name, networkType string }

var validName = regexp.MustCompile(`^[a-z0-9]+$`)

func (e entry) check() error {
	if !validName.MatchString(e.name) {
		return fmt.Errorf("--name %q: use only lower-case letters and digits", e.name)
	}
	if !slices.Contains([]string{"", "mainnet", "testnet", "devnet"}, e.networkType) {
		return fmt.Errorf("--network-type %q: choose mainnet, testnet or devnet", e.networkType)
	}
	return nil
}

// schema returns the path from the chain's folder to a file's schema. Test networks are one folder deeper.
func (e entry) schema(file string) string {
	if e.networkType == "testnet" || e.networkType == "devnet" {
		return "../../" + file + ".schema.json"
	}
	return "../" + file + ".schema.json"
}

// fileCommand makes cmd print the file that read returns.
func fileCommand[File any](cmd *cobra.Command, read func(context.Context, kit.Call, entry) (File, error)) *cobra.Command {
	var e entry
	cmd.Flags().StringVar(&e.name, "name", app.Name, "the chain's folder in the registry")
	cmd.Flags().StringVar(&e.networkType, "network-type", "", "mainnet, testnet or devnet")
	return kit.Reader(cmd, func(ctx context.Context, c kit.Call) error {
		if err := e.check(); err != nil {
			return err
		}
		file, err := read(ctx, c, e)
		if err != nil {
			return err
		}
		encoded, err := json.Marshal(file)
		if err != nil {
			return err
		}
		var indented bytes.Buffer
		if err := json.Indent(&indented, display.PrintableJSON(encoded), "", "  "); err != nil {
			return err
		}
		return c.Conn.PrintString(indented.String() + "\n")
	})
}
