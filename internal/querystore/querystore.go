// Package querystore keeps a query on the state of one block while the next is committed.
//
// gRPC queries run beside consensus. IAVL answers those for the latest block from an index that a commit
// overwrites before it raises the latest version, so a read in between sees the next block's records.
package querystore

import (
	"sync"

	storetypes "cosmossdk.io/store/types"
)

// Guard returns the stores for queries. Whoever commits must hold the lock for writing. Each read takes
// it anew, so that a long query does not hold up consensus.
func Guard(stores storetypes.MultiStore, commit *sync.RWMutex) storetypes.MultiStore {
	return versions{stores, commit}
}

type versions struct {
	storetypes.MultiStore
	commit *sync.RWMutex
}

func (v versions) LatestVersion() int64 {
	v.commit.RLock()
	defer v.commit.RUnlock()
	return v.MultiStore.LatestVersion()
}

func (v versions) CacheMultiStoreWithVersion(version int64) (storetypes.CacheMultiStore, error) {
	v.commit.RLock()
	defer v.commit.RUnlock()
	stores, err := v.MultiStore.CacheMultiStoreWithVersion(version)
	if err != nil {
		return nil, err
	}
	return branch{stores, v.commit}, nil
}

// cached names the embedded field of a branch, which has a method called CacheMultiStore.
type cached = storetypes.CacheMultiStore

type branch struct {
	cached
	commit *sync.RWMutex
}

func (b branch) CacheMultiStore() storetypes.CacheMultiStore {
	return branch{b.cached.CacheMultiStore(), b.commit}
}

func (b branch) GetKVStore(key storetypes.StoreKey) storetypes.KVStore {
	return store{b.cached.GetKVStore(key), b.commit}
}

// store needs no lock to move an iterator, which reads the database as it was when opened.
type store struct {
	storetypes.KVStore
	commit *sync.RWMutex
}

func (s store) Get(key []byte) []byte {
	s.commit.RLock()
	defer s.commit.RUnlock()
	return s.KVStore.Get(key)
}

func (s store) Has(key []byte) bool {
	s.commit.RLock()
	defer s.commit.RUnlock()
	return s.KVStore.Has(key)
}

func (s store) Iterator(start, end []byte) storetypes.Iterator {
	s.commit.RLock()
	defer s.commit.RUnlock()
	return s.KVStore.Iterator(start, end)
}

func (s store) ReverseIterator(start, end []byte) storetypes.Iterator {
	s.commit.RLock()
	defer s.commit.RUnlock()
	return s.KVStore.ReverseIterator(start, end)
}
