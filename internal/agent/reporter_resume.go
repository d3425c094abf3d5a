package agent

import (
	"context"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// bookmark is how far a Reporter has read. An older one only makes it read more.
type bookmark struct {
	Height uint32 `json:"height"`
	Hash   string `json:"hash"`
	// Cuts is how often the history had been cut.
	Cuts uint64 `json:"cuts,omitempty"`
	// Again holds the heights of earlier blocks with something still to report.
	Again map[uint32]bool `json:"again,omitempty"`
	// Early holds, by bridge, the heights of payments that came before any registration. They count
	// only if they are reported again after one.
	Early map[uint64][]uint32 `json:"early,omitempty"`
}

func (b *bookmark) noteEarly(bridgeID uint64, height uint32) {
	if !slices.Contains(b.Early[bridgeID], height) {
		b.Early[bridgeID] = append(b.Early[bridgeID], height)
	}
}

// resume fits a bookmark to the two chains as they stand, and draws up the watchlist.
func (r *reporterRound) resume(ctx context.Context, mark bookmark, watched map[wire.OutPoint]bool) error {
	r.mark = bookmark{Height: mark.Height, Hash: mark.Hash, Cuts: mark.Cuts, Again: mark.Again, Early: map[uint64][]uint32{}}
	if r.mark.Again == nil {
		r.mark.Again = map[uint32]bool{}
	}
	if err := r.followCuts(ctx); err != nil {
		return err
	}
	if err := r.checkBookmark(ctx); err != nil {
		return err
	}
	bridges, err := r.Host.Bridges(ctx, bridgetypes.QueryBridgesRequest{PegId: r.peg.Id})
	if err != nil {
		return fmt.Errorf("list the bridges: %w", err)
	}
	r.watch = watchlist{memoTag: r.peg.MemoTag, heads: map[string]*bridgetypes.Bridge{}, outputs: map[wire.OutPoint]bool{}}
	for _, bridge := range bridges {
		switch early := mark.Early[bridge.Id]; {
		case bridge.Status == bridgetypes.BridgeClosed:
			continue
		case bridge.Status == bridgetypes.BridgeOpen && len(early) > 0:
			r.mark.Early[bridge.Id] = early
		case bridge.Status == bridgetypes.BridgeRegistered:
			for _, height := range early {
				r.mark.Again[height] = true
			}
		}
		if err := r.watchBridge(ctx, &bridge, watched); err != nil {
			return fmt.Errorf("watch bridge %d: %w", bridge.Id, err)
		}
	}
	return nil
}

// followCuts goes back to where the history was cut. The peg has forgotten all that was reported above
// that, even if the same blocks are back.
func (r *reporterRound) followCuts(ctx context.Context) error {
	if r.mark.Cuts == r.relay.Standing.Cuts {
		return nil
	}
	lowest, err := r.Host.LowestCut(ctx, r.relay.Id, r.mark.Cuts)
	if err != nil {
		return fmt.Errorf("list the cuts: %w", err)
	}
	if lowest < r.mark.Height {
		hash, err := r.Node.BlockHash(ctx, lowest)
		if err != nil {
			return fmt.Errorf("read the source block at height %d: %w", lowest, err)
		}
		r.Log.Warn("the history was cut: reading it again", "above", lowest)
		r.mark.Height, r.mark.Hash = lowest, hash.String()
	}
	r.mark.Cuts = r.relay.Standing.Cuts
	return nil
}

// checkBookmark starts over if the bookmarked block is no longer of the history.
func (r *reporterRound) checkBookmark(ctx context.Context) error {
	if start := r.relay.Checkpoint; r.mark.Height <= start.Height {
		r.mark.Height, r.mark.Hash = start.Height, start.Hash
		return nil
	}
	// A long cut lowers the tip before it is on record.
	if r.mark.Height <= r.relay.Tip.Height || r.relay.Standing.CuttingFor != 0 {
		hash, err := r.Node.BlockHash(ctx, r.mark.Height)
		if err != nil {
			return fmt.Errorf("read the source block at height %d: %w", r.mark.Height, err)
		}
		if hash.String() == r.mark.Hash {
			return nil
		}
	}
	r.Log.Warn("the last block read is gone: reading the history again", "height", r.mark.Height)
	r.mark.Height, r.mark.Hash = r.relay.Checkpoint.Height, r.relay.Checkpoint.Hash
	return nil
}

// watchBridge watches a head and the outputs that the peg believes it holds.
func (r *reporterRound) watchBridge(ctx context.Context, bridge *bridgetypes.Bridge, watched map[wire.OutPoint]bool) error {
	script, err := r.Node.Network().AddressScript(bridge.Head)
	if err != nil {
		return err
	}
	r.watch.heads[string(script)] = bridge
	if bridge.Held.IsZero() {
		return nil
	}
	held, err := r.Host.HeldOutputs(ctx, bridge.Id)
	if err != nil {
		return err
	}
	for _, output := range held {
		txid, err := bridgetypes.ParseTxid(output.Txid)
		if err != nil {
			return err
		}
		point := wire.OutPoint{Hash: txid, Index: output.Index}
		r.watch.outputs[point] = true
		if bridge.Status == bridgetypes.BridgeRegistered && !output.Used && output.Value > 0 {
			r.mark.Again[output.Height] = true
		}
		if !watched[point] && output.Height <= r.mark.Height {
			if err := r.rewindIfSpent(ctx, point, output.Height); err != nil {
				return err
			}
		}
	}
	return nil
}

// rewindIfSpent goes back to an output that was reported behind the bookmark, if its spend may lie
// there too. An Operator could otherwise pad a head with coins that it spent before the bridge opened.
func (r *reporterRound) rewindIfSpent(ctx context.Context, point wire.OutPoint, height uint32) error {
	if _, unspent, err := r.Node.UnspentOutput(ctx, point, false); unspent || err != nil {
		return err
	}
	hash, err := r.Node.BlockHash(ctx, height-1)
	if err == nil {
		r.mark.Height, r.mark.Hash = height-1, hash.String()
	}
	return err
}
