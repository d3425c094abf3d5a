package failover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const (
	// timeoutsPerClaim is the total time that a node gets to show its chain in one comparison, as a multiple of
	// the timeout.
	timeoutsPerClaim = 3
	headersPerFetch  = 250
)

var errTooSlow = errors.New("it takes too long")

// claim is what a node says of its chain in one health check. Only the headers that it shows count as work.
type claim struct {
	index int
	node  *sourceNode
	tip   block
	// floor is the height of the relay's checkpoint, which every node has.
	floor uint32
	// hashes holds the block hashes that the node has given, by height. The headers that it shows must agree
	// with them.
	hashes map[uint32]chainhash.Hash
	// shown is the last state that was verified. Its work is counted from the last block that the two compared
	// nodes share.
	shown          nakamoto.State
	allowed, spent time.Duration
	// err is the node's first failure, after which it is asked nothing.
	err error
}

func newClaim(index int, node *sourceNode, tip block, checkpoint nakamoto.State, allowed time.Duration) *claim {
	c := &claim{index: index, node: node, tip: tip, floor: checkpoint.Height, allowed: allowed, hashes: map[uint32]chainhash.Hash{}}
	c.hashes[tip.height], c.hashes[c.floor] = tip.hash, checkpoint.Hash
	return c
}

// heaviest returns the claims that are verified to have the most work. It sets err on each claim whose node
// fails.
func heaviest(ctx context.Context, claims []*claim) (best []*claim) {
	for _, c := range claims {
		if len(best) == 0 {
			best = append(best, c)
			continue
		}
		switch order := compare(ctx, c, best[0]); {
		case best[0].err != nil:
			// Whatever lost to it has to be compared again.
			return heaviest(ctx, slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool { return c.err != nil }))
		case c.err != nil:
		case order > 0:
			best = []*claim{c}
		case order == 0:
			best = append(best, c)
		}
	}
	return best
}

// compare orders two chains by their work since they forked, unless either node fails. Only the side with less
// verified work is asked for more headers, so a lying node cannot cause much more checking than it has real
// work for.
func compare(ctx context.Context, a, b *claim) int {
	if a.tip == b.tip {
		return 0
	}
	a.spent, b.spent = 0, 0
	fork := lastShared(ctx, a, b)
	if a.err != nil {
		return 0
	}
	b.ask(ctx, func(ctx context.Context) (err error) {
		if b.shown, err = b.node.chain.Checkpoint(ctx, fork); err != nil {
			return err
		}
		return b.agrees(b.shown)
	})
	for a.shown = b.shown; a.err == nil && b.err == nil; {
		switch order := a.shown.Work().Cmp(b.shown.Work()); {
		case order <= 0 && a.shown.Height < a.tip.height:
			a.verifyMore(ctx)
		case order >= 0 && b.shown.Height < b.tip.height:
			b.verifyMore(ctx)
		default:
			return order
		}
	}
	return 0
}

// lastShared returns the last height at which two nodes give the same hash.
func lastShared(ctx context.Context, a, b *claim) uint32 {
	differ := func(height uint32) bool { return a.hashAt(ctx, height) != b.hashAt(ctx, height) }
	top := min(a.tip.height, b.tip.height)
	if !differ(top) {
		return top
	}
	return a.floor + uint32(sort.Search(int(top-a.floor), func(i int) bool { return differ(a.floor + 1 + uint32(i)) }))
}

func (c *claim) hashAt(ctx context.Context, height uint32) chainhash.Hash {
	if _, given := c.hashes[height]; !given {
		c.ask(ctx, func(ctx context.Context) (err error) {
			c.hashes[height], err = c.node.client.BlockHash(ctx, height)
			return err
		})
	}
	return c.hashes[height]
}

func (c *claim) verifyMore(ctx context.Context) {
	c.ask(ctx, func(ctx context.Context) error {
		states, err := c.node.chain.States(ctx, c.shown, c.shown.Height+min(c.tip.height-c.shown.Height, headersPerFetch))
		if err != nil {
			return err
		}
		c.shown = states[len(states)-1]
		return c.agrees(states...)
	})
}

func (c *claim) agrees(states ...nakamoto.State) error {
	for _, state := range states {
		if hash, given := c.hashes[state.Height]; given && hash != state.Hash {
			return fmt.Errorf("it gave both %s and %s for height %d", hash, state.Hash, state.Height)
		}
	}
	return nil
}

// ask runs a request in the time that the node has left.
func (c *claim) ask(ctx context.Context, request func(context.Context) error) {
	if c.err != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, c.allowed-c.spent)
	defer cancel()
	start := time.Now()
	c.err = request(ctx)
	if c.err != nil && ctx.Err() != nil {
		c.err = errTooSlow
	}
	c.spent += time.Since(start)
}
