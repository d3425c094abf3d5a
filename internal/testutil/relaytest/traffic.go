package relaytest

import (
	"context"

	storetypes "cosmossdk.io/store/types"
	abci "github.com/cometbft/cometbft/abci/types"
)

// Traffic counts signed transactions as blocks carry them.
type Traffic struct{ Txs, Bytes int }

// MeasureTraffic counts the transactions of every later block.
func MeasureTraffic(w *World) *Traffic {
	sent := &Traffic{}
	w.App.SetStreamingManager(storetypes.StreamingManager{ABCIListeners: []storetypes.ABCIListener{sent}})
	return sent
}

// ListenFinalizeBlock implements storetypes.ABCIListener.
func (t *Traffic) ListenFinalizeBlock(_ context.Context, block abci.RequestFinalizeBlock, _ abci.ResponseFinalizeBlock) error {
	for _, tx := range block.Txs {
		t.Txs, t.Bytes = t.Txs+1, t.Bytes+len(tx)
	}
	return nil
}

// ListenCommit implements storetypes.ABCIListener.
func (*Traffic) ListenCommit(context.Context, abci.ResponseCommit, []*storetypes.StoreKVPair) error {
	return nil
}
