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

// broadcastOutcome is the result of sending a transaction to one node.
type broadcastOutcome struct {
	// rank is the node's position among the usable ones.
	rank   int
	result *coretypes.ResultBroadcastTx
	err    error
}

// BroadcastTxSync sends a transaction to every usable node, and returns as soon as one has accepted it. It
// returns a refusal only if no node can have the transaction, because a sender signs refused messages again,
// and they would then run twice.
func (h *Hosts) BroadcastTxSync(ctx context.Context, tx cmttypes.Tx) (*coretypes.ResultBroadcastTx, error) {
	nodes, _, err := h.usable()
	if err != nil {
		return nil, err
	}
	outcomes := make(chan broadcastOutcome, len(nodes))
	for rank, index := range nodes {
		// The node that answers first may later drop the transaction, so the other broadcasts are not
		// cancelled.
		go func() { outcomes <- h.send(context.WithoutCancel(ctx), rank, index, tx) }()
	}
	var refusal *broadcastOutcome
	var unknown, unsent error
	for range nodes {
		var outcome broadcastOutcome
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case outcome = <-outcomes:
		}
		switch dial, _ := errors.AsType[*net.OpError](outcome.err); {
		case outcome.err == nil && outcome.result.Code == 0:
			return outcome.result, nil
		case outcome.err == nil || client.CheckCometError(outcome.err, tx) != nil:
			if refusal == nil || outcome.rank < refusal.rank {
				refusal = &outcome
			}
		case dial != nil && dial.Op == "dial":
			unsent = outcome.err
		default:
			unknown = outcome.err
		}
	}
	if unknown != nil || refusal == nil {
		return nil, cmp.Or(unknown, unsent)
	}
	return refusal.result, refusal.err
}

func (h *Hosts) send(ctx context.Context, rank, index int, tx cmttypes.Tx) broadcastOutcome {
	outcome, node := broadcastOutcome{rank: rank}, h.nodes[index]
	err := h.request(ctx, index, func(ctx context.Context) (err error) {
		outcome.result, err = node.Client.BroadcastTxSync(ctx, tx)
		return withoutURL(err)
	})
	if err != nil {
		outcome.err = fmt.Errorf("%s: %w", node.Address, err)
	}
	return outcome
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
