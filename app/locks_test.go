package app_test

import (
	"bytes"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cosmossdk.io/store"
	storetypes "cosmossdk.io/store/types"
	dbm "github.com/cosmos/cosmos-db"
	"github.com/cosmos/cosmos-sdk/baseapp"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/appdb"
	"github.com/wowbridge/wowbridge/internal/testutil/testapp"
)

// watchedDB calls written after each batch, and so in the middle of a commit.
type watchedDB struct {
	dbm.DB
	written func()
}

func (db *watchedDB) NewBatchWithSize(size int) dbm.Batch {
	return watchedBatch{db.DB.NewBatchWithSize(size), db}
}

type watchedBatch struct {
	dbm.Batch
	db *watchedDB
}

func (b watchedBatch) Write() error {
	defer b.db.written()
	return b.Batch.Write()
}

func TestAQueryDuringACommitSeesOnlyItsOwnBlock(t *testing.T) {
	t.Parallel()
	disk, err := appdb.Open(t.TempDir())
	require.NoError(t, err)
	db := &watchedDB{DB: disk, written: func() {}}
	chain := testapp.New(t, testapp.WithDatabase(db), testapp.WithBaseApp(baseapp.SetIAVLDisableFastNode(false)))
	t.Cleanup(func() { require.NoError(t, chain.App.Close()) })
	bank := chain.App.StoreKey(banktypes.StoreKey)
	removed, added := []byte("\xffremoved"), []byte("\xffadded")
	chain.Write(func(ctx sdk.Context) { ctx.KVStore(bank).Set(removed, []byte{1}) })

	startsAtRemoved := func(entries dbm.Iterator) bool {
		defer entries.Close()
		return bytes.Equal(entries.Key(), removed)
	}
	reads := map[string]func(storetypes.KVStore) bool{
		"get":     func(s storetypes.KVStore) bool { return s.Get(removed) != nil },
		"has":     func(s storetypes.KVStore) bool { return s.Has(removed) },
		"forward": func(s storetypes.KVStore) bool { return startsAtRemoved(s.Iterator(added, nil)) },
		"reverse": func(s storetypes.KVStore) bool { return startsAtRemoved(s.ReverseIterator(nil, nil)) },
	}
	height, asked := chain.Height(), 0
	var queries sync.WaitGroup
	db.written = func() {
		asked++
		for name, seesRemoved := range reads {
			queries.Go(func() {
				ctx, err := chain.App.CreateQueryContext(height, false)
				if assert.NoError(t, err) {
					branched, _ := ctx.CacheContext()
					assert.True(t, seesRemoved(branched.KVStore(bank)), name)
				}
			})
		}
		time.Sleep(20 * time.Millisecond) // for a query that does not wait to go wrong in
	}
	chain.Write(func(ctx sdk.Context) {
		ctx.KVStore(bank).Delete(removed)
		ctx.KVStore(bank).Set(added, []byte{2})
		for i := range uint64(1000) { // enough that IAVL writes in several batches
			ctx.KVStore(bank).Set(append([]byte{0xfe}, sdk.Uint64ToBigEndian(i)...), make([]byte, 500))
		}
	})
	queries.Wait()
	require.Positive(t, asked)
}

// watchedCache is a node's cache between blocks. It calls missed after it has read a value from the
// store, and before it keeps that.
type watchedCache struct {
	storetypes.MultiStorePersistentCache
	missed func(key []byte)
}

func (c watchedCache) GetStoreCache(key storetypes.StoreKey, behind storetypes.CommitKVStore) storetypes.CommitKVStore {
	return c.MultiStorePersistentCache.GetStoreCache(key, watchedStore{behind, c.missed})
}

func (c watchedCache) Unwrap(key storetypes.StoreKey) storetypes.CommitKVStore {
	watched, _ := c.MultiStorePersistentCache.Unwrap(key).(watchedStore)
	return watched.CommitKVStore
}

type watchedStore struct {
	storetypes.CommitKVStore
	read func(key []byte)
}

func (s watchedStore) Get(key []byte) []byte {
	defer s.read(key)
	return s.CommitKVStore.Get(key)
}

func TestASimulationBesideABlockLeavesNoOldBalanceInTheCache(t *testing.T) {
	t.Parallel()
	carol := testapp.NewAccount("carol")
	paused, committed := make(chan struct{}), make(chan struct{})
	var pausedOnce atomic.Bool
	pause := func(key []byte) {
		isBalance := bytes.HasPrefix(key, banktypes.BalancesPrefix) && bytes.Contains(key, carol.Address)
		if isBalance && pausedOnce.CompareAndSwap(false, true) {
			close(paused)
			select {
			case <-committed:
			case <-time.After(time.Second): // the block is waiting, as it should
			}
		}
	}
	chain := testapp.New(t, testapp.WithBaseApp(baseapp.SetInterBlockCache(watchedCache{store.NewCommitKVStoreCacheManager(), pause})))
	alice := chain.Accounts[0]
	send := testapp.NewTx(alice, banktypes.NewMsgSend(alice.Address, carol.Address, testapp.Stake(5)))
	block := chain.EncodeBlock(send)

	simulated := make(chan error)
	go func() {
		_, _, err := chain.App.Simulate(block[0])
		simulated <- err
	}()
	select {
	case <-paused:
	case err := <-simulated:
		t.Fatal("the simulation did not read the balance:", err)
	}
	chain.Commit(block)
	close(committed)
	require.NoError(t, <-simulated)

	require.NoError(t, chain.DeliverBlock(send)[0].Err)
	require.EqualValues(t, 10, chain.Balance(carol.Address, app.NativeDenom).Int64())
}
