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
	if !r.checkpointMatches {
		if err := r.env.Chain.CheckRelay(ctx, r.relay); err != nil {
			return err
		}
		r.checkpointMatches = true
	}
	// The heads are read before the bridges. A bridge whose opening is still under way is then either
	// listed below or has the head that is tried next, so it is never opened twice.
	if err := r.keys.FindHeads(ctx, r.env.Host.Queries); err != nil {
		return err
	}
	me := r.env.Sender.Address()
	if r.bridges, err = r.env.Host.LiveBridges(ctx, r.peg.Id, me); err != nil {
		return fmt.Errorf("list the bridges: %w", err)
	}
	next, err := r.keys.nextHead()
	if err != nil {
		return err
	}
	if slices.ContainsFunc(r.bridges, func(b bridgetypes.Bridge) bool { return b.Head == next }) {
		r.keys.noteUsed(next)
	}
	// A bridge that was opened by hand, with a head that is not one of these keys, must be run by hand.
	r.bridges = slices.DeleteFunc(r.bridges, func(b bridgetypes.Bridge) bool { return r.keys.heads[b.Head] == 0 })

	// The withdrawals are read after the bridges. A burn in between is then counted twice, which can only
	// delay a refund. A withdrawal from a bridge that has crossed in between waits for the next round, because
	// by this round's record of the bridge all that it minted would look like a surplus.
	r.owed, err = r.env.Host.Withdrawals(ctx, bridgetypes.QueryWithdrawalsRequest{PegId: r.peg.Id, Operator: me, Status: bridgetypes.WithdrawalOpen})
	if err != nil {
		return fmt.Errorf("list the open withdrawals: %w", err)
	}
	r.owed = slices.DeleteFunc(r.owed, func(w bridgetypes.Withdrawal) bool {
		bridge := r.bridge(w.BridgeId)
		return bridge == nil || !hasFinishedMinting(bridge)
	})
	return nil
}
