package keeper

import (
	"context"
	"errors"
	"math"
	"time"

	"cosmossdk.io/collections"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func (k *Keeper) appendCommitment(ctx context.Context, commitment types.Commitment) error {
	last, err := types.ParseState("last_state", commitment.LastState)
	if err != nil {
		return err
	}
	if err := k.history.Set(ctx, collections.Join(commitment.RelayId, last.Height), commitment); err != nil {
		return err
	}
	if !commitment.Proven {
		if err := k.unproven.Set(ctx, collections.Join(commitment.RelayId, last.Height)); err != nil {
			return err
		}
	}
	return k.historyByMedian.Set(ctx, collections.Join3(commitment.RelayId, last.MedianTime(), last.Height))
}

// cutAbove removes up to limit commitments that end above the height, from the top down, and reports
// whether none is left.
func (k *Keeper) cutAbove(ctx context.Context, relayID uint64, height uint32, limit int) (bool, error) {
	var toCut []types.Commitment
	above := collections.NewPrefixedPairRange[uint64, uint32](relayID).StartExclusive(height).Descending()
	if err := k.history.Walk(ctx, above, func(_ heightKey, commitment types.Commitment) (bool, error) {
		toCut = append(toCut, commitment)
		return len(toCut) > limit, nil
	}); err != nil {
		return false, err
	}
	for _, commitment := range toCut[:min(len(toCut), limit)] {
		last, err := types.ParseState("last_state", commitment.LastState)
		if err := errors.Join(err,
			k.history.Remove(ctx, collections.Join(relayID, last.Height)),
			k.unproven.Remove(ctx, collections.Join(relayID, last.Height)),
			k.historyByMedian.Remove(ctx, collections.Join3(relayID, last.MedianTime(), last.Height)),
		); err != nil {
			return false, err
		}
	}
	return len(toCut) <= limit, nil
}

// tip returns the last state of the history, or the checkpoint.
func (k *Keeper) tip(ctx context.Context, relay types.Relay) (nakamoto.State, error) {
	return k.lastStateUpTo(ctx, relay, math.MaxUint32)
}

// lastStateUpTo returns the end of the last commitment that ends by the height, or the checkpoint.
func (k *Keeper) lastStateUpTo(ctx context.Context, relay types.Relay, height uint32) (nakamoto.State, error) {
	upTo := collections.NewPrefixedPairRange[uint64, uint32](relay.Id).EndInclusive(height).Descending()
	last, found, err := modkit.First(ctx, k.history, upTo)
	switch {
	case err != nil:
		return nakamoto.State{}, err
	case found:
		return types.ParseState("last_state", last.Value.LastState)
	}
	return types.ParseState("checkpoint", relay.Checkpoint)
}

// provenRunEnd returns the end of the run of proven commitments that follows a base, which is the base
// itself if the next one is unproven.
func (k *Keeper) provenRunEnd(ctx context.Context, relay types.Relay, baseHeight uint32) (nakamoto.State, error) {
	unproven, found, err := modkit.FirstKey(ctx, k.unproven, collections.NewPrefixedPairRange[uint64, uint32](relay.Id).StartExclusive(baseHeight))
	switch {
	case err != nil:
		return nakamoto.State{}, err
	case found:
		return k.lastStateUpTo(ctx, relay, unproven.K2()-1)
	}
	return k.tip(ctx, relay)
}

// commitmentAt returns the commitment that covers a height, or types.ErrNotInHistory.
func (k *Keeper) commitmentAt(ctx context.Context, relay types.Relay, height uint32) (types.Commitment, error) {
	next, found, err := modkit.First(ctx, k.history, collections.NewPrefixedPairRange[uint64, uint32](relay.Id).StartInclusive(height))
	if err != nil || found && next.Value.FirstHeight <= height {
		return next.Value, err
	}
	tip, err := k.tip(ctx, relay)
	if err != nil {
		return types.Commitment{}, err
	}
	if height > tip.Height {
		return types.Commitment{}, types.ErrNotInHistory.Wrapf("height %d is not relayed yet: relay %d has reached %d", height, relay.Id, tip.Height)
	}
	return types.Commitment{}, types.ErrNotInHistory.Wrapf("height %d is not after the checkpoint of relay %d", height, relay.Id)
}

// FirstBeyond returns the commitment that took the history's median time beyond t, if one has.
func (k *Keeper) FirstBeyond(ctx context.Context, relayID uint64, t time.Time) (types.Commitment, bool, error) {
	if t.Unix() >= math.MaxUint32 {
		return types.Commitment{}, false, nil
	}
	beyond := new(collections.Range[medianKey]).
		StartInclusive(collections.Join3(relayID, uint32(max(t.Unix()+1, 0)), uint32(0))).
		EndInclusive(collections.Join3(relayID, uint32(math.MaxUint32), uint32(math.MaxUint32)))
	first, found, err := modkit.FirstKey(ctx, k.historyByMedian, beyond)
	if !found || err != nil {
		return types.Commitment{}, false, err
	}
	commitment, err := k.history.Get(ctx, collections.Join(relayID, first.K3()))
	return commitment, err == nil, err
}
