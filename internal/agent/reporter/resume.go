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

// scanState is how far a Reporter has read, and what it must come back to. It is saved as JSON. An outdated copy
// only makes the Reporter read more.
type scanState struct {
	Height uint32 `json:"height"`
	Hash   string `json:"hash"`
	// Cuts is how often the history had been cut.
	Cuts uint64 `json:"cuts,omitempty"`
	// Reread holds the heights of earlier blocks with something still to report.
	Reread map[uint32]bool `json:"again,omitempty"`
	// Early holds, by bridge, the heights of payments that came before any registration. They count
	// only if they are reported again after one.
	Early map[uint64][]uint32 `json:"early,omitempty"`
	// Small holds, by reserved bridge, the largest payments that were skipped.
	Small map[uint64][]smallPayment `json:"small,omitempty"`
	// SpendSearches holds, by output, the next height at which to look for its spend.
	SpendSearches map[string]uint32 `json:"hunts,omitempty"`
}

func (s *scanState) noteEarly(bridgeID uint64, height uint32) {
	if !slices.Contains(s.Early[bridgeID], height) {
		s.Early[bridgeID] = append(s.Early[bridgeID], height)
	}
}

// resume adjusts the saved state to the two chains as they are now, and builds the watchlist.
func (r *round) resume(ctx context.Context, saved scanState) error {
	r.scan = scanState{
		Height: saved.Height, Hash: saved.Hash, Cuts: saved.Cuts, Reread: saved.Reread,
		Early: map[uint64][]uint32{}, Small: map[uint64][]smallPayment{}, SpendSearches: map[string]uint32{},
	}
	if r.scan.Reread == nil {
		r.scan.Reread = map[uint32]bool{}
	}
	if err := r.rewindToCuts(ctx); err != nil {
		return err
	}
	if err := r.checkLastBlock(ctx); err != nil {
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
		switch early := saved.Early[head.Id]; {
		case head.Status == bridgetypes.BridgeOpen && len(early) > 0:
			r.scan.Early[head.Id] = early
		case head.Status == bridgetypes.BridgeRegistered:
			for _, height := range early {
				r.scan.Reread[height] = true
			}
			r.selectSmallPayments(head.Bridge, saved.Small[head.Id])
		}
		if err := r.watchHead(ctx, head, saved.SpendSearches); err != nil {
			return fmt.Errorf("watch bridge %d: %w", head.Id, err)
		}
	}
	return nil
}

// rewindToCuts goes back to where the history was cut. The peg has forgotten all that was reported above
// that, even if the same blocks are back.
func (r *round) rewindToCuts(ctx context.Context) error {
	if r.scan.Cuts == r.relay.Standing.Cuts {
		return nil
	}
	lowest, err := r.Host.LowestCut(ctx, r.relay.Id, r.scan.Cuts)
	if err != nil {
		return fmt.Errorf("list the cuts: %w", err)
	}
	if lowest < r.scan.Height {
		if err := r.moveTo(ctx, lowest); err != nil {
			return err
		}
		r.Log.Warn("the history was cut: reading it again", "above", lowest)
	}
	r.scan.Cuts = r.relay.Standing.Cuts
	return nil
}

// checkLastBlock starts again from the beginning if the last block read is no longer in the history.
func (r *round) checkLastBlock(ctx context.Context) error {
	hash, err := chainhash.NewHashFromStr(r.scan.Hash)
	if err != nil || r.scan.Hash == "" || r.scan.Height < r.relay.Checkpoint.Height {
		return r.startOver(ctx)
	}
	// A cut that takes several blocks lowers the tip before the relay counts the cut.
	if r.scan.Height <= r.relay.Tip.Height || r.relay.Standing.CuttingFor != 0 {
		if kept, err := follow.IsOnBestChain(ctx, r.Node, r.scan.Height, *hash); kept || err != nil {
			return err
		}
	}
	r.Log.Warn("the last block read is gone: reading the history again", "height", r.scan.Height)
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

// moveTo records the node's block at a height as the last block read.
func (r *round) moveTo(ctx context.Context, height uint32) error {
	hash, err := r.Node.BlockHash(ctx, height)
	if err != nil {
		return fmt.Errorf("read the source block at height %d: %w", height, err)
	}
	r.scan.Height, r.scan.Hash = height, hash.String()
	return nil
}

func (r *round) watchHead(ctx context.Context, head *watchlist.Head, searches map[string]uint32) error {
	r.watch.Add(head)
	for _, output := range head.Outputs {
		if head.Status == bridgetypes.BridgeRegistered && !output.Used && head.Registration.LeastOutput().LTE(math.NewInt(output.Value)) {
			r.scan.Reread[output.Height] = true
		}
		if err := r.watchForSpend(ctx, output, searches); err != nil {
			return err
		}
	}
	return nil
}
