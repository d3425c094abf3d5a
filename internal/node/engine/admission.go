package engine

import (
	"bytes"
	"context"
	"slices"
	"sync"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cometbft/cometbft/mempool"
	"github.com/cometbft/cometbft/p2p"
	mempoolproto "github.com/cometbft/cometbft/proto/tendermint/mempool"
	cmttypes "github.com/cometbft/cometbft/types"

	"github.com/wowbridge/wowbridge/internal/chain/workqueue"
)

// largeTxBytes is the size above which a transaction must pass a dry check first. Smaller ones are spared,
// because a dry check does not see the IBC client updates in the mempool, on which an IBC relayer's ordinary
// batches may rely.
const largeTxBytes = 256 << 10

// admission controls how transactions reach CometBFT's mempool. A commit waits for every check that has been
// handed to the mempool, even one that has not begun, and a refused transaction pays nothing. So checks are
// handed over one at a time, and a large transaction, whose check is slow, only if it is likely to be accepted.
type admission struct {
	pool       mempool.Mempool
	maxTxBytes int
	dryCheck   func(tx []byte) *abci.ResponseCheckTx

	// clients queues the broadcasts from RPC and gRPC, so that only a few are ever ahead of a peer's
	// transactions. A peer's votes wait behind its transactions.
	clients workqueue.Queue
	// large is held from a dry check until the real check ends, so that the next dry check sees the new
	// sequence number.
	large sync.Mutex
	entry sync.Mutex
}

// admit calls check, which hands tx to the mempool. If tx fails its dry check, admit returns that refusal
// instead.
func (a *admission) admit(tx cmttypes.Tx, check func()) *abci.ResponseCheckTx {
	if len(tx) > largeTxBytes && len(tx) <= a.maxTxBytes {
		a.large.Lock()
		defer a.large.Unlock()
		// The mempool answers for a transaction that it holds, without a check.
		if !slices.ContainsFunc(a.pool.ReapMaxTxs(-1), func(held cmttypes.Tx) bool { return bytes.Equal(held, tx) }) {
			if res := a.dryCheck(tx); res.IsErr() {
				return res
			}
		}
	}
	a.entry.Lock()
	defer a.entry.Unlock()
	check()
	return nil
}

// clientMempool passes the transaction of one client's request through admission.
type clientMempool struct {
	mempool.Mempool
	admission *admission
	request   context.Context
}

func (m clientMempool) CheckTx(tx cmttypes.Tx, checked func(*abci.ResponseCheckTx), info mempool.TxInfo) error {
	refusal, err := workqueue.Do(m.request, &m.admission.clients, "broadcast", len(tx), func(context.Context) (refusal *abci.ResponseCheckTx, err error) {
		refusal = m.admission.admit(tx, func() { err = m.Mempool.CheckTx(tx, checked, info) })
		return refusal, err
	})
	if refusal != nil && checked != nil {
		checked(refusal)
	}
	return err
}

// admittingReactor passes the transactions of peers through admission.
type admittingReactor struct {
	*mempool.Reactor
	admission *admission
}

func (r admittingReactor) Receive(envelope p2p.Envelope) {
	batch, isBatch := envelope.Message.(*mempoolproto.Txs)
	if !isBatch {
		r.Reactor.Receive(envelope)
		return
	}
	for _, tx := range batch.Txs {
		envelope.Message = &mempoolproto.Txs{Txs: [][]byte{tx}}
		r.admission.admit(tx, func() { r.Reactor.Receive(envelope) })
	}
}
