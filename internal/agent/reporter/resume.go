package reporter

import (
	"context"
	"fmt"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/watchlist"
	"github.com/wowbridge/wowbridge/internal/source/follow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// resume brings the Reporter's state into line with the two chains as they are now.
func (r *round) resume(ctx context.Context) error {
	if err := r.openState(); err != nil {
		return err
	}
	if err := r.rewindToCuts(ctx); err != nil {
		return err
	}
	if err := r.checkLastBlock(ctx); err != nil {
		return err
	}
	r.heads.ForgetScans()
	if err := r.heads.Update(ctx, r.Host.Queries, func(head *watchlist.Head) error { return r.examine(ctx, head) }); err != nil {
		return err
	}
	r.justRead = map[wire.OutPoint]bool{}
	r.selectSmallPayments()
	return nil
}

// examine finds what a bridge's change leaves to do in the blocks that were read before it.
func (r *round) examine(ctx context.Context, head *watchlist.Head) error {
	if !countsOnlyLater(head.Bridge) {
		if head.Status == bridgetypes.BridgeRegistered || head.TakesLaterPayments() {
			for _, height := range r.scan.Early[head.Id] {
				r.scan.Reread[height] = true
			}
		}
		delete(r.scan.Early, head.Id)
	}
	if head.Status == bridgetypes.BridgeRegistered {
		for _, output := range head.Outputs {
			if !output.Used && head.Registration.LeastOutput().LTE(math.NewInt(output.Value)) {
				r.scan.Reread[output.Height] = true
			}
		}
	}
	if len(r.scan.Small[head.Id]) > 0 {
		r.newlySmall[head.Id] = true
	}

	outputs := head.Outputs
	if len(outputs) > 0 {
		if abandoned, err := r.isAbandoned(ctx, &head.Bridge); err != nil {
			return err
		} else if abandoned {
			outputs = nil
		}
	}
	if !r.config.OthersOnly || head.Operator != r.Sender.Address() {
		if err := r.waiting.update(head.Bridge, outputs); err != nil {
			return err
		}
	}
	return r.watchForSpends(ctx, head.Id, outputs)
}

// countsOnlyLater reports whether a payment that earns nothing now may count once the bridge's status has changed:
// as a lock after a registration, or as a later payment after a reservation has ended.
func countsOnlyLater(bridge bridgetypes.Bridge) bool {
	return bridge.Status == bridgetypes.BridgeOpen || bridge.Pool != nil && !bridge.TakesLaterPayments()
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
