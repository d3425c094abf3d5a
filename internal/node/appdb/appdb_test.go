package appdb_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	dbm "github.com/cosmos/cosmos-db"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node/appdb"
)

func openAsTheSDK(dir string) (dbm.DB, error) {
	return dbm.NewDB("application", dbm.PebbleDBBackend, dir)
}

func mustOpen(t *testing.T, open func(string) (dbm.DB, error), dir string) dbm.DB {
	t.Helper()
	db, err := open(dir)
	require.NoError(t, err)
	return db
}

// someBytes is nil or empty now and then, and short, so that keys collide.
func someBytes(random *rand.Rand) []byte {
	if random.IntN(10) == 0 {
		return nil
	}
	drawn := make([]byte, random.IntN(4))
	for i := range drawn {
		drawn[i] = []byte{0, 1, 127, 255}[random.IntN(4)]
	}
	return drawn
}

// drain keeps each key and value while the iterator moves on, as the SDK does.
func drain(entries dbm.Iterator, err error) []any {
	if err != nil {
		return []any{"refused"}
	}
	start, end := entries.Domain()
	seen := []any{start, end}
	for ; entries.Valid(); entries.Next() {
		seen = append(seen, entries.Key(), entries.Value())
	}
	return append(seen, entries.Error(), entries.Close())
}

// randomStep returns an operation and what a caller can see of its result.
func randomStep(random *rand.Rand) func(dbm.DB) []any {
	key, other, value := someBytes(random), someBytes(random), someBytes(random)
	start, end := key, other
	if end != nil && bytes.Compare(start, end) > 0 {
		start, end = end, start
	}
	inBatch := func(finish func(dbm.Batch) error) func(dbm.DB) []any {
		return func(db dbm.DB) []any {
			b := db.NewBatchWithSize(10)
			seen := []any{b.Set(key, value) == nil, b.Delete(other) == nil}
			size, err := b.GetByteSize()
			seen = append(seen, size, err, finish(b))
			_, err = b.GetByteSize()
			return append(seen, err == nil, b.Set(key, value) == nil, b.Delete(key) == nil, b.Write() == nil, b.Close())
		}
	}
	steps := []func(dbm.DB) []any{
		func(db dbm.DB) []any { return []any{db.Set(key, value) == nil} },
		func(db dbm.DB) []any { return []any{db.SetSync(key, value) == nil} },
		func(db dbm.DB) []any { return []any{db.Delete(key) == nil} },
		func(db dbm.DB) []any { return []any{db.DeleteSync(key) == nil} },
		func(db dbm.DB) []any { got, err := db.Get(key); return []any{got, err == nil} },
		func(db dbm.DB) []any { has, err := db.Has(key); return []any{has, err == nil} },
		func(db dbm.DB) []any { return drain(db.Iterator(start, end)) },
		func(db dbm.DB) []any { return drain(db.ReverseIterator(start, end)) },
		inBatch(dbm.Batch.Write), inBatch(dbm.Batch.WriteSync), inBatch(dbm.Batch.Close),
	}
	return steps[random.IntN(len(steps))]
}

func TestTheDatabaseActsAsTheSDKsAndSharesItsFiles(t *testing.T) {
	t.Parallel()
	random, first, second := rand.New(rand.NewPCG(1, 2)), t.TempDir(), t.TempDir()
	for range 4 {
		ours, theirs := mustOpen(t, appdb.Open, first), mustOpen(t, openAsTheSDK, second)
		for i := range 500 {
			step := randomStep(random)
			require.Equal(t, step(theirs), step(ours), "step %d", i)
		}
		stored := drain(ours.Iterator(nil, nil))
		require.Greater(t, len(stored), 20)
		require.Equal(t, drain(theirs.Iterator(nil, nil)), stored)
		require.NoError(t, ours.Close())
		require.NoError(t, theirs.Close())
		first, second = second, first
	}
}

func TestAnOpenIteratorNeitherFailsACloseNorLosesAWrite(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, key := range []string{"first", "second"} {
		db := mustOpen(t, appdb.Open, dir)
		require.NoError(t, db.Set([]byte(key), []byte{}))
		_, err := db.Iterator(nil, nil)
		require.NoError(t, err)
		require.NoError(t, db.Close())
	}
	db := mustOpen(t, appdb.Open, dir)
	for _, key := range []string{"first", "second"} {
		has, err := db.Has([]byte(key))
		require.NoError(t, err)
		require.True(t, has, key)
	}
	require.NoError(t, db.Close())
}
