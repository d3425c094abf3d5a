package sourcenode

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	depthFlag = "search-depth"
	// defaultDepth is two days of Dogecoin blocks, which outlasts a default peg's windows.
	defaultDepth = 2880
)

// WithProofFlags adds the flags that [ProveTransaction] reads.
func WithProofFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Uint32(depthFlag, defaultDepth, "blocks to search back, if the source node cannot say where the transaction is")
	return WithFlags(cmd)
}

// ProveTransaction finds a transaction on the source node and shows that it is in the relay's history.
func ProveTransaction(ctx context.Context, c kit.Call, relay relaytypes.RelayStatus, txidText string) (proof relaytypes.TransactionProof, err error) {
	txid, err := display.ParseHash("txid", txidText)
	if err != nil {
		return proof, err
	}
	depth, err := c.Cmd.Flags().GetUint32(depthFlag)
	if err != nil {
		return proof, err
	}
	node, err := Connect(ctx, c, relay.Network)
	if err != nil {
		return proof, err
	}
	found, err := node.FindTransaction(ctx, txid, depth)
	switch {
	case errors.Is(err, rpc.ErrUnconfirmed):
		return proof, fmt.Errorf("transaction %s is unconfirmed: wait for it to be mined, and then relayed", txid)
	case errors.Is(err, rpc.ErrTransactionNotFound):
		return proof, fmt.Errorf("%w: check the txid, or raise --%s", err, depthFlag)
	case err != nil:
		return proof, fmt.Errorf("source node: %w", err)
	}
	if err := CheckRelayed(relay, found.Height); err != nil {
		return proof, fmt.Errorf("transaction %s: %w", txid, err)
	}
	return evidence.New(node).TransactionProof(ctx, c.Chain.Relay, relay.Id, found.Height, found.Block, found.Index)
}

// CheckRelayed fails if a relay's history does not hold a height. The error says what to wait for.
func CheckRelayed(relay relaytypes.RelayStatus, height uint32) error {
	switch {
	case height <= relay.Checkpoint.Height:
		return fmt.Errorf("block %d will never be relayed: the history of relay %d starts after block %d", height, relay.Id, relay.Checkpoint.Height)
	case height <= relay.Tip.Height:
		return nil
	case relay.SubmissionTip != nil && height <= relay.SubmissionTip.Height:
		return fmt.Errorf("block %d is not yet relayed: it is in submission %d, whose window runs until at least %s",
			height, relay.Submission.Id, display.Time(relay.Submission.WindowEnd.Time))
	}
	return fmt.Errorf("block %d is not yet relayed: the history of relay %d ends at block %d; a Relayer can submit it once it has %s on top",
		height, relay.Id, relay.Tip.Height, display.Count(relay.Params.Confirmations, "block"))
}
