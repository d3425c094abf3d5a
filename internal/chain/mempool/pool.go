// Package mempool mirrors CometBFT's mempool, which knows only the order of arrival. It orders blocks by
// price, and keeps room there for whoever pays more than a flood does.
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
	// txs are in order of arrival, which the ante handler makes that of each signer's sequence.
	txs   []*Tx
	byKey map[cmttypes.TxKey]*Tx
	// waiting counts each signer's transactions.
	waiting map[string]int
	bytes   int64
	// decided are the transactions of the block that is being run.
	decided []cmttypes.TxKey
}

// New returns an empty pool beside a CometBFT mempool of that size.
func New(limits Limits) *Pool {
	return &Pool{limits: limits, byKey: map[cmttypes.TxKey]*Tx{}, waiting: map[string]int{}}
}

// Admit adds a new transaction, or refuses it with ErrMempoolIsFull.
func (p *Pool) Admit(tx *Tx, block Block) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.removeKey(tx.key) // CometBFT may have dropped it without a word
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

// Recheck keeps a transaction for another block if it passes check. It reports false, without a check, for one
// that was evicted, which must then leave CometBFT's mempool too.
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
	if tx.checked = passed; !passed {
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

// Decide notes the transactions of a block. They count until Commit, as CometBFT holds them that long.
func (p *Pool) Decide(txs [][]byte) {
	keys := make([]cmttypes.TxKey, len(txs))
	for i, raw := range txs {
		keys[i] = cmttypes.Tx(raw).Key()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.decided = keys
}

// Commit drops the transactions of the block at a height, and those that CometBFT no longer rechecks.
// Then it empties the reserve and bounds the next recheck, by evicting those that are furthest from a block.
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

// smallTxBytes is the size up to which only their number limits the transactions that are kept.
const smallTxBytes = 2 << 10

// worthRechecking reports whether a transaction may stay behind that many bytes of others. Each is decoded again
// after every block, and the next one waits for that. So a quarter of a block's bytes stay for free, and another
// block's for each unit of a price that blocks must collect, from this transaction or from those that keep it out.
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

func (p *Pool) remove(goes func(*Tx) bool) {
	p.txs = slices.DeleteFunc(p.txs, func(tx *Tx) bool {
		if !goes(tx) {
			return false
		}
		delete(p.byKey, tx.key)
		p.bytes -= int64(len(tx.raw))
		for _, signer := range tx.signers {
			if p.waiting[signer]--; p.waiting[signer] == 0 {
				delete(p.waiting, signer)
			}
		}
		return true
	})
}
