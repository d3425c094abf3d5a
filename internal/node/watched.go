package node

import (
	"context"
	"fmt"

	abci "github.com/cometbft/cometbft/abci/types"
)

// watchedApp reports progress and failure. When a block fails, CometBFT only logs it and idles.
type watchedApp struct {
	abci.Application
	committed func()
	halted    func(error)
}

func (w watchedApp) InitChain(ctx context.Context, req *abci.RequestInitChain) (_ *abci.ResponseInitChain, err error) {
	defer catch("load the genesis", &err)
	return w.Application.InitChain(ctx, req)
}

func (w watchedApp) FinalizeBlock(ctx context.Context, req *abci.RequestFinalizeBlock) (_ *abci.ResponseFinalizeBlock, err error) {
	defer w.report(&err)
	defer catch("run the block", &err)
	return w.Application.FinalizeBlock(ctx, req)
}

func (w watchedApp) Commit(ctx context.Context, req *abci.RequestCommit) (res *abci.ResponseCommit, err error) {
	defer w.report(&err)
	defer catch("commit the block", &err)
	if res, err = w.Application.Commit(ctx, req); err == nil {
		w.committed()
	}
	return res, err
}

func (w watchedApp) report(err *error) {
	if *err != nil {
		w.halted(fmt.Errorf("the chain halted: %w", *err))
	}
}
