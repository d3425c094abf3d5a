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

// pinDepth is how far below the tip a node's answers are checked. It is about a week of Dogecoin's blocks.
const pinDepth = 10_000

// pin is the tip for which a round's node was chosen. The node's answers in that round must fit the chain that
// ends there.
type pin struct {
	// broken is called when an answer does not fit that chain.
	broken func(error)

	mu  sync.Mutex
	tip block
}

type pinKey struct{}

func withPin(ctx context.Context, tip block, broken func(error)) context.Context {
	return context.WithValue(ctx, pinKey{}, &pin{tip: tip, broken: broken})
}

func (p *pin) contradicted(height uint32) error {
	err := fmt.Errorf("%w: its answer for height %d does not fit block %s, which it gave as its tip", rpc.ErrReorganised, height, p.tip.hash)
	p.broken(err)
	return err
}

// pinnedNode is an [evidence.Node] whose answers in a round all fit one chain. Without it, a node could show
// the best chain to the health check and then hide that chain from the watcher.
type pinnedNode struct {
	*rpc.Client
	// chain reads from Client directly, without checking against the pin.
	chain *evidence.Chain

	mu sync.Mutex
	// parents maps a block's hash to its parent's. A header proves that, whichever node gave it.
	parents map[chainhash.Hash]chainhash.Hash
}

// BlockCount implements [evidence.Node]. It checks any new headers and then moves the pin up to the node's tip.
func (n *pinnedNode) BlockCount(ctx context.Context) (uint32, error) {
	p, pinned := ctx.Value(pinKey{}).(*pin)
	if !pinned {
		return n.Client.BlockCount(ctx)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	count, err := n.Client.BlockCount(ctx)
	switch {
	case err != nil || count == p.tip.height:
		return count, err
	case count < p.tip.height:
		return 0, p.contradicted(count)
	}
	base, err := n.chain.Checkpoint(ctx, p.tip.height)
	if err == nil && base.Hash != p.tip.hash {
		return 0, p.contradicted(base.Height)
	}
	var states []nakamoto.State
	if err == nil {
		states, err = n.chain.States(ctx, base, count)
	}
	if err != nil {
		// Callers would mistake ErrDiverged or ErrBehind for a fact about the chain, when it is a fault of this
		// node.
		if isAny(err, evidence.ErrDiverged, evidence.ErrBehind, nakamoto.ErrCheckpoint) {
			err = p.contradicted(count)
		}
		return 0, err
	}
	p.tip = block{count, states[len(states)-1].Hash}
	return count, nil
}

// BlockHash implements [evidence.Node].
func (n *pinnedNode) BlockHash(ctx context.Context, height uint32) (chainhash.Hash, error) {
	hash, err := n.Client.BlockHash(ctx, height)
	if err != nil {
		return hash, err
	}
	return hash, n.check(ctx, block{height, hash})
}

// Headers implements [evidence.Node]. Each header names the one before, so checking the last checks all.
func (n *pinnedNode) Headers(ctx context.Context, from, to uint32) ([]*nakamoto.Header, error) {
	headers, err := n.Client.Headers(ctx, from, to)
	if err != nil {
		return nil, err
	}
	// No hash covers an AuxPoW, and a corrupted one would give evidence that the host refuses.
	if first := slices.IndexFunc(headers, func(h *nakamoto.Header) bool { return h.AuxPoW != nil }); first >= 0 {
		if _, err := n.Network().NewRun(from+uint32(first)).AddAll(headers[first:], math.MaxInt64); err != nil {
			return nil, fmt.Errorf("%w: the headers from height %d: %w", rpc.ErrBadReply, from, err)
		}
	}
	return headers, n.check(ctx, block{to, headers[len(headers)-1].BlockHash()})
}

// check follows the headers down from the pinned tip, and fails unless they lead to the given block.
func (n *pinnedNode) check(ctx context.Context, given block) error {
	p, pinned := ctx.Value(pinKey{}).(*pin)
	if !pinned {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if given.height+pinDepth < p.tip.height {
		return nil
	}
	at := n.descend(p.tip, given.height, nil)
	// A new tip is mostly a block or two above what is known, so the reads start small.
	for size := uint32(8); at.height > given.height; size = min(4*size, headersPerFetch) {
		headers, err := n.Client.Headers(ctx, at.height-min(size, at.height-given.height)+1, at.height)
		if err != nil {
			return err
		}
		if headers[len(headers)-1].BlockHash() != at.hash {
			return p.contradicted(at.height)
		}
		at = n.descend(at, given.height, headers)
	}
	if at != given {
		return p.contradicted(given.height)
	}
	return nil
}

// descend records the parents of the headers. It then walks from a block down towards a height, for as long as
// it knows each parent.
func (n *pinnedNode) descend(from block, height uint32, headers []*nakamoto.Header) block {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.parents == nil || len(n.parents) > 4*pinDepth {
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
