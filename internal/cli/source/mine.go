package source

import (
	"context"
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// maxMined keeps a typing mistake from pushing block times hours ahead of the clock.
const maxMined = 1000

func mineCommand() *cobra.Command {
	cmd := kit.New("mine [COUNT]", `Mine blocks, one by default, on a regtest node.

They pay the node's wallet or, on btcd, its miningaddr.`, "wowd source mine 10")
	address := cmd.Flags().String("address", "", "pay this address instead; btcd cannot")
	return onNode(cmd, sourcenode.ConnectUnchecked, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		count, err := display.ParseNumber[uint32]("count", append(c.Args, "1")[0])
		switch {
		case err != nil:
			return err
		case count < 1 || count > maxMined:
			return fmt.Errorf("mine from 1 to %d blocks at a time", maxMined)
		case !node.OnRegtest():
			return fmt.Errorf("only a regtest node mines on demand, and this one is on %s", node.Network().Name())
		}
		if _, err := node.Ready(ctx); err != nil && !awaitsFirstBlock(node, err) {
			return err
		}
		hashes, err := mine(ctx, node, int(count), *address)
		if err != nil {
			return err
		}
		if len(hashes) == 0 {
			return errors.New("the node found no block")
		}
		last := hashes[len(hashes)-1]
		info, err := node.HeaderInfo(ctx, last)
		if err != nil {
			return err
		}
		return c.Print(map[string]any{"mined": len(hashes), "height": info.Height, "hash": last.String()},
			fmt.Sprintf("Mined %s, up to block %d, %s.", display.Count(len(hashes), "block"), info.Height, last))
	})
}

func mine(ctx context.Context, node *rpc.Client, count int, address string) ([]chainhash.Hash, error) {
	if address != "" {
		return mineTo(ctx, node, count, address)
	}
	address, err := node.NewAddress(ctx)
	if err == nil {
		return mineTo(ctx, node, count, address)
	} else if !errors.Is(err, rpc.ErrNoWallet) {
		return nil, err
	}
	if node.Network() == nakamoto.BitcoinRegtest {
		if hashes, err := node.Generate(ctx, count); !rpc.HasCode(err, rpc.CodeMethodNotFound) {
			return hashes, err
		}
	}
	return nil, fmt.Errorf("%s has no wallet to mine for: give --address", node)
}

func mineTo(ctx context.Context, node *rpc.Client, count int, address string) ([]chainhash.Hash, error) {
	address, err := display.ParseAddress(node.Network(), "--address", address)
	if err != nil {
		return nil, err
	}
	hashes, err := node.GenerateToAddress(ctx, count, address, false)
	if rpc.HasCode(err, rpc.CodeMethodNotFound) {
		return nil, fmt.Errorf("%s mines only for its miningaddr setting: leave out --address", node)
	}
	return hashes, err
}
