package appdb

import (
	"errors"

	"github.com/cockroachdb/pebble"
	dbm "github.com/cosmos/cosmos-db"
)

var errClosedBatch = errors.New("the batch has been written or closed")

// batch drops its Pebble batch once it is closed, because Pebble then reuses that for another caller.
type batch struct{ open *pebble.Batch }

func (db *database) NewBatch() dbm.Batch { return &batch{db.pebble.NewBatch()} }

// NewBatchWithSize ignores the size: Pebble reuses the buffers of earlier batches.
func (db *database) NewBatchWithSize(int) dbm.Batch { return db.NewBatch() }

func (b *batch) Set(key, value []byte) error {
	if b.open == nil {
		return errClosedBatch
	}
	return set(b.open, key, value, nil)
}

func (b *batch) Delete(key []byte) error {
	if b.open == nil {
		return errClosedBatch
	}
	return remove(b.open, key, nil)
}

func (b *batch) GetByteSize() (int, error) {
	if b.open == nil {
		return 0, errClosedBatch
	}
	return b.open.Len(), nil
}

func (b *batch) Write() error     { return b.commit(pebble.NoSync) }
func (b *batch) WriteSync() error { return b.commit(pebble.Sync) }

func (b *batch) commit(how *pebble.WriteOptions) error {
	if b.open == nil {
		return errClosedBatch
	}
	if err := b.open.Commit(how); err != nil {
		return err
	}
	return b.Close()
}

func (b *batch) Close() error {
	if b.open == nil {
		return nil
	}
	closing := b.open
	b.open = nil
	return closing.Close()
}
