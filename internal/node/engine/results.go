package engine

import (
	"context"
	"errors"
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/state"
)

const keptResults, keptResultBytes = 100, 64 << 20

// recentResults keeps the last blocks' results in memory, on a node that does not store them. With its index off
// too, such a node could never tell a sender whether a transaction succeeded.
type recentResults struct {
	abci.Application

	mu     sync.Mutex
	blocks []blockResults
	bytes  int
}

type blockResults struct {
	height   int64
	response *abci.ResponseFinalizeBlock
	bytes    int
}

func (r *recentResults) FinalizeBlock(ctx context.Context, req *abci.RequestFinalizeBlock) (*abci.ResponseFinalizeBlock, error) {
	res, err := r.Application.FinalizeBlock(ctx, req)
	if err != nil {
		return res, err
	}
	block := blockResults{req.Height, res, res.Size()}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.blocks, r.bytes = append(r.blocks, block), r.bytes+block.bytes
	for len(r.blocks) > keptResults || len(r.blocks) > 1 && r.bytes > keptResultBytes {
		r.bytes -= r.blocks[0].bytes
		r.blocks[0], r.blocks = blockResults{}, r.blocks[1:]
	}
	return res, nil
}

func (r *recentResults) at(height int64) *abci.ResponseFinalizeBlock {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, block := range r.blocks {
		if block.height == height {
			return block.response
		}
	}
	return nil
}

// storeWithRecentResults is the state store as the RPC sees it.
type storeWithRecentResults struct {
	state.Store
	recent *recentResults
}

func (s storeWithRecentResults) LoadFinalizeBlockResponse(height int64) (*abci.ResponseFinalizeBlock, error) {
	if res := s.recent.at(height); res != nil {
		return res, nil
	}
	res, err := s.Store.LoadFinalizeBlockResponse(height)
	if errors.Is(err, state.ErrFinalizeBlockResponsesNotPersisted) {
		// The store always has the last one, which matters after a restart.
		if last, lastErr := s.LoadLastFinalizeBlockResponse(height); lastErr == nil {
			return last, nil
		}
	}
	return res, err
}
