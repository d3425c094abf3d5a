package keeper

import (
	"context"
	"slices"

	"github.com/wowbridge/wowbridge/x/relay/types"
)

// weigh compares a new backtrack's work with all that is known to be valid from its base, and cancels the
// backtracks that it outweighs.
func (r *loadedRelay) weigh(ctx context.Context, p *pending) error {
	proven, err := r.k.provenRunEnd(ctx, r.Relay, p.base.Height)
	if err != nil {
		return err
	}
	if types.WorkBetween(proven, p.commitmentLast).Sign() <= 0 {
		return types.ErrBacktrackLight.Wrapf("its commitment reaches work %s, and the history is proven up to work %s at height %d",
			p.commitmentLast.Work(), proven.Work(), proven.Height)
	}
	// The chain has verified the proven commitments, so nobody has to show them again.
	p.DefendedTo = max(p.DefendedTo, proven.Height)
	if higher := r.find(p.isOutweighedBy); higher != nil {
		return types.ErrBacktrackLight.Wrapf("it reaches work %s, and backtrack %d has %s", p.heaviest.Work(), higher.Id, higher.heaviest.Work())
	}
	return r.cancelOutweighedBy(ctx, p)
}

// isOutweighedBy reports whether a backtrack has lost to one on a higher base. Once the history between the two
// bases is known to be valid, that and the higher trace are one valid chain, and so their work compares.
// Otherwise a light fork from a lower base could undo any repair.
func (p *pending) isOutweighedBy(higher *pending) bool {
	return p.Kind.IsBacktrack() && higher.Kind.IsBacktrack() &&
		p.base.Height < higher.base.Height && higher.base.Height <= p.DefendedTo &&
		types.WorkBetween(p.heaviest, higher.heaviest).Sign() >= 0
}

// cancelOutweighedBy cancels the lower backtracks that a higher one outweighs, and convicts their Relayers as a
// defence would. If that cost nothing, a cheat could outweigh its own backtracks to escape every defence, or to
// withdraw those with which it had crowded out a repair.
func (r *loadedRelay) cancelOutweighedBy(ctx context.Context, higher *pending) error {
	for _, p := range slices.Clone(r.pending) {
		if !p.isOutweighedBy(higher) {
			continue
		}
		if err := r.cancel(ctx, p, higher.Relayer); err != nil {
			return err
		}
	}
	return nil
}

// cancel removes a backtrack that has lost, and convicts its Relayer.
func (r *loadedRelay) cancel(ctx context.Context, p *pending, winner string) error {
	if err := r.remove(ctx, p, types.RemovalCancelled); err != nil {
		return err
	}
	return r.convict(ctx, p.Id, p.Relayer, winner)
}
