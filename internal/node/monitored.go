package node

import (
	"context"
	"fmt"

	abci "github.com/cometbft/cometbft/abci/types"
)

// monitoredApp tells the node when a block is committed or fails. CometBFT itself only logs a failure and then
// idles.
type monitoredApp struct {
	abci.Application
	committed func()
	halted    func(error)
}

func (m monitoredApp) InitChain(ctx context.Context, req *abci.RequestInitChain) (_ *abci.ResponseInitChain, err error) {
	defer recoverAsError("load the genesis", &err)
	return m.Application.InitChain(ctx, req)
}

func (m monitoredApp) FinalizeBlock(ctx context.Context, req *abci.RequestFinalizeBlock) (_ *abci.ResponseFinalizeBlock, err error) {
	defer m.report(&err)
	defer recoverAsError("run the block", &err)
	return m.Application.FinalizeBlock(ctx, req)
}

func (m monitoredApp) Commit(ctx context.Context, req *abci.RequestCommit) (res *abci.ResponseCommit, err error) {
	defer m.report(&err)
	defer recoverAsError("commit the block", &err)
	if res, err = m.Application.Commit(ctx, req); err == nil {
		m.committed()
	}
	return res, err
}

func (m monitoredApp) report(err *error) {
	if *err != nil {
		m.halted(fmt.Errorf("the chain halted: %w", *err))
	}
}
