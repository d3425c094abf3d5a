package appdb

import (
	"runtime"
	"testing"
	"time"

	"cosmossdk.io/store/dbadapter"
	"cosmossdk.io/store/gaskv"
	storetypes "cosmossdk.io/store/types"
	"github.com/stretchr/testify/require"
)

func TestAnIteratorDroppedForLackOfGasIsClosed(t *testing.T) {
	t.Parallel()
	opened, err := Open(t.TempDir())
	require.NoError(t, err)
	db := opened.(*database)
	require.NoError(t, db.Set([]byte("key"), []byte("value")))
	require.NoError(t, db.pebble.Flush())

	inUse, err := db.Iterator(nil, nil)
	require.NoError(t, err)
	for range 10 {
		store := gaskv.NewStore(dbadapter.Store{DB: db}, storetypes.NewGasMeter(1), storetypes.KVGasConfig())
		require.Panics(t, func() { store.Iterator(nil, nil) })
	}
	require.Eventually(t, func() bool {
		runtime.GC()
		return db.pebble.Metrics().TableIters == 1
	}, time.Minute, 10*time.Millisecond)

	require.Equal(t, "value", string(inUse.Value()))
	require.NoError(t, inUse.Close())
	require.NoError(t, db.pebble.Close(), "Pebble reports any iterator that is still open")
}
