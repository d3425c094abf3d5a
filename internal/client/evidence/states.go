package evidence

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// fetchBatch bounds the headers that are in memory at once.
const fetchBatch = 1000

// States returns the states of the node's best chain after base, up to the height last. It fails with
// ErrDiverged if base is not on that chain. It does not refuse a header for being dated in the future.
func (c *Chain) States(ctx context.Context, base nakamoto.State, last uint32) ([]nakamoto.State, error) {
	if err := c.checkReached(ctx, max(last, base.Height)); err != nil {
		return nil, err
	}
	if best, err := c.onBestChain(ctx, base); err != nil {
		return nil, err
	} else if !best {
		return nil, fmt.Errorf("%w: it does not have block %s at height %d", ErrDiverged, base.Hash, base.Height)
	}
	states, err := c.dropOrphans(ctx, c.steps.after(base, last))
	if err != nil {
		return nil, err
	}
	state := base
	if len(states) > 0 {
		state = states[len(states)-1]
	}
	for state.Height < last {
		headers, err := c.headers(ctx, state.Height+1, min(last, state.Height+fetchBatch))
		if err != nil {
			return nil, err
		}
		if headers[0].PrevBlock != state.Hash {
			return nil, fmt.Errorf("at height %d: %w", state.Height, rpc.ErrReorganised)
		}
		stepped, err := c.node.Network().Steps(state, headers, math.MaxInt64)
		for _, next := range stepped {
			c.steps.add(state, next)
			states, state = append(states, next), next
		}
		if err != nil {
			return nil, fmt.Errorf("%w: its header at height %d does not follow the state before it: %w", ErrDiverged, state.Height+1, err)
		}
	}
	return states, nil
}

func (c *Chain) onBestChain(ctx context.Context, state nakamoto.State) (bool, error) {
	hash, err := c.node.BlockHash(ctx, state.Height)
	if err != nil {
		return false, fmt.Errorf("read the source block at height %d: %w", state.Height, err)
	}
	return hash == state.Hash, nil
}

// dropOrphans shortens a run until it ends on the best chain. It may drop more states than necessary.
func (c *Chain) dropOrphans(ctx context.Context, states []nakamoto.State) ([]nakamoto.State, error) {
	for cut := 1; len(states) > 0; cut *= 2 {
		if best, err := c.onBestChain(ctx, states[len(states)-1]); best || err != nil {
			return states, err
		}
		states = states[:max(len(states)-cut, 0)]
	}
	return states, nil
}

// stepCache maps each state to the state that last followed it, which saves a download and a scrypt hash for
// each block. It has two halves. When the newer half is full, the older is dropped.
type stepCache struct {
	mu           sync.Mutex
	newer, older map[nakamoto.State]nakamoto.State
}

const stepsPerHalf = 1 << 16

func (c *stepCache) add(state, next nakamoto.State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.newer == nil || len(c.newer) >= stepsPerHalf {
		c.newer, c.older = map[nakamoto.State]nakamoto.State{}, c.newer
	}
	c.newer[state] = next
}

// after returns the remembered states that follow one, up to a height.
func (c *stepCache) after(state nakamoto.State, last uint32) (states []nakamoto.State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for state.Height < last {
		next, known := c.newer[state]
		if !known {
			next, known = c.older[state]
		}
		if !known {
			break
		}
		states, state = append(states, next), next
	}
	return states
}
