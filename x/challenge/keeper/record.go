package keeper

import (
	"context"
	"errors"
	"slices"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

// step describes a move that has just been made: its kind, the side that made it and the positions that it was
// about.
type step struct {
	kind types.MoveKind
	side types.Side
	over rangetree.Range
}

// record adds a step to the dispute's timeline. A move made in turn takes the number of the round that it starts.
// A concession or a timeout starts no round, so it takes the number after the last.
func (k *Keeper) record(ctx context.Context, g *game, s step) error {
	move := types.Move{
		DisputeId: g.Id, Number: g.Round, Kind: s.kind, Side: s.side, First: s.over.First, Last: s.over.Last, At: g.now, Phase: g.Phase,
	}
	if s.kind == types.MoveConcede || s.kind == types.MoveTimeOut {
		move.Number++
	}
	return errors.Join(k.addMove(ctx, move), modkit.Emit(ctx, &types.EventMoved{
		DisputeId: g.Id, Number: move.Number, Kind: s.kind, Mover: g.Party(s.side), First: move.First, Last: move.Last,
	}))
}

func (k *Keeper) addMove(ctx context.Context, move types.Move) error {
	return k.moves.Set(ctx, collections.Join(move.DisputeId, move.Number), move)
}

// tagsOfDispute returns the tags of every request that lists the dispute.
func tagsOfDispute(d types.Dispute) []string {
	tags := disputeFilter(types.QueryDisputesRequest{
		Open: d.Phase != types.PhaseOver, Judge: d.Claim.Judge, Scope: d.Claim.Scope, Party: d.Defender, Phase: d.Phase,
	})
	return append(tags, disputeFilter(types.QueryDisputesRequest{Party: d.Challenger})...)
}

func disputeFilter(f types.QueryDisputesRequest) []string {
	return slices.Concat(
		modkit.Tag("o", f.Open), modkit.Tag("a", f.Party), modkit.Tag("p", int32(f.Phase)), modkit.Tag("s", f.Scope), modkit.Tag("j", f.Judge),
	)
}
