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

// largeTxBytes is the size above which a transaction must pass a dry check first. That check does not see
// the updates of IBC clients in the mempool, on which a relayer's ordinary batches may rely.
const largeTxBytes = 256 << 10

// admission stands before the mempool. A commit waits for every check that has entered there, even one
// that has not begun, and a transaction that is refused pays nothing. So checks enter one at a time, and a
// large transaction, whose check is long, enters only if it is likely to be accepted.
type admission struct {
	pool       mempool.Mempool
	maxTxBytes int
	dryCheck   func(tx []byte) *abci.ResponseCheckTx

	// clients holds back RPC and gRPC, so that a peer, whose votes wait behind its transactions, waits for few.
	clients workqueue.Queue
	// large is held from a dry check until the real one ends, so the next sees the sequence that it used.
	large sync.Mutex
	entry sync.Mutex
}

// admit calls check, which hands tx to the mempool, or else returns the refusal.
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

// clientMempool is the mempool as one request of a client sees it.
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
