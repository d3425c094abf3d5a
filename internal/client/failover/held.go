package failover

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// heldDepth is how far below the tip answers are checked: about a week of Dogecoin's blocks.
const heldDepth = 10_000

// hold is the tip that a round's node has shown.
type hold struct {
	// broken is told when the node departs from that tip's chain.
	broken func(error)

	mu  sync.Mutex
	tip block
}

type holdKey struct{}

func withHold(ctx context.Context, tip block, broken func(error)) context.Context {
	return context.WithValue(ctx, holdKey{}, &hold{tip: tip, broken: broken})
}

func (h *hold) contradicted(height uint32) error {
	err := fmt.Errorf("%w: its answer for height %d does not fit block %s, which it gave as its tip", rpc.ErrReorganised, height, h.tip.hash)
	h.broken(err)
	return err
}

// heldNode is a [evidence.Node] whose answers in a round all fit one chain. Without it, a node could show
// the best chain to the survey and hide that chain from the watcher.
type heldNode struct {
	*rpc.Client
	// chain is that of Client, with no hold.
	chain *evidence.Chain

	mu sync.Mutex
	// parents maps a block's hash to its parent's. A header proves that, whichever node gave it.
	parents map[chainhash.Hash]chainhash.Hash
}

// BlockCount moves the hold up to the node's tip, once the new headers are checked.
func (n *heldNode) BlockCount(ctx context.Context) (uint32, error) {
	h, held := ctx.Value(holdKey{}).(*hold)
	if !held {
		return n.Client.BlockCount(ctx)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	count, err := n.Client.BlockCount(ctx)
	switch {
	case err != nil || count == h.tip.height:
		return count, err
	case count < h.tip.height:
		return 0, h.contradicted(count)
	}
	base, err := n.chain.Checkpoint(ctx, h.tip.height)
	if err == nil && base.Hash != h.tip.hash {
		return 0, h.contradicted(base.Height)
	}
	var states []nakamoto.State
	if err == nil {
		states, err = n.chain.States(ctx, base, count)
	}
	if err != nil {
		// Callers would take ErrDiverged or ErrBehind for a fact about the chain.
		if isAny(err, evidence.ErrDiverged, evidence.ErrBehind, nakamoto.ErrCheckpoint) {
			err = h.contradicted(count)
		}
		return 0, err
	}
	h.tip = block{count, states[len(states)-1].Hash}
	return count, nil
}

// BlockHash implements [evidence.Node].
func (n *heldNode) BlockHash(ctx context.Context, height uint32) (chainhash.Hash, error) {
	hash, err := n.Client.BlockHash(ctx, height)
	if err != nil {
		return hash, err
	}
	return hash, n.check(ctx, block{height, hash})
}

// Headers implements [evidence.Node]. Each header names the one before, so checking the last checks all.
func (n *heldNode) Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	headers, err := n.Client.Headers(ctx, from, to)
	if err != nil {
		return nil, err
	}
	// No hash covers an AuxPoW, and a spoiled one would make evidence that the host refuses.
	if first := slices.IndexFunc(headers, func(h *nakamoto.Header) bool { return h.AuxPoW != nil }); first >= 0 {
		if _, err := n.Network().NewRun(from+uint32(first)).AddAll(headers[first:], math.MaxInt64); err != nil {
			return nil, fmt.Errorf("%w: the headers from height %d: %w", rpc.ErrBadReply, from, err)
		}
	}
	return headers, n.check(ctx, block{to, headers[len(headers)-1].BlockHash()})
}

// check follows the headers down from the held tip, and fails unless they lead to the block.
func (n *heldNode) check(ctx context.Context, given block) error {
	h, held := ctx.Value(holdKey{}).(*hold)
	if !held {
		return nil
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if given.height+heldDepth < h.tip.height {
		return nil
	}
	at := n.descend(h.tip, given.height, nil)
	// A new tip is mostly a block or two above what is known, so the reads start small.
	for size := uint32(8); at.height > given.height; size = min(4*size, blocksPerShowing) {
		headers, err := n.Client.Headers(ctx, at.height-min(size, at.height-given.height)+1, at.height)
		if err != nil {
			return err
		}
		if headers[len(headers)-1].BlockHash() != at.hash {
			return h.contradicted(at.height)
		}
		at = n.descend(at, given.height, headers)
	}
	if at != given {
		return h.contradicted(given.height)
	}
	return nil
}

// descend learns some headers, and goes from a block down towards a height for as long as it knows the way.
func (n *heldNode) descend(from block, height uint32, headers []*nakamoto.Header) block {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.parents == nil || len(n.parents) > 4*heldDepth {
		n.parents = map[chainhash.Hash]chainhash.Hash{}
	}
	for _, header := range headers {
		n.parents[header.BlockHash()] = header.PrevBlock
	}
	for from.height > height {
		parent, known := n.parents[from.hash]
		if !known {
			break
		}
		from = block{from.height - 1, parent}
	}
	return from
}
