package app

import (
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
)

// locks keep gRPC calls from a state that is half written. Calls over CometBFT's RPC need none, as
// CometBFT runs them between its own.
type locks struct {
	// commit is taken by each read of a query.
	commit sync.RWMutex
	live   liveStores
}

// liveStores is the lock of a call that reads the very stores that blocks write, as a simulation does.
// Beside a block, it could put an old value back in a cache, and the node would compute a wrong app hash.
type liveStores struct {
	// queue lets in one call at a time, and block lets a block go before all that wait there.
	queue sync.Mutex
	block sync.RWMutex
}

func (l *liveStores) Lock() {
	l.queue.Lock()
	l.block.RLock()
}

func (l *liveStores) Unlock() {
	l.block.RUnlock()
	l.queue.Unlock()
}

// FinalizeBlock runs a block, once a simulation under way has ended.
func (app *App) FinalizeBlock(req *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	app.locks.live.block.Lock()
	defer app.locks.live.block.Unlock()
	return app.BaseApp.FinalizeBlock(req)
}

// Commit stores the block, and meanwhile holds back simulations and the reads of queries.
func (app *App) Commit() (*abci.ResponseCommit, error) {
	app.locks.live.block.Lock()
	defer app.locks.live.block.Unlock()
	app.locks.commit.Lock()
	defer app.locks.commit.Unlock()
	return app.BaseApp.Commit()
}
