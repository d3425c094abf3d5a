package appdb_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/cockroachdb/pebble"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node/appdb"
)

func TestADamagedFileEndsAScanWithAnErrorAndNoOutdatedValue(t *testing.T) {
	t.Parallel()
	const count = 2000
	dir, key := t.TempDir(), func(i int) []byte { return fmt.Appendf(nil, "%04d", i) }
	folder := filepath.Join(dir, "application.db")

	// One file for each version of the values.
	raw, err := pebble.Open(folder, &pebble.Options{DisableAutomaticCompactions: true})
	require.NoError(t, err)
	for _, value := range []string{"outdated", "current"} {
		for i := range count {
			require.NoError(t, raw.Set(key(i), []byte(value), pebble.NoSync))
		}
		require.NoError(t, raw.Flush())
	}
	require.NoError(t, raw.Close())
	files, err := filepath.Glob(filepath.Join(folder, "*.sst"))
	require.NoError(t, err)
	older, err := os.ReadFile(files[0])
	require.NoError(t, err)
	older[len(older)/2] ^= 1
	require.NoError(t, os.WriteFile(files[0], older, 0o600))

	db := mustOpen(t, appdb.Open, dir)
	entries, err := db.ReverseIterator(nil, nil)
	require.NoError(t, err)
	for ; entries.Valid(); entries.Next() {
		require.Equal(t, "current", string(entries.Value()))
	}
	require.ErrorContains(t, entries.Close(), "checksum")
	require.NoError(t, db.Close())
}
