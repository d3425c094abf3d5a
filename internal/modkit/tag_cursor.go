package modkit

import (
	"context"

	"cosmossdk.io/collections"
)

// maxSteps is how far a cursor walks to a number. Beyond that, a new iterator is cheaper.
const maxSteps = 8

// tagCursor moves one way through the numbers of the records with a tag. The caller closes it.
type tagCursor struct {
	index   TagIndex
	tag     string
	reverse bool

	entries *collections.KeySetIterator[tagKey]
	at      uint64
}

// seek returns the nearest record with the tag, from a number on. After it has found none, it must
// not be called again.
func (c *tagCursor) seek(ctx context.Context, from uint64) (number uint64, found bool, err error) {
	for c.entries == nil || c.lag(from) > 0 {
		if c.entries != nil && c.lag(from) <= maxSteps {
			c.entries.Next()
		} else if err := c.leap(ctx, from); err != nil {
			return 0, false, err
		}
		if !c.entries.Valid() {
			return 0, false, nil
		}
		key, err := c.entries.Key()
		if err != nil {
			return 0, false, err
		}
		c.at = key.K2()
	}
	return c.at, true, nil
}

// lag returns how far the cursor is short of a number.
func (c *tagCursor) lag(number uint64) uint64 {
	if c.reverse {
		return c.at - min(c.at, number)
	}
	return number - min(c.at, number)
}

func (c *tagCursor) leap(ctx context.Context, from uint64) error {
	c.close()
	within := collections.NewPrefixedPairRange[string, uint64](c.tag)
	if c.reverse {
		within = within.EndInclusive(from).Descending()
	} else {
		within = within.StartInclusive(from)
	}
	entries, err := c.index.entries.Iterate(ctx, within)
	if err == nil {
		c.entries = &entries
	}
	return err
}

func (c *tagCursor) close() {
	if c.entries != nil {
		_ = c.entries.Close() // nothing was written, so nothing can be lost
		c.entries = nil
	}
}
