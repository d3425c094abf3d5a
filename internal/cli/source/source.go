// Package source is the "wowd source" command, which pays, mines and reads balances on Dogecoin or
// Bitcoin through the source node and its wallet.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// feeTarget is the number of blocks that the fee rate shown aims at.
const feeTarget = 6

// Command returns the "source" command. It needs a client context that names the home.
func Command() *cobra.Command {
	return kit.Group("source", "Use the Dogecoin or Bitcoin node and its wallet",
		statusCommand(), newAddressCommand(), balanceCommand(), sendCommand(), mineCommand())
}

type (
	opener func(ctx context.Context, c kit.Call, network string) (*rpc.Client, error)
	action func(context.Context, kit.Call, *rpc.Client) error
)

// onNode makes cmd run against the source node. It never touches the host chain.
func onNode(cmd *cobra.Command, open opener, run action) *cobra.Command {
	output := sourcenode.WithFlags(cmd).Flags().StringP(flags.FlagOutput, "o", flags.OutputFormatText, "output format: text or json")
	connect := func(cmd *cobra.Command) (client.Context, error) {
		return client.GetClientContextFromCmd(cmd).WithOutputFormat(*output), nil
	}
	return kit.Run(cmd, connect, func(ctx context.Context, c kit.Call) error {
		node, err := open(ctx, c, "")
		if err != nil {
			return err
		}
		defer node.Close()
		return run(ctx, c, node)
	})
}

func statusCommand() *cobra.Command {
	cmd := kit.New("status", `Show the node's network and the tip of its chain.

It warns of a fee estimator that does not work, of old blocks that the node has yet to
download, and of block times that are ahead of the clock. It then fails, with the reason,
if the node is pruned or, off regtest, still syncing.`, "wowd source status")
	return onNode(cmd, sourcenode.ConnectUnchecked, func(ctx context.Context, c kit.Call, node *rpc.Client) error {
		info, infoErr := node.ChainInfo(ctx)
		waiting, mempoolErr := node.MempoolSize(ctx)
		feeRate, feeErr := node.FeeRate(ctx, feeTarget)
		if err := cmp.Or(infoErr, mempoolErr, feeErr); err != nil {
			return err
		}
		lines := []string{
			fmt.Sprintf("%s is on %s.", node, node.Network().Name()),
			kit.Field("Tip", "block %d, %s", info.Height, info.BestHash),
			kit.Field("Median time", "%s", display.Time(info.MedianTime)),
			kit.Field("Mempool", "%s", display.Count(waiting, "transaction")),
			kit.Field("Fee rate", "%s per 1000 bytes", bridgetypes.FormatCoins(math.NewInt(feeRate), node.Network())),
		}
		_, notReady := node.Ready(ctx)
		err := c.Print(map[string]any{
			"url": node.String(), "network": node.Network().Name(), "height": info.Height, "hash": info.BestHash.String(),
			"median_time": info.MedianTime.UTC().Format(time.RFC3339), "mempool": waiting,
			"fee_rate": nakamoto.FormatAmount(big.NewInt(feeRate)), "ready": notReady == nil,
		}, lines...)
		c.Warn(warnings(ctx, node, info)...)
		if awaitsFirstBlock(node, notReady) {
			c.Note("Not ready: %v.", notReady)
			return err
		}
		return errors.Join(err, notReady)
	})
}

// warnings returns what is wrong with a node that may be ready all the same.
func warnings(ctx context.Context, node *rpc.Client, info rpc.ChainInfo) []string {
	found := []string{node.EstimatorWarning(ctx), info.ClockWarning(time.Now())}
	// Whether agents refuse such a node depends on their relay's checkpoint, which is not known here.
	if err := node.CheckBlocksFrom(ctx, 1); !info.Pruned && errors.Is(err, rpc.ErrMissingBlocks) {
		found = append(found, err.Error())
	}
	return slices.DeleteFunc(found, func(warning string) bool { return warning == "" })
}

// awaitsFirstBlock reports whether a node is not ready only because it is a new regtest node,
// which counts as syncing until a block is mined.
func awaitsFirstBlock(node *rpc.Client, notReady error) bool {
	return node.OnRegtest() && errors.Is(notReady, rpc.ErrSyncing)
}
