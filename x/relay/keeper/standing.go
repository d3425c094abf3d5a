package keeper

import (
	"context"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// Standing says whether a relay's history is paused, and how often it has been cut. A module that
// keeps facts from the history must drop those above each Cut.
func (k *Keeper) Standing(ctx context.Context, relayID uint64) (types.Standing, error) {
	standing, _, err := modkit.Find(ctx, k.standings, relayID)
	standing.RelayId = relayID
	return standing, err
}

// Cut returns one of a relay's cuts, counted from 1.
func (k *Keeper) Cut(ctx context.Context, relayID, number uint64) (types.Cut, error) {
	return k.cuts.Get(ctx, collections.Join(relayID, number))
}

// updatePause starts, moves or ends the pause to suit what is pending.
func (r *loadedRelay) updatePause() {
	var lowest *pending
	for _, p := range r.pending {
		pauses := p.Kind.IsBacktrack() || p.Id == r.standing.CuttingFor
		if pauses && (lowest == nil || p.base.Height < lowest.base.Height) {
			lowest = p
		}
	}
	s := &r.standing
	switch {
	case lowest != nil && s.Pause != nil:
		s.Pause.Above = lowest.base.Height
	case lowest != nil:
		s.Pause = &types.Pause{Above: lowest.base.Height, Since: r.now}
		if s.ResumedAt != nil {
			// Time that Reporters are still owed for earlier pauses is carried over to this one.
			s.TimeLost = max(s.TimeLost-r.now.Since(*s.ResumedAt, r.Params.HostBlockTime), 0)
		}
	case s.Pause != nil:
		s.TimeLost += r.now.Time.Sub(s.Pause.Since.Time)
		s.Pause, s.ResumedAt = nil, new(r.now)
	}
}
