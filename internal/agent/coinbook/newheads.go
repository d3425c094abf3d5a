package coinbook

import (
	"context"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
)

// A pool opens heads without its Operator, and the Operator's host node may lag. So a block can be read before the
// head that it pays is known. No block pays a head that was opened after the block was read, though. A block is
// therefore checked once the search has held all the heads of a later host block, and only the unchecked blocks are
// read again for a new head.

// readRun records that the book had read up to a block by some time.
type readRun struct {
	next uint32
	last chainhash.Hash
	at   time.Time
}

// UndoUnchecked steps back over the unchecked blocks, so that Read searches them for heads that are new.
func (b *Book) UndoUnchecked(ctx context.Context, node *rpc.Client) error {
	// A node that is behind could not give those blocks again.
	if err := b.undoOrphanedBlocks(ctx, node); err != nil {
		return err
	}
	return b.rewind(func() error {
		b.DropAbove(max(b.Unchecked, 1) - 1)
		return nil
	})
}

// NoteChecked follows a Read whose search held every head that the host had at hostTime. now is the present time.
func (b *Book) NoteChecked(hostTime, now time.Time) {
	run := b.lastRun
	if !hostTime.After(run.at) {
		return
	}
	if i := len(b.Recent) - 1 - (int(b.Next) - int(run.next)); i >= 0 && i < len(b.Recent) && b.Recent[i] == run.last {
		b.Unchecked = run.next
	}
	b.lastRun = readRun{}
	if b.Unchecked < b.Next && len(b.Recent) > 0 {
		b.lastRun = readRun{next: b.Next, last: b.Recent[len(b.Recent)-1], at: now}
	}
}
