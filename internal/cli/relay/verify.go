package relay

import (
	"context"
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

type verdict interface {
	GetInHistory() bool
	GetReason() string
}

func requireInHistory[V verdict](v V) error {
	if v.GetInHistory() {
		return nil
	}
	return errors.New(v.GetReason())
}

func verifyHeaderQuery() *cobra.Command {
	cmd := kit.New("verify-header HEIGHT_OR_HASH", `Ask whether a source block is in a relay's history.

The proof is built from the source node. The command fails unless the answer is yes.`,
		"wowd query relay verify-header 210")
	return queryOfRelay(sourcenode.WithFlags(cmd), func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryVerifyHeaderResponse, error) {
		node, err := sourcenode.Connect(ctx, c, relay.Network)
		if err != nil {
			return nil, err
		}
		height, err := heightOf(ctx, node, c.Arg(0))
		if err != nil {
			return nil, err
		}
		if err := sourcenode.CheckRelayed(relay, height); err != nil {
			return nil, err
		}
		proof, err := evidence.New(node).HeaderProof(ctx, c.Chain.Relay, relay.Id, height)
		if err != nil {
			return nil, err
		}
		return c.Chain.Relay.VerifyHeader(ctx, &types.QueryVerifyHeaderRequest{RelayId: relay.Id, Proof: proof})
	}, requireInHistory)
}

// heightOf reads a height, or the hash of a block of the node's best chain.
func heightOf(ctx context.Context, node *rpc.Client, text string) (uint32, error) {
	if len(text) < chainhash.MaxHashStringSize/2 {
		return display.ParseNumber[uint32]("height", text)
	}
	hash, err := display.ParseHash("block hash", text)
	if err != nil {
		return 0, err
	}
	info, err := node.HeaderInfo(ctx, hash)
	if rpc.HasCode(err, rpc.CodeNotFound) || err == nil && !info.OnBestChain() {
		return 0, fmt.Errorf("block %s is not in the source node's best chain", hash)
	}
	return info.Height, err
}

func verifyTransactionQuery() *cobra.Command {
	cmd := kit.New("verify-transaction TXID", `Ask whether a source transaction is in a relay's history.

The proof is built from the source node. The command fails unless the answer is yes.`,
		`wowd query relay verify-transaction "$TXID"`)
	return queryOfRelay(sourcenode.WithProofFlags(cmd), func(ctx context.Context, c kit.Call, relay types.RelayStatus) (*types.QueryVerifyTransactionResponse, error) {
		proof, err := sourcenode.ProveTransaction(ctx, c, relay, c.Arg(0))
		if err != nil {
			return nil, err
		}
		return c.Chain.Relay.VerifyTransaction(ctx, &types.QueryVerifyTransactionRequest{RelayId: relay.Id, Proof: proof})
	}, requireInHistory)
}
