package engine

import (
	"sync"

	cmtdb "github.com/cometbft/cometbft-db"
	cmtcfg "github.com/cometbft/cometbft/config"
)

// openDatabase opens a database and records it, so that Stop can close it. CometBFT leaves its index open, and
// the file lock would keep this process from starting the node again.
func (e *Engine) openDatabase(ctx *cmtcfg.DBContext) (cmtdb.DB, error) {
	db, err := cmtcfg.DefaultDBProvider(ctx)
	if err != nil {
		return nil, err
	}
	once := closeOnceDB{DB: db, closeOnce: sync.OnceValue(db.Close), writes: new(sync.RWMutex)}
	e.databases = append(e.databases, once)
	if ctx.ID == "tx_index" {
		e.index = once
	}
	return once, nil
}

type closeOnceDB struct {
	cmtdb.DB
	closeOnce func() error
	writes    *sync.RWMutex
}

// Close waits for the batches that are being written. CometBFT's indexer goes on writing after it is stopped,
// and LevelDB never finishes closing if that interrupts a large batch.
func (db closeOnceDB) Close() error {
	db.writes.Lock()
	defer db.writes.Unlock()
	return db.closeOnce()
}

func (db closeOnceDB) NewBatch() cmtdb.Batch { return guardedBatch{db.DB.NewBatch(), db.writes} }

type guardedBatch struct {
	cmtdb.Batch
	writes *sync.RWMutex
}

func (b guardedBatch) Write() error {
	b.writes.RLock()
	defer b.writes.RUnlock()
	return b.Batch.Write()
}

func (b guardedBatch) WriteSync() error {
	b.writes.RLock()
	defer b.writes.RUnlock()
	return b.Batch.WriteSync()
}
