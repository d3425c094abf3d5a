package mempool

import "cosmossdk.io/math"

// EntryPrice returns what the transaction that brings the pool to this size must pay for each unit of gas.
func (l Limits) EntryPrice(txs int, bytes int64) math.LegacyDec {
	least, _ := l.entryPrice(txs, bytes)
	return least.decimal()
}
