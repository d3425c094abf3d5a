package failover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"github.com/cosmos/cosmos-sdk/client"
)

// verdict is what came of sending a transaction to one node.
type verdict struct {
	// rank is the node's place among the usable ones.
	rank   int
	result *coretypes.ResultBroadcastTx
	err    error
}

// BroadcastTxSync sends a transaction to every usable node, and returns when one has taken it. It gives
// a refusal only if no node can have the transaction: a sender signs refused messages again, and they
// would run twice.
func (h *Hosts) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	nodes, _, err := h.usable()
	if err != nil {
		return nil, err
	}
	arrivals := make(chan verdict, len(nodes))
	for rank, place := range nodes {
		// The node that answers first may be the one that drops it, so the others are not called off.
		go func() { arrivals <- h.send(context.WithoutCancel(ctx), rank, place, tx) }()
	}
	var refusal *verdict
	var unknown, unsent error
	for range nodes {
		var v verdict
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case v = <-arrivals:
		}
		switch dial, _ := errors.AsType[*net.OpError](v.err); {
		case v.err == nil && v.result.Code == 0:
			return v.result, nil
		case v.err == nil || client.CheckCometError(v.err, tx) != nil:
			if refusal == nil || v.rank < refusal.rank {
				refusal = &v
			}
		case dial != nil && dial.Op == "dial":
			unsent = v.err
		default:
			unknown = v.err
		}
	}
	if unknown != nil || refusal == nil {
		return nil, cmp.Or(unknown, unsent)
	}
	return refusal.result, refusal.err
}

func (h *Hosts) send(ctx context.Context, rank, place int, tx cmttypes.Tx) verdict {
	v, node := verdict{rank: rank}, h.nodes[place]
	err := h.request(ctx, place, func(ctx context.Context) (err error) {
		v.result, err = node.Client.BroadcastTxSync(ctx, tx)
		return withoutURL(err)
	})
	if err != nil {
		v.err = fmt.Errorf("%s: %w", node.Address, err)
	}
	return v
}

var errOnlySync = errors.New("with several host nodes, a transaction is broadcast in sync mode only")

// BroadcastTxAsync is refused: it could not say whether any node has the transaction.
func (*Hosts) BroadcastTxAsync(context.Context, cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	return nil, errOnlySync
}

// BroadcastTxCommit is refused: it waits on one node, which may drop the transaction.
func (*Hosts) BroadcastTxCommit(context.Context, cmttypes.Tx) (*coretypes.ResultBroadcastTxCommit, error) {
	return nil, errOnlySync
}
