package operator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// lookBack is how long before the Operator's first start its fee address may have been paid.
	lookBack = 7 * 24 * time.Hour
	// spareKeys is how many keys it watches beyond those that it is about to use.
	spareKeys = 20
	// blocksPerSave bounds how much reading is lost if the process is killed.
	blocksPerSave = 2000
	// idleBlocksPerSave is how far the saved book may lag behind, over blocks that changed nothing in it.
	idleBlocksPerSave = 100
)

// readSource brings the coin book up to the node's tip.
func (r *round) readSource(ctx context.Context) error {
	if err := r.openBook(ctx); err != nil {
		return err
	}
	for {
		if err := errors.Join(r.readBlocks(ctx), r.saveBook()); err != nil {
			return fmt.Errorf("look for coins: %w", err)
		}
		if r.book.Next > r.node.Height {
			return nil
		}
		r.env.Log.Info("looking for coins", "height", r.book.Next, "tip", r.node.Height)
		// What is owed may have changed by the time it is done.
		if err := r.readHost(ctx); err != nil {
			return err
		}
	}
}

func (r *round) readBlocks(ctx context.Context) error {
	search, err := r.search()
	if err != nil {
		return err
	}
	if r.bridges.hasNewHeads {
		if err := r.book.UndoUnchecked(ctx, r.env.Node); err != nil {
			return err
		}
		r.bridges.hasNewHeads = false
	}
	if err := r.book.Read(ctx, r.env.Node, search, min(r.node.Height, r.book.Next+blocksPerSave)); err != nil {
		return err
	}
	// The relay was read before the bridges, so they are no older than its time.
	r.book.NoteChecked(r.relay.Now.Time, time.Now())
	return nil
}

// saveBook marks the heads whose coins have changed for review, and saves the book if it has changed enough.
func (r *round) saveBook() error {
	changes := r.book.TakeChanges()
	for key := range changes.Keys {
		r.bridges.markForReview(key)
	}
	if len(changes.Keys) == 0 && !changes.Payments && r.savedNext != 0 && r.book.Next < r.savedNext+idleBlocksPerSave {
		return nil
	}
	r.savedNext = 0
	err := r.bookFile.Save(r.book)
	if err == nil {
		r.savedNext = r.book.Next
	}
	return err
}

func (r *round) openBook(ctx context.Context) (err error) {
	if r.bookFile == nil {
		if r.bookFile, r.book, err = agent.OpenState[coinbook.Book](r.config.Dir, r.fileName("coins"), r.peg); err != nil {
			return err
		}
		// A book of format 1 knew no pool's head. It need not be read again unless there is one by now.
		if r.book.Unchecked == 0 && !r.bridges.hasNewHeads {
			r.book.Unchecked = r.book.Next
		}
	}
	// If another process has opened a head that the book did not search for, that head may have been paid, so
	// the book starts again.
	if r.keys.Used() >= r.book.Keys || r.config.ScanFrom != 0 && r.config.ScanFrom < r.book.From {
		start, err := r.scanStart(ctx)
		if err != nil {
			return fmt.Errorf("find the block to read from: %w", err)
		}
		r.book, r.savedNext = coinbook.New(start), 0
	}
	r.firstHeight.Store(new(r.book.From))
	return nil
}

// scanStart returns the height to read from. An Operator that has opened a bridge or a pool before cannot tell when
// it first started, but that cannot have been before the relay's checkpoint.
func (r *round) scanStart(ctx context.Context) (uint32, error) {
	if r.config.ScanFrom != 0 {
		return min(r.config.ScanFrom, r.node.Height), nil
	}
	pools, err := r.readPools(ctx, bridgetypes.PoolUnspecified)
	if err != nil {
		return 0, err
	}
	started := r.node.MedianTime
	if r.keys.Used() > 0 || len(pools) > 0 {
		started = r.relay.Checkpoint.MedianTime
	}
	// Blocks are no measure of time: a testnet can have several a second.
	start, err := r.env.Node.HeightBefore(ctx, started.Add(-lookBack), r.node.Height)
	return max(start, 1), err
}

func (r *round) search() (coinbook.Search, error) {
	search := r.searchForCoins()
	keys := r.keys.Used() + spareKeys
	for _, offer := range r.config.Offers {
		keys += offer.Count
	}
	if keys > r.book.Keys {
		r.book.Keys, r.savedNext = keys, 0
	}
	if _, err := r.keys.Key(r.book.Keys - 1); err != nil {
		return search, err
	}
	search.Open, search.Reserved = map[string]bridgetypes.Withdrawal{}, map[string]*bridgetypes.Bridge{}
	for _, w := range r.owed {
		search.Open[w.Id] = w
	}
	for _, bridge := range slices.Concat(oldestFirst(r.bridges.reserved), oldestFirst(r.bridges.lapsed)) {
		script, err := r.keys.network.AddressScript(bridge.Head)
		if err != nil {
			return search, err
		}
		search.Reserved[string(script)] = bridge
	}
	return search, nil
}

func (o *Operator) searchForCoins() coinbook.Search {
	return coinbook.Search{Network: o.keys.network, Peg: o.peg, Scripts: o.keys.scripts}
}
