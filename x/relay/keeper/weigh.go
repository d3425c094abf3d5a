package keeper

import (
	"context"
	"slices"

	"github.com/wowbridge/wowbridge/x/relay/types"
)

// weigh compares a new backtrack's work with all that is known to be valid from its base, and voids the
// backtracks that it outweighs.
func (r *liveRelay) weigh(ctx context.Context, p *pending) error {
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
	return r.voidOutweighedBy(ctx, p)
}

// isOutweighedBy reports whether a backtrack has lost to one on a higher base. Once the history between the two
// bases is known to be valid, that and the higher trace are one valid chain, and so their work compares.
// Otherwise a light fork from a lower base could undo any repair.
func (p *pending) isOutweighedBy(higher *pending) bool {
	return p.Kind.IsBacktrack() && higher.Kind.IsBacktrack() &&
		p.base.Height < higher.base.Height && higher.base.Height <= p.DefendedTo &&
		types.WorkBetween(p.heaviest, higher.heaviest).Sign() >= 0
}

func (r *liveRelay) voidOutweighedBy(ctx context.Context, higher *pending) error {
	for _, p := range slices.Clone(r.pending) {
		if !p.isOutweighedBy(higher) {
			continue
		}
		if err := r.giveWay(ctx, p, higher, types.RemovalVoid); err != nil {
			return err
		}
	}
	return nil
}

// giveWay removes a submission that has lost to another. That is free, unless it had crowded a backtrack out:
// a cheat could otherwise void every repair in its last block, and then withdraw by losing.
func (r *liveRelay) giveWay(ctx context.Context, loser, winner *pending, why types.Removal) error {
	if !loser.CrowdedOutAnother {
		return r.dismiss(ctx, loser, why)
	}
	if err := r.remove(ctx, loser, why); err != nil {
		return err
	}
	return r.convict(ctx, loser.Id, loser.Relayer, winner.Relayer)
}
