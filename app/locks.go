package app

import (
	"context"
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/server"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// locks let queries and simulations run at the same time as blocks. A query or simulation never holds a lock
// for longer than a few reads.
type locks struct {
	// live is held by each call that uses the stores that blocks write, or the CheckTx state. Reading those
	// during a block could put an old value back in a cache, and the node would compute a wrong app hash.
	live sync.Mutex
	// commit is held for writing while committed state changes, and for reading during each read of a query. A
	// caller that needs both locks takes live first.
	commit sync.RWMutex
	// requests limits how many queries and simulations run at once.
	requests workqueue.Queue
}

func (l *locks) lockLive() (unlock func()) {
	l.live.Lock()
	return l.live.Unlock
}

func (l *locks) lockAll() (unlock func()) {
	l.live.Lock()
	l.commit.Lock()
	return func() {
		l.commit.Unlock()
		l.live.Unlock()
	}
}

// FinalizeBlock runs a block. Meanwhile, queries go on reading the state of the previous block.
func (app *App) FinalizeBlock(req *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	defer app.locks.lockLive()()
	return app.BaseApp.FinalizeBlock(req)
}

// Commit stores the block, and meanwhile holds back the reads of queries and simulations.
func (app *App) Commit() (*abci.ResponseCommit, error) {
	defer app.locks.lockAll()()
	return app.BaseApp.Commit()
}

// ConcurrentABCI returns the app for a caller that does not lock around it. Queries and the serving of
// snapshots run concurrently with everything else. The other calls, including CheckTx, run one at a time.
func (app *App) ConcurrentABCI() abci.Application {
	return concurrentABCI{server.NewCometABCIWrapper(app), &app.locks}
}

// concurrentABCI takes the locks for the ABCI calls that do not take their own.
type concurrentABCI struct {
	abci.Application
	locks *locks
}

func (c concurrentABCI) Info(ctx context.Context, req *abci.RequestInfo) (*abci.ResponseInfo, error) {
	c.locks.commit.RLock()
	defer c.locks.commit.RUnlock()
	return c.Application.Info(ctx, req)
}

func (c concurrentABCI) InitChain(ctx context.Context, req *abci.RequestInitChain) (*abci.ResponseInitChain, error) {
	defer c.locks.lockAll()()
	return c.Application.InitChain(ctx, req)
}

func (c concurrentABCI) CheckTx(ctx context.Context, req *abci.RequestCheckTx) (*abci.ResponseCheckTx, error) {
	defer c.locks.lockLive()()
	return c.Application.CheckTx(ctx, req)
}

func (c concurrentABCI) PrepareProposal(ctx context.Context, req *abci.RequestPrepareProposal) (*abci.ResponsePrepareProposal, error) {
	defer c.locks.lockLive()()
	return c.Application.PrepareProposal(ctx, req)
}

func (c concurrentABCI) ProcessProposal(ctx context.Context, req *abci.RequestProcessProposal) (*abci.ResponseProcessProposal, error) {
	defer c.locks.lockLive()()
	return c.Application.ProcessProposal(ctx, req)
}

func (c concurrentABCI) ExtendVote(ctx context.Context, req *abci.RequestExtendVote) (*abci.ResponseExtendVote, error) {
	defer c.locks.lockLive()()
	return c.Application.ExtendVote(ctx, req)
}

func (c concurrentABCI) VerifyVoteExtension(ctx context.Context, req *abci.RequestVerifyVoteExtension) (*abci.ResponseVerifyVoteExtension, error) {
	defer c.locks.lockLive()()
	return c.Application.VerifyVoteExtension(ctx, req)
}

func (c concurrentABCI) OfferSnapshot(ctx context.Context, req *abci.RequestOfferSnapshot) (*abci.ResponseOfferSnapshot, error) {
	defer c.locks.lockAll()()
	return c.Application.OfferSnapshot(ctx, req)
}

func (c concurrentABCI) ApplySnapshotChunk(ctx context.Context, req *abci.RequestApplySnapshotChunk) (*abci.ResponseApplySnapshotChunk, error) {
	defer c.locks.lockAll()()
	return c.Application.ApplySnapshotChunk(ctx, req)
}
