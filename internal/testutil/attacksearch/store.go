package attacksearch

import (
	"bytes"
	"slices"

	"cosmossdk.io/store/rootmulti"
	storetypes "cosmossdk.io/store/types"

	"github.com/wowbridge/wowbridge/app"
)

// stores is the app's state in sorted slices that are never changed in place, so a branch of it costs
// next to nothing. The SDK's nested caches would take most of a game's time.
type stores struct {
	// The embedded interface is nil: the keepers call only the methods below.
	storetypes.MultiStore
	index  map[storetypes.StoreKey]int
	tables [][]*entry
	parent *stores
}

type entry struct{ key, value []byte }

// copyStores reads all that an app has committed.
func copyStores(a *app.App) *stores {
	s := &stores{index: map[storetypes.StoreKey]int{}}
	root, _ := a.CommitMultiStore().(*rootmulti.Store)
	for _, key := range root.StoreKeysByName() {
		var table []*entry
		all := root.GetKVStore(key).Iterator(nil, nil)
		for ; all.Valid(); all.Next() {
			table = append(table, &entry{all.Key(), all.Value()})
		}
		must(all.Close())
		s.index[key], s.tables = len(s.tables), append(s.tables, table)
	}
	return s
}

func (s *stores) branch() *stores {
	return &stores{index: s.index, tables: slices.Clone(s.tables), parent: s}
}

func (s *stores) CacheMultiStore() storetypes.CacheMultiStore { return s.branch() }

// Write replaces the parent's state, which must not have changed since the branch was made.
func (s *stores) Write() { copy(s.parent.tables, s.tables) }

func (s *stores) GetKVStore(key storetypes.StoreKey) storetypes.KVStore {
	return table{entries: &s.tables[s.index[key]]}
}

type table struct {
	storetypes.Store
	entries *[]*entry
}

func (t table) find(key []byte) (int, bool) {
	return slices.BinarySearchFunc(*t.entries, key, func(e *entry, key []byte) int { return bytes.Compare(e.key, key) })
}

func (t table) Get(key []byte) []byte {
	if i, found := t.find(key); found {
		return (*t.entries)[i].value
	}
	return nil
}

func (t table) Has(key []byte) bool {
	_, found := t.find(key)
	return found
}

func (t table) Set(key, value []byte) { t.replace(key, &entry{bytes.Clone(key), value}) }

func (t table) Delete(key []byte) { t.replace(key) }

func (t table) replace(key []byte, with ...*entry) {
	i, found := t.find(key)
	before, after := (*t.entries)[:i], (*t.entries)[i:]
	if found {
		after = after[1:]
	}
	*t.entries = slices.Concat(before, with, after)
}

func (t table) Iterator(start, end []byte) storetypes.Iterator {
	first, _ := t.find(start)
	last := len(*t.entries)
	if end != nil {
		last, _ = t.find(end)
	}
	return &iterator{start, end, (*t.entries)[first:max(first, last)]}
}

func (t table) ReverseIterator(start, end []byte) storetypes.Iterator {
	forward, _ := t.Iterator(start, end).(*iterator)
	forward.left = slices.Clone(forward.left)
	slices.Reverse(forward.left)
	return forward
}

type iterator struct {
	start, end []byte
	left       []*entry
}

func (i *iterator) Domain() (start, end []byte) { return i.start, i.end }
func (i *iterator) Valid() bool                 { return len(i.left) > 0 }
func (i *iterator) Next()                       { i.left = i.left[1:] }
func (i *iterator) Key() []byte                 { return i.left[0].key }
func (i *iterator) Value() []byte               { return i.left[0].value }
func (*iterator) Error() error                  { return nil }
func (*iterator) Close() error                  { return nil }
