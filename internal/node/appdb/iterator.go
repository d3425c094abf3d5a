package appdb

import (
	"runtime"

	"github.com/cockroachdb/pebble"
	dbm "github.com/cosmos/cosmos-db"
)

// iterator is closed by the garbage collector if its user does not close it. The SDK abandons an iterator
// whenever gas runs out while opening it, so anyone could otherwise pin memory and files until a restart. Each
// method keeps the iterator alive, so that it is not collected during the call.
type iterator struct {
	entries    *pebble.Iterator
	start, end []byte
	step       func() bool
	cleanup    runtime.Cleanup
}

func (db *database) Iterator(start, end []byte) (dbm.Iterator, error) {
	return db.iterate(start, end, false)
}

func (db *database) ReverseIterator(start, end []byte) (dbm.Iterator, error) {
	return db.iterate(start, end, true)
}

// iterate opens an iterator. A nil start or end leaves that side unbounded.
func (db *database) iterate(start, end []byte, reverse bool) (dbm.Iterator, error) {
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
	opened := &iterator{entries: entries, start: start, end: end, step: step}
	opened.cleanup = runtime.AddCleanup(opened, db.closeDropped, entries)
	return opened, nil
}

func (db *database) closeDropped(entries *pebble.Iterator) {
	db.closing.Lock()
	defer db.closing.Unlock()
	if !db.closed {
		_ = entries.Close() // there is no caller to report an error to
	}
}

func (i *iterator) Domain() (start, end []byte) { return i.start, i.end }

// Valid is false after a read error, which can leave Pebble's iterator on an outdated value.
func (i *iterator) Valid() bool {
	defer runtime.KeepAlive(i)
	return i.entries.Valid() && i.entries.Error() == nil
}

func (i *iterator) Next() {
	defer runtime.KeepAlive(i)
	i.step()
}

func (i *iterator) Key() []byte {
	defer runtime.KeepAlive(i)
	return copyBytes(i.entries.Key())
}

func (i *iterator) Value() []byte {
	defer runtime.KeepAlive(i)
	return copyBytes(i.entries.Value())
}

func (i *iterator) Error() error {
	defer runtime.KeepAlive(i)
	return i.entries.Error()
}

func (i *iterator) Close() error {
	defer runtime.KeepAlive(i)
	i.cleanup.Stop()
	return i.entries.Close()
}
