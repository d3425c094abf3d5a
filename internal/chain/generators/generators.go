// Package generators loads the public parameters of bulletproofs once for each process, through a cache on
// disk.
package generators

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

// A process that holds the lock may have been suspended, so nobody waits for it for ever.
const (
	lockTimeout = time.Minute
	lockPoll    = 100 * time.Millisecond
)

// CacheDir returns the folder in which all of a user's processes keep the generators, or "" if
// the user has no cache folder.
func CacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "wowbridge", "generators")
}

// startDir is fixed when the process starts, since loading may go on in the background.
var startDir = CacheDir()

var all = sync.OnceValues(func() (*bp.Generators, error) { return load(startDir) })

// All returns generators for every proof of headers. The first call takes under a second with a warm
// cache, and about 15 seconds of CPU time without.
func All() (*bp.Generators, error) { return all() }

// load reads the generators through the cache in dir. The cache only saves time, so if it cannot be written,
// load derives them without it.
func load(dir string) (*bp.Generators, error) {
	if dir != "" && os.MkdirAll(dir, 0o750) == nil {
		// The lock keeps processes that start together from deriving the same pages. The result is correct
		// without it too.
		lock := flock.New(filepath.Join(dir, "lock"))
		ctx, cancel := context.WithTimeout(context.Background(), lockTimeout)
		_, _ = lock.TryLockContext(ctx, lockPoll)
		cancel()
		g, err := powproof.LoadRunGenerators(context.Background(), dir)
		_ = lock.Close()
		if err == nil {
			return g, nil
		}
	}
	return powproof.LoadRunGenerators(context.Background(), "")
}
