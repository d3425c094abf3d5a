// Package follow reads a source node's best chain block by block, and notices when a reorganisation
// replaces blocks that were read before.
package follow

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"golang.org/x/sync/errgroup"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// blocksPerFetcher bounds the blocks that are held in memory at once.
const blocksPerFetcher = 8

// ErrBehind means that the node's chain ends below a block that was read before. The node may only be
// catching up, so this does not show that the block was replaced.
var ErrBehind = errors.New("the source node is behind")

// IsOnBestChain reports whether the node still has a block at its height. It fails with [ErrBehind]
// if the node has no block there.
func IsOnBestChain(ctx context.Context, node *rpc.Client, height uint32, hash chainhash.Hash) (bool, error) {
	current, err := node.BlockHash(ctx, height)
	switch {
	case rpc.IsNotFound(err):
		return false, fmt.Errorf("%w block %d, which was read before", ErrBehind, height)
	case err != nil:
		return false, readError(height, err)
	}
	return current == hash, nil
}

// Cursor records how far a reader has come. Its JSON is part of the Operator's stored data.
//
// A reader calls [Cursor.Rewind], drops what it had learned from the heights from Next on, and then
// calls [Cursor.Read].
type Cursor struct {
	// Next is the height of the first block that is still to be read.
	Next uint32 `json:"next"`
	// Recent holds the hashes of the blocks just below Next, as far back as the cursor can rewind.
	Recent []chainhash.Hash `json:"recent"`
}

// After returns a cursor that has just read the node's block at a height.
func After(ctx context.Context, node *rpc.Client, height uint32) (Cursor, error) {
	hash, err := node.BlockHash(ctx, height)
	if err != nil {
		return Cursor{}, readError(height, err)
	}
	return Cursor{Next: height + 1, Recent: []chainhash.Hash{hash}}, nil
}

// Rewind steps back over the blocks that the node has replaced. If Recent is empty afterwards, the
// cursor has found no block in common with the node. After an error it keeps the steps that it has
// taken.
func (c *Cursor) Rewind(ctx context.Context, node *rpc.Client) error {
	for ; len(c.Recent) > 0; c.stepBack() {
		if kept, err := IsOnBestChain(ctx, node, c.Next-1, c.Recent[len(c.Recent)-1]); kept || err != nil {
			return err
		}
	}
	return nil
}

// DropAbove steps back over the blocks above the node's tip. A reader that loses nothing by reading
// them again calls it before Rewind, and so never waits for a node that is behind.
func (c *Cursor) DropAbove(tip uint32) {
	for len(c.Recent) > 0 && c.Next-1 > tip {
		c.stepBack()
	}
}

func (c *Cursor) stepBack() { c.Next, c.Recent = c.Next-1, c.Recent[:len(c.Recent)-1] }

// Keep forgets all but the last count hashes.
func (c *Cursor) Keep(count int) { c.Recent = c.Recent[max(len(c.Recent)-count, 0):] }

// Read passes each block up to the height last to visit, in order, with up to fetchers requests under
// way at once. It fails with [rpc.ErrReorganised] at a block that does not follow the one before.
// After any error the cursor stands just past the last block visited.
func (c *Cursor) Read(ctx context.Context, node *rpc.Client, last, fetchers uint32, visit func(height uint32, block *nakamoto.Block)) error {
	for c.Next <= last {
		blocks, err := fetch(ctx, node, c.Next, min(last-c.Next+1, fetchers*blocksPerFetcher), fetchers)
		for _, block := range blocks {
			if len(c.Recent) > 0 && block.Header.PrevBlock != c.Recent[len(c.Recent)-1] {
				return rpc.ErrReorganised
			}
			visit(c.Next, block)
			c.Next, c.Recent = c.Next+1, append(c.Recent, block.Header.BlockHash())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// fetch reads count blocks in parallel. With an error it still returns the blocks before the first
// one that is missing, so that a reader makes progress on a slow node.
func fetch(ctx context.Context, node *rpc.Client, first, count, fetchers uint32) ([]*nakamoto.Block, error) {
	blocks := make([]*nakamoto.Block, count)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(int(fetchers))
	for i := range count {
		group.Go(func() (err error) {
			if blocks[i], err = node.BlockAt(ctx, first+i); err != nil {
				return readError(first+i, err)
			}
			return nil
		})
	}
	err := group.Wait()
	if lacking := slices.Index(blocks, nil); lacking >= 0 {
		blocks = blocks[:lacking]
	}
	return blocks, err
}

func readError(height uint32, err error) error {
	return fmt.Errorf("read the source block at height %d: %w", height, err)
}
