package app

import (
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// locks keep gRPC calls, which run beside consensus, from a state that is half written.
type locks struct {
	// commit is taken by each read of a query.
	commit sync.RWMutex
	// live is held throughout a simulation, which reads the stores that blocks write. It could otherwise put
	// an old value back in their cache, and the node would compute a wrong app hash.
	live sync.RWMutex
	// simulation queues them, so that a block waits for one at most.
	simulation sync.Mutex
}

// Simulate runs a transaction and keeps none of its changes. No block runs meanwhile.
func (app *App) Simulate(tx []byte) (sdk.GasInfo, *sdk.Result, error) {
	app.locks.simulation.Lock()
	defer app.locks.simulation.Unlock()
	app.locks.live.RLock()
	defer app.locks.live.RUnlock()
	return app.BaseApp.Simulate(tx)
}

// FinalizeBlock runs a block, once a simulation under way has ended.
func (app *App) FinalizeBlock(req *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	app.locks.live.Lock()
	defer app.locks.live.Unlock()
	return app.BaseApp.FinalizeBlock(req)
}

// Commit stores the block, and meanwhile holds back simulations and the reads of queries.
func (app *App) Commit() (*abci.ResponseCommit, error) {
	app.locks.live.Lock()
	defer app.locks.live.Unlock()
	app.locks.commit.Lock()
	defer app.locks.commit.Unlock()
	return app.BaseApp.Commit()
}
