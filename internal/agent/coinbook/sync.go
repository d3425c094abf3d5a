package coinbook

import (
	"context"
	"time"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// fetchers is how many blocks are requested at once. It leaves one of the node's four RPC workers free.
const fetchers = 3

// Read brings the book onto the node's best chain, and reads new blocks up to the height last. After an error the
// book is still consistent, and holds the blocks read so far.
func (b *Book) Read(ctx context.Context, node *rpc.Client, search Search, last uint32) error {
	if err := b.undoOrphanedBlocks(ctx, node); err != nil {
		return err
	}
	var lastTime time.Time
	err := b.Cursor.Read(ctx, node, last, fetchers, func(height uint32, block *nakamoto.Block) {
		b.add(search, height, block)
		lastTime = block.Header.Timestamp
	})
	if !lastTime.IsZero() {
		b.prune(search, lastTime)
	}
	return err
}

// undoOrphanedBlocks undoes the blocks that the node has replaced. If it cannot undo them all, it empties the book
// so that it is read again. If the node is merely behind, it fails and the next round tries again.
func (b *Book) undoOrphanedBlocks(ctx context.Context, node *rpc.Client) error {
	return b.rewind(func() error { return b.Rewind(ctx, node) })
}

// rewind has the cursor step back, and undoes the blocks that it steps over.
func (b *Book) rewind(stepBack func() error) error {
	before := b.Next
	err := stepBack()
	if err == nil && len(b.Recent) == 0 {
		b.Next = b.From
	}
	if b.Next < before {
		b.undoRewound()
	}
	return err
}
