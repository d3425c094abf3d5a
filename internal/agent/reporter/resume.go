package reporter

import (
	"context"
	"fmt"
	"slices"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/source/follow"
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
	// Small holds, by reserved bridge, the largest payments that were skipped.
	Small map[uint64][]smallPayment `json:"small,omitempty"`
	// Hunts holds, by output, the next height at which to look for its spend.
	Hunts map[string]uint32 `json:"hunts,omitempty"`
}

func (b *bookmark) noteEarly(bridgeID uint64, height uint32) {
	if !slices.Contains(b.Early[bridgeID], height) {
		b.Early[bridgeID] = append(b.Early[bridgeID], height)
	}
}

// resume fits a bookmark to the two chains as they stand, and draws up the watchlist.
func (r *round) resume(ctx context.Context, mark bookmark) error {
	r.mark = bookmark{
		Height: mark.Height, Hash: mark.Hash, Cuts: mark.Cuts, Again: mark.Again,
		Early: map[uint64][]uint32{}, Small: map[uint64][]smallPayment{}, Hunts: map[string]uint32{},
	}
	if r.mark.Again == nil {
		r.mark.Again = map[uint32]bool{}
	}
	if err := r.followCuts(ctx); err != nil {
		return err
	}
	if err := r.checkBookmark(ctx); err != nil {
		return err
	}
	var operator string
	if r.config.OwnOnly {
		operator = r.Sender.Address()
	}
	heads, err := r.loader.Load(ctx, r.Host.Queries, r.peg, operator, r.relay.Tip.Hash)
	if err != nil {
		return err
	}
	r.watch = watchlist.New(r.peg.MemoTag)
	for _, head := range heads {
		switch early := mark.Early[head.Id]; {
		case head.Status == bridgetypes.BridgeOpen && len(early) > 0:
			r.mark.Early[head.Id] = early
		case head.Status == bridgetypes.BridgeRegistered:
			for _, height := range early {
				r.mark.Again[height] = true
			}
			r.weighSmall(head.Bridge, mark.Small[head.Id])
		}
		if err := r.watchHead(ctx, head, mark.Hunts); err != nil {
			return fmt.Errorf("watch bridge %d: %w", head.Id, err)
		}
	}
	return nil
}

// followCuts goes back to where the history was cut. The peg has forgotten all that was reported above
// that, even if the same blocks are back.
func (r *round) followCuts(ctx context.Context) error {
	if r.mark.Cuts == r.relay.Standing.Cuts {
		return nil
	}
	lowest, err := r.Host.LowestCut(ctx, r.relay.Id, r.mark.Cuts)
	if err != nil {
		return fmt.Errorf("list the cuts: %w", err)
	}
	if lowest < r.mark.Height {
		if err := r.moveTo(ctx, lowest); err != nil {
			return err
		}
		r.Log.Warn("the history was cut: reading it again", "above", lowest)
	}
	r.mark.Cuts = r.relay.Standing.Cuts
	return nil
}

// checkBookmark starts over if the bookmarked block is no longer of the history.
func (r *round) checkBookmark(ctx context.Context) error {
	hash, err := chainhash.NewHashFromStr(r.mark.Hash)
	if err != nil || r.mark.Hash == "" || r.mark.Height < r.relay.Checkpoint.Height {
		return r.startOver(ctx)
	}
	// A long cut lowers the tip before it is on record.
	if r.mark.Height <= r.relay.Tip.Height || r.relay.Standing.CuttingFor != 0 {
		if kept, err := follow.IsOnBestChain(ctx, r.Node, r.mark.Height, *hash); kept || err != nil {
			return err
		}
	}
	r.Log.Warn("the last block read is gone: reading the history again", "height", r.mark.Height)
	return r.startOver(ctx)
}

func (r *round) startOver(ctx context.Context) error {
	first := r.relay.Checkpoint.Height + 1
	if r.config.From != nil {
		from, known := r.config.From()
		if !known {
			return errWait
		}
		first = max(first, min(from, r.relay.Tip.Height+1))
	}
	return r.moveTo(ctx, first-1)
}

// moveTo puts the bookmark at a block of the node's chain.
func (r *round) moveTo(ctx context.Context, height uint32) error {
	hash, err := r.Node.BlockHash(ctx, height)
	if err != nil {
		return fmt.Errorf("read the source block at height %d: %w", height, err)
	}
	r.mark.Height, r.mark.Hash = height, hash.String()
	return nil
}

func (r *round) watchHead(ctx context.Context, head *watchlist.Head, hunts map[string]uint32) error {
	r.watch.Add(head)
	for _, output := range head.Outputs {
		if head.Status == bridgetypes.BridgeRegistered && !output.Used && head.Registration.LeastOutput().LTE(math.NewInt(output.Value)) {
			r.mark.Again[output.Height] = true
		}
		if err := r.follow(ctx, output, hunts); err != nil {
			return err
		}
	}
	return nil
}
