// Package mempool orders transactions by gas price, and keeps a flood of cheap ones from shutting out those
// that pay more.
//
// CometBFT's mempool knows only the order of arrival, and refuses everyone once it is full. A Pool mirrors it
// inside the app. The Pool builds proposals, reserves a part of CometBFT's mempool for higher prices, and
// evicts a transaction by failing its recheck.
package mempool

import (
	"math"
	"slices"
	"sync"
	"time"

	cmttypes "github.com/cometbft/cometbft/types"
)

// Pool holds the transactions that wait for a block. It is safe for concurrent use.
type Pool struct {
	limits Limits

	mu sync.Mutex
	// txs are in order of arrival. The ante handler ensures that this is also the order of each signer's
	// sequence numbers.
	txs   []*Tx
	byKey map[cmttypes.TxKey]*Tx
	// waiting counts each signer's transactions.
	waiting map[string]int
	bytes   int64
	// decided are the transactions of the block that is being run.
	decided []cmttypes.TxKey
}

// New returns an empty pool that mirrors a CometBFT mempool with these limits.
func New(limits Limits) *Pool {
	return &Pool{limits: limits, byKey: map[cmttypes.TxKey]*Tx{}, waiting: map[string]int{}}
}

// Admit adds a new transaction, or refuses it with ErrMempoolIsFull.
func (p *Pool) Admit(tx *Tx, block Block) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.removeKey(tx.key) // CometBFT may have dropped it earlier without telling the app
	if least, reserved := p.limits.entryPrice(len(p.txs)+1, p.bytes+int64(len(tx.raw))); reserved {
		first := !slices.ContainsFunc(tx.signers, func(signer string) bool { return p.waiting[signer] > 0 })
		if err := checkEntry(tx, first, least, block.Gas); err != nil {
			return err
		}
	}
	tx.checked = true
	p.txs, p.byKey[tx.key], p.bytes = append(p.txs, tx), tx, p.bytes+int64(len(tx.raw))
	for _, signer := range tx.signers {
		p.waiting[signer]++
	}
	return nil
}

// Recheck keeps a transaction for another block if it passes check. If the pool has evicted the transaction,
// Recheck reports false without calling check, and the transaction must then leave CometBFT's mempool too.
func (p *Pool) Recheck(raw cmttypes.Tx, check func() bool) (held bool) {
	key := raw.Key()
	p.mu.Lock()
	tx := p.byKey[key]
	p.mu.Unlock()
	if tx == nil {
		return false
	}
	passed := check()
	p.mu.Lock()
	defer p.mu.Unlock()
	tx.checked = passed
	if !passed {
		p.removeKey(key)
	}
	return true
}

// Propose returns the transactions for a block. It decodes and runs nothing: each has passed the ante
// handler since the last block.
func (p *Pool) Propose(block Block, height int64, now time.Time) [][]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	left := block.room()
	taken, _ := pick(slices.Concat(rank(p.checkedTxs())), func(tx *Tx) bool {
		return !tx.expiredAt(height, now) && left.take(tx.size, tx.price.gas)
	})
	proposal := make([][]byte, len(taken))
	for i, tx := range taken {
		proposal[i] = tx.raw
	}
	return proposal
}

// Decide records the transactions of the block that consensus has decided. They still take up room until
// Commit, because CometBFT holds them until then.
func (p *Pool) Decide(txs [][]byte) {
	keys := make([]cmttypes.TxKey, len(txs))
	for i, raw := range txs {
		keys[i] = cmttypes.Tx(raw).Key()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.decided = keys
}

// Commit drops the transactions of the block at height, and those that CometBFT no longer rechecks. It then
// evicts the transactions that are furthest from entering a block, which empties the reserve and bounds the
// work of the next recheck.
func (p *Pool) Commit(block Block, height int64, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, key := range p.decided {
		if tx := p.byKey[key]; tx != nil {
			tx.checked = false
		}
	}
	p.decided = nil

	sure, rest := rank(p.checkedTxs())
	open, next := p.limits.open(), block.room()
	left := room{Block: Block{Bytes: open.Bytes, Gas: math.MaxUint64}, txs: open.Txs}
	soon, later := pick(sure, func(tx *Tx) bool {
		return !tx.expiredAt(height+1, now) && tx.price.gas <= ReserveMaxGas(block.Gas) && next.take(tx.size, tx.price.gas)
	})
	isSure := make(map[*Tx]bool, len(sure))
	for _, tx := range sure {
		isSure[tx] = true
	}
	kept, _ := pick(slices.Concat(soon, later, rest), func(tx *Tx) bool {
		return !tx.expiredAt(height+1, now) && worthRechecking(tx, isSure[tx], open.Bytes-left.Bytes, block) && left.take(tx.size, 0)
	})

	stays := make(map[*Tx]bool, len(kept))
	for _, tx := range kept {
		stays[tx], tx.checked = true, false
	}
	p.remove(func(tx *Tx) bool { return !stays[tx] })
}

// smallTxBytes is the size up to which a transaction is exempt from the rule of worthRechecking.
const smallTxBytes = 2 << 10

// worthRechecking reports whether a transaction may stay in the pool, given the bytes that are ahead of it.
//
// Every transaction that stays is decoded again after each block, and the next block waits for that. So only a
// quarter of a block's bytes may stay at any price. Beyond that, each unit of gas price buys one more block's
// worth of bytes. It must be a price that blocks are sure to collect, from this transaction or from those that
// outbid it.
func worthRechecking(tx *Tx, sure bool, ahead int64, block Block) bool {
	over := ahead + tx.size - block.Bytes/4
	if over <= 0 || tx.size <= smallTxBytes {
		return true
	}
	return sure && tx.price.gas <= ReserveMaxGas(block.Gas) && tx.price.compare(price{fee: uint64(over), gas: uint64(block.Bytes)}) >= 0
}

func (p *Pool) checkedTxs() []*Tx {
	return slices.DeleteFunc(slices.Clone(p.txs), func(tx *Tx) bool { return !tx.checked })
}

func (p *Pool) removeKey(key cmttypes.TxKey) {
	if held := p.byKey[key]; held != nil {
		p.remove(func(tx *Tx) bool { return tx == held })
	}
}

func (p *Pool) remove(shouldRemove func(*Tx) bool) {
	p.txs = slices.DeleteFunc(p.txs, func(tx *Tx) bool {
		if !shouldRemove(tx) {
			return false
		}
		delete(p.byKey, tx.key)
		p.bytes -= int64(len(tx.raw))
		for _, signer := range tx.signers {
			p.waiting[signer]--
			if p.waiting[signer] == 0 {
				delete(p.waiting, signer)
			}
		}
		return true
	})
}
