package appdb

import (
	"github.com/cockroachdb/pebble"
	dbm "github.com/cosmos/cosmos-db"
)

type iterator struct {
	*pebble.Iterator
	start, end []byte
	step       func() bool
}

func (db database) Iterator(start, end []byte) (dbm.Iterator, error) {
	return db.iterate(start, end, false)
}

func (db database) ReverseIterator(start, end []byte) (dbm.Iterator, error) {
	return db.iterate(start, end, true)
}

// iterate takes a nil bound as none.
func (db database) iterate(start, end []byte, reverse bool) (dbm.Iterator, error) {
	if start != nil && len(start) == 0 || end != nil && len(end) == 0 {
		return nil, errEmptyKey
	}
	entries, err := db.pebble.NewIter(&pebble.IterOptions{LowerBound: start, UpperBound: end})
	if err != nil {
		return nil, err
	}
	first, step := entries.First, entries.Next
	if reverse {
		first, step = entries.Last, entries.Prev
	}
	first()
	return iterator{entries, start, end, step}, nil
}

func (i iterator) Domain() (start, end []byte) { return i.start, i.end }
func (i iterator) Next()                       { i.step() }
func (i iterator) Key() []byte                 { return keep(i.Iterator.Key()) }
func (i iterator) Value() []byte               { return keep(i.Iterator.Value()) }

// Valid is false after a read error, which can leave Pebble's iterator on an outdated value.
func (i iterator) Valid() bool { return i.Iterator.Valid() && i.Error() == nil }
