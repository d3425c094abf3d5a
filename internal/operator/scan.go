package operator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/coinbook"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	// lookBack is how long before its first start the fee address may have been paid.
	lookBack = 7 * 24 * time.Hour
	// spareKeys is how many keys it watches beyond those that it is about to use.
	spareKeys = 20
	// blocksPerSave bounds how much reading a kill can waste.
	blocksPerSave = 2000
)

// readSource brings the coin book up to the node's tip.
func (r *round) readSource(ctx context.Context) error {
	if err := r.openBook(); err != nil {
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

func (r *round) openBook() (err error) {
	if r.bookFile == nil {
		if r.bookFile, r.book, err = agent.OpenState[coinbook.Book](r.config.Dir, r.fileName("coins"), r.peg); err != nil {
			return err
		}
	}
	// A head that the book was not searched for was opened by another process, and may have been paid.
	if r.keys.Used() >= r.book.Keys || r.config.ScanFrom != 0 && r.config.ScanFrom < r.book.From {
		r.book = coinbook.New(r.scanStart())
	}
	r.firstHeight.Store(new(r.book.From))
	return nil
}

// scanStart returns the height to read from. An Operator that has opened a bridge cannot tell when it
// first started, only that the relay was there by then.
func (r *round) scanStart() uint32 {
	if r.config.ScanFrom != 0 {
		return min(r.config.ScanFrom, r.node.Height)
	}
	start := r.node.Height
	if r.keys.Used() > 0 {
		start = r.relay.Checkpoint.Height
	}
	return max(start-min(start, uint32(lookBack/r.keys.network.BlockInterval())), 1)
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
