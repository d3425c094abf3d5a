package app

import (
	"context"

	corestore "cosmossdk.io/core/store"
	"cosmossdk.io/store/prefix"
	"github.com/cosmos/cosmos-sdk/runtime"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
)

// mintStore keeps the two records of x/mint under a prefix of another module's store. A store of its own would
// change the app hash of an earlier release's home as soon as a rollback opened it, and break its snapshots.
type mintStore struct{ host corestore.KVStoreService }

func (s mintStore) OpenKVStore(ctx context.Context) corestore.KVStore {
	return prefixedStore{prefix.NewStore(runtime.KVStoreAdapter(s.host.OpenKVStore(ctx)), []byte(minttypes.StoreKey+"/"))}
}

// prefixedStore gives a prefix.Store the methods of a corestore.KVStore, which return errors.
type prefixedStore struct{ store prefix.Store }

func (s prefixedStore) Get(key []byte) ([]byte, error) { return s.store.Get(key), nil }
func (s prefixedStore) Has(key []byte) (bool, error)   { return s.store.Has(key), nil }

func (s prefixedStore) Set(key, value []byte) error {
	s.store.Set(key, value)
	return nil
}

func (s prefixedStore) Delete(key []byte) error {
	s.store.Delete(key)
	return nil
}

func (s prefixedStore) Iterator(start, end []byte) (corestore.Iterator, error) {
	return s.store.Iterator(start, end), nil
}

func (s prefixedStore) ReverseIterator(start, end []byte) (corestore.Iterator, error) {
	return s.store.ReverseIterator(start, end), nil
}
