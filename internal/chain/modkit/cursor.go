package modkit

import (
	"context"
	"fmt"

	"cosmossdk.io/collections"
)

// maxSteps is how many entries a cursor steps over to reach a number. Beyond that, a new iterator is cheaper.
const maxSteps = 8

// cursor moves one way through entries that are ordered by a number. The caller closes it.
type cursor[K, V any] struct {
	// open returns an iterator over the entries from a number on.
	open     func(from uint64) (collections.Iterator[K, V], error)
	numberOf func(K) uint64
	reverse  bool

	entries *collections.Iterator[K, V]
	at      uint64
}

// recordCursor goes through numbered records.
func recordCursor[V any](ctx context.Context, records collections.Map[uint64, V], reverse bool) *cursor[uint64, V] {
	return &cursor[uint64, V]{
		reverse:  reverse,
		numberOf: func(number uint64) uint64 { return number },
		open: func(from uint64) (collections.Iterator[uint64, V], error) {
			if reverse {
				return records.Iterate(ctx, new(collections.Range[uint64]).EndInclusive(from).Descending())
			}
			return records.Iterate(ctx, new(collections.Range[uint64]).StartInclusive(from))
		},
	}
}

// seek moves to the nearest entry from a number on, and returns its number. After it has found none,
// it must not be called again.
func (c *cursor[K, V]) seek(from uint64) (number uint64, found bool, err error) {
	for c.entries == nil || c.distanceTo(from) > 0 {
		if c.entries != nil && c.distanceTo(from) <= maxSteps {
			c.entries.Next()
		} else if err := c.reopen(from); err != nil {
			return 0, false, err
		}
		if !c.entries.Valid() {
			return 0, false, nil
		}
		key, err := c.entries.Key()
		if err != nil {
			return 0, false, err
		}
		c.at = c.numberOf(key)
	}
	return c.at, true, nil
}

// get moves to the entry with that number, which must exist, and returns its value.
func (c *cursor[K, V]) get(number uint64) (value V, err error) {
	at, found, err := c.seek(number)
	if err != nil {
		return value, err
	}
	if !found || at != number {
		return value, fmt.Errorf("%w: number %d", collections.ErrNotFound, number)
	}
	return c.entries.Value()
}

// distanceTo returns how far the cursor has yet to move to reach a number, or zero if it is there or past it.
func (c *cursor[K, V]) distanceTo(number uint64) uint64 {
	if c.reverse {
		return c.at - min(c.at, number)
	}
	return number - min(c.at, number)
}

// reopen replaces the iterator with one that starts at a number.
func (c *cursor[K, V]) reopen(from uint64) error {
	c.close()
	entries, err := c.open(from)
	if err == nil {
		c.entries = &entries
	}
	return err
}

func (c *cursor[K, V]) close() {
	if c.entries != nil {
		_ = c.entries.Close() // nothing was written, so nothing can be lost
		c.entries = nil
	}
}
