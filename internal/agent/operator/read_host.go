package operator

import (
	"context"
	"fmt"
	"slices"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

func (r *round) readHost(ctx context.Context) (err error) {
	if r.node, err = r.env.Ready(ctx); err != nil {
		return err
	}
	r.latest = r.node
	if r.relay, err = r.env.Host.RelayStatus(ctx, r.peg.RelayId); err != nil {
		return fmt.Errorf("read relay %d: %w", r.peg.RelayId, err)
	}
	r.noteHostHeight(r.relay.Now.Height)
	if !r.checkpointMatches {
		if err := r.env.Chain.CheckRelay(ctx, r.relay); err != nil {
			return err
		}
		r.checkpointMatches = true
	}
	if _, err := r.readBridges(ctx); err != nil {
		return err
	}
	me := r.env.Sender.Address()
	if r.pools, err = r.readPools(ctx, bridgetypes.PoolOpen); err != nil {
		return err
	}

	// The withdrawals are read after the bridges. A burn in between is then counted twice, which can only
	// delay a refund. A withdrawal from a bridge that has crossed in between waits for the next round, because
	// by this round's record of the bridge all that it minted would look like a surplus.
	r.owed, err = r.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: r.peg.Id, Operator: me, Status: bridgetypes.WithdrawalOpen})
	if err != nil {
		return fmt.Errorf("list the open withdrawals: %w", err)
	}
	r.owed = slices.DeleteFunc(r.owed, func(w bridgetypes.Withdrawal) bool {
		bridge := r.bridges.byID[w.BridgeId]
		return bridge == nil || !isPastCrossing(bridge) || bridge.Status == bridgetypes.BridgeClosed
	})
	return nil
}

// readBridges reads the bridges that have changed, and reports whether any is the Operator's.
func (r *round) readBridges(ctx context.Context) (changed bool, err error) {
	if changed, err = r.bridges.read(ctx, r.env.Host.Queries, r.peg.Id); err != nil {
		return false, fmt.Errorf("list the bridges: %w", err)
	}
	return changed, nil
}

// readPools lists the Operator's pools. One that was opened by hand, with another key, must be run by hand.
func (r *round) readPools(ctx context.Context, status bridgetypes.PoolStatus) ([]bridgetypes.Pool, error) {
	pools, err := r.env.Host.Pools(ctx, bridgetypes.QueryPoolsRequest{PegId: r.peg.Id, Operator: r.env.Sender.Address(), Status: status})
	if err != nil {
		return nil, fmt.Errorf("list the pools: %w", err)
	}
	key := r.keys.PoolKey()
	return slices.DeleteFunc(pools, func(pool bridgetypes.Pool) bool { return pool.PublicKey != key }), nil
}
