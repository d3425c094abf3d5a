// Package appdb opens a node's PebbleDB with settings that suit a large store.
//
// cosmos-db hard-codes Pebble's settings to an 8 MB cache and no Bloom filters, so loading one tree node reads
// and decompresses a block on every level. The file format is the same, and either package can open the files.
package appdb

import (
	"errors"
	"path/filepath"
	"strings"
	"sync"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/bloom"
	dbm "github.com/cosmos/cosmos-db"
)

const (
	folder = "application" + dbm.DBFileSuffix // where the SDK's commands look

	cacheBytes      = 256 << 20
	memTableBytes   = 16 << 20
	firstFileBytes  = 4 << 20
	bloomBitsPerKey = 10
	compactions     = 3
)

var (
	errEmptyKey = errors.New("the key is empty")
	errNilValue = errors.New("the value is nil")
)

// Open opens the app database in a node's data folder, or creates it. The caller closes it.
func Open(dir string) (dbm.DB, error) {
	cache := pebble.NewCache(cacheBytes)
	defer cache.Unref() // the database holds a reference of its own
	db, err := pebble.Open(filepath.Join(dir, folder), &pebble.Options{
		Cache:                    cache,
		MemTableSize:             memTableBytes,
		MaxConcurrentCompactions: func() int { return compactions },
		Logger:                   quietLogger{pebble.DefaultLogger},
		// Deeper levels take the first one's settings, with files twice as large each time.
		Levels: []pebble.LevelOptions{{FilterPolicy: bloom.FilterPolicy(bloomBitsPerKey), TargetFileSize: firstFileBytes}},
	})
	if err != nil {
		return nil, err
	}
	return &database{pebble: db}, nil
}

// quietLogger keeps Pebble's progress out of the node's log.
type quietLogger struct{ pebble.Logger }

func (quietLogger) Infof(string, ...any) {}

type database struct {
	pebble *pebble.DB

	closing sync.Mutex
	closed  bool
}

func (db *database) Get(key []byte) ([]byte, error) {
	if len(key) == 0 {
		return nil, errEmptyKey
	}
	value, held, err := db.pebble.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	kept := copyBytes(value)
	return kept, held.Close()
}

func (db *database) Has(key []byte) (bool, error) {
	value, err := db.Get(key)
	return value != nil, err
}

func (db *database) Set(key, value []byte) error {
	return set(db.pebble, key, value, pebble.NoSync)
}

func (db *database) SetSync(key, value []byte) error {
	return set(db.pebble, key, value, pebble.Sync)
}

func (db *database) Delete(key []byte) error     { return remove(db.pebble, key, pebble.NoSync) }
func (db *database) DeleteSync(key []byte) error { return remove(db.pebble, key, pebble.Sync) }

// Close ignores Pebble's complaint about open iterators. They lose no data, and x/staking's export leaves one
// open.
func (db *database) Close() error {
	db.closing.Lock()
	defer db.closing.Unlock()
	db.closed = true
	if err := db.pebble.Close(); err != nil && !strings.HasPrefix(err.Error(), "leaked ") {
		return err
	}
	return nil
}

func (db *database) Print() error { return errors.ErrUnsupported }

func (db *database) Stats() map[string]string {
	return map[string]string{"pebble": db.pebble.Metrics().String()}
}

func set(to pebble.Writer, key, value []byte, how *pebble.WriteOptions) error {
	switch {
	case len(key) == 0:
		return errEmptyKey
	case value == nil:
		return errNilValue
	}
	return to.Set(key, value, how)
}

func remove(from pebble.Writer, key []byte, how *pebble.WriteOptions) error {
	if len(key) == 0 {
		return errEmptyKey
	}
	return from.Delete(key, how)
}

// copyBytes copies bytes that Pebble will reuse. The copy is never nil, which would mean an absent key.
func copyBytes(lent []byte) []byte { return append([]byte{}, lent...) }
