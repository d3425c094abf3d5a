// Package querystore keeps a query on the state of one block while later ones are committed.
//
// Queries run concurrently with consensus. IAVL answers a query for the latest block from an index that a
// commit overwrites before it raises the latest version, so a read in between sees the next block's records. A
// commit may also prune the block that a query is reading, and IAVL would then end an iteration early, with no
// error.
package querystore

import (
	"fmt"
	"sync"

	"cosmossdk.io/store/cachemulti"
	"cosmossdk.io/store/iavl"
	"cosmossdk.io/store/rootmulti"
	storetypes "cosmossdk.io/store/types"
)

// Guard returns the stores that queries read. Whoever commits must hold the lock for writing. Each read takes
// the lock separately, so that a long query does not hold up consensus.
func Guard(stores storetypes.CommitMultiStore, commit *sync.RWMutex) storetypes.MultiStore {
	return versions{stores.(*rootmulti.Store), commit}
}

type versions struct {
	*rootmulti.Store
	commit *sync.RWMutex
}

func (v versions) LatestVersion() int64 {
	v.commit.RLock()
	defer v.commit.RUnlock()
	return v.Store.LatestVersion()
}

// CacheMultiStoreWithVersion puts a cache above the guarded stores, so what a simulation writes takes no lock.
func (v versions) CacheMultiStoreWithVersion(version int64) (storetypes.CacheMultiStore, error) {
	v.commit.RLock()
	defer v.commit.RUnlock()
	stores, err := v.Store.CacheMultiStoreWithVersion(version)
	if err != nil {
		return nil, err
	}
	guarded := map[storetypes.StoreKey]storetypes.CacheWrapper{}
	for _, key := range v.StoreKeysByName() {
		tree, _ := v.GetCommitKVStore(key).(*iavl.Store)
		guarded[key] = store{stores.GetKVStore(key), &reader{v.commit, tree, version}}
	}
	return cachemulti.NewFromKVStore(nil, guarded, nil, nil, nil), nil
}

// reader reads one version of one store.
type reader struct {
	commit *sync.RWMutex
	// tree is nil for a store that keeps no versions.
	tree    *iavl.Store
	version int64
}

// lock panics if the version has been pruned, because a store has no other way to fail. The SDK turns the panic
// into the query's error.
func (r *reader) lock() {
	r.commit.RLock()
	if r.tree != nil && !r.tree.VersionExists(r.version) {
		r.commit.RUnlock()
		panic(fmt.Errorf("the state of block %d was pruned while the query ran: ask for a later block, or ask a node that keeps more", r.version))
	}
}

func (r *reader) unlock() { r.commit.RUnlock() }

type store struct {
	storetypes.KVStore
	*reader
}

func (s store) Get(key []byte) []byte {
	s.lock()
	defer s.unlock()
	return s.KVStore.Get(key)
}

func (s store) Has(key []byte) bool { return s.Get(key) != nil }

func (s store) Iterator(start, end []byte) storetypes.Iterator {
	s.lock()
	defer s.unlock()
	return iterator{s.KVStore.Iterator(start, end), s.reader}
}

func (s store) ReverseIterator(start, end []byte) storetypes.Iterator {
	s.lock()
	defer s.unlock()
	return iterator{s.KVStore.ReverseIterator(start, end), s.reader}
}

type iterator struct {
	storetypes.Iterator
	*reader
}

func (i iterator) Next() {
	i.lock()
	defer i.unlock()
	i.Iterator.Next()
}
