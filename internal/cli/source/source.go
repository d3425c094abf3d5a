// Package source is the "wowd source" command, which plays the Dogecoin side through the source
// node's wallet.
package source

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/noderpc"
)

// maxMined keeps a slip of the finger from pushing block times hours ahead of the clock.
const maxMined = 1000

// Command returns the "source" command. It needs a client context that names the home.
func Command() *cobra.Command {
	return kit.Group("source", "Use the Dogecoin node and its wallet",
		statusCommand(), newAddressCommand(), balanceCommand(), sendCommand(), mineCommand())
}

// onNode makes cmd run against the source node. It never touches the host chain.
func onNode(cmd *cobra.Command, run func(context.Context, kit.Call, *noderpc.Client) error) *cobra.Command {
	output := kit.WithSource(cmd).Flags().StringP(flags.FlagOutput, "o", flags.OutputFormatText, "output format: text or json")
	connect := func(cmd *cobra.Command) (client.Context, error) {
		return client.GetClientContextFromCmd(cmd).WithOutputFormat(*output), nil
	}
	return kit.Run(cmd, connect, func(ctx context.Context, c kit.Call) error {
		node, err := c.SourceNode(ctx, "")
		if err != nil {
			return err
		}
		defer node.Close()
		return run(ctx, c, node)
	})
}

func isRegtest(node *noderpc.Client) bool {
	return strings.HasSuffix(node.Network().Name(), "-regtest")
}

func statusCommand() *cobra.Command {
	cmd := kit.New("status", "Show the node's network and the tip of its chain.", "wowd source status")
	return onNode(cmd, func(ctx context.Context, c kit.Call, node *noderpc.Client) error {
		info, infoErr := node.ChainInfo(ctx)
		waiting, mempoolErr := node.Mempool(ctx)
		if err := errors.Join(infoErr, mempoolErr); err != nil {
			return err
		}
		lines := []string{
			fmt.Sprintf("%s is on %s.", node, node.Network().Name()),
			kit.Field("Tip", "block %d, %s", info.Height, info.BestHash),
			kit.Field("Median time", "%s", kit.When(info.MedianTime)),
			kit.Field("Mempool", "%s", kit.Count(len(waiting), "transaction")),
		}
		if info.Syncing {
			lines = append(lines, kit.Field("Syncing", "it knows of %d blocks", info.Headers))
		}
		return c.Print(map[string]any{
			"url": node.String(), "network": node.Network().Name(), "height": info.Height, "hash": info.BestHash.String(),
			"median_time": info.MedianTime.UTC().Format(time.RFC3339), "mempool": len(waiting), "syncing": info.Syncing,
		}, lines...)
	})
}

func mineCommand() *cobra.Command {
	cmd := kit.New("mine [COUNT]", "Mine blocks, one by default, on a regtest node.", "wowd source mine 10")
	return onNode(cmd, func(ctx context.Context, c kit.Call, node *noderpc.Client) error {
		count, err := kit.Number[uint32]("count", append(c.Args, "1")[0])
		switch {
		case err != nil:
			return err
		case count < 1 || count > maxMined:
			return fmt.Errorf("mine from 1 to %d blocks at a time", maxMined)
		case !isRegtest(node):
			return fmt.Errorf("only a regtest node mines on demand, and this one is on %s", node.Network().Name())
		}
		address, err := node.NewAddress(ctx)
		if err != nil {
			return err
		}
		hashes, err := node.GenerateToAddress(ctx, int(count), address, false)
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
			fmt.Sprintf("Mined %s, up to block %d, %s.", kit.Count(len(hashes), "block"), info.Height, last))
	})
}
