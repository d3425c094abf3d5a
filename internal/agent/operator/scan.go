package operator

import (
	"context"
	"errors"
	"fmt"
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
)

// readSource brings the coin book up to the node's tip.
func (r *round) readSource(ctx context.Context) error {
	if err := r.openBook(ctx); err != nil {
		return err
	}
	search, err := r.search()
	if err != nil {
		return err
	}
	for {
		last := min(r.node.Height, r.book.Next+blocksPerSave)
		if err := errors.Join(r.book.Read(ctx, r.env.Node, search, last), r.bookFile.Save(r.book)); err != nil {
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

func (r *round) openBook(ctx context.Context) (err error) {
	if r.bookFile == nil {
		if r.bookFile, r.book, err = agent.OpenState[coinbook.Book](r.config.Dir, r.fileName("coins"), r.peg); err != nil {
			return err
		}
	}
	// If another process has opened a head that the book did not search for, that head may have been paid, so
	// the book starts again.
	if r.keys.Used() >= r.book.Keys || r.config.ScanFrom != 0 && r.config.ScanFrom < r.book.From {
		start, err := r.scanStart(ctx)
		if err != nil {
			return fmt.Errorf("find the block to read from: %w", err)
		}
		r.book = coinbook.New(start)
	}
	r.firstHeight.Store(new(r.book.From))
	return nil
}

// scanStart returns the height to read from. An Operator that has opened a bridge before cannot tell when it first
// started, but that cannot have been before the relay's checkpoint.
func (r *round) scanStart(ctx context.Context) (uint32, error) {
	if r.config.ScanFrom != 0 {
		return min(r.config.ScanFrom, r.node.Height), nil
	}
	started := r.node.MedianTime
	if r.keys.Used() > 0 {
		started = r.relay.Checkpoint.MedianTime
	}
	// Blocks are no measure of time: a testnet can have several a second.
	start, err := r.env.Node.HeightBefore(ctx, started.Add(-lookBack), r.node.Height)
	return max(start, 1), err
}

func (r *round) search() (coinbook.Search, error) {
	search := coinbook.Search{Network: r.keys.network, Peg: r.peg, Scripts: map[string]uint32{}, Open: map[string]bridgetypes.Withdrawal{}}
	keys := r.keys.Used() + spareKeys
	for _, offer := range r.config.Offers {
		keys += offer.Count
	}
	r.book.Keys = max(r.book.Keys, keys)
	for number := range r.book.Keys {
		key, err := r.keys.Key(number)
		if err != nil {
			return search, err
		}
		search.Scripts[string(key.Script())] = number
	}
	for _, w := range r.owed {
		search.Open[w.Id] = w
	}
	return search, nil
}
