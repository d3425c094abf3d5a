package mempool

import (
	"math"
	"slices"
)

// rank orders transactions for a block. They must be given in order of arrival.
//
// Those that are sure to pay their fee go first, by price, because a fee that is never paid must not keep
// anyone out. Only a signer's first transaction can be sure to pay, since its messages may spend the coins for
// the later ones' fees. The rest follow by price, but none ranks above an earlier one from the same signer.
func rank(txs []*Tx) (sure, rest []*Tx) {
	ceilings, ranks := make(map[string]price, len(txs)), map[*Tx]price{}
	for _, tx := range txs {
		lowest, first := tx.price, true
		for _, signer := range tx.signers {
			if ceiling, seen := ceilings[signer]; seen {
				first = false
				if ceiling.compare(lowest) < 0 {
					lowest = ceiling
				}
			}
		}
		for _, signer := range tx.signers {
			ceilings[signer] = lowest
		}
		if first && !tx.mayNotPay {
			sure = append(sure, tx)
		} else {
			rest, ranks[tx] = append(rest, tx), lowest
		}
	}
	slices.SortStableFunc(sure, func(a, b *Tx) int { return b.price.compare(a.price) })
	slices.SortStableFunc(rest, func(a, b *Tx) int { return ranks[b].compare(ranks[a]) })
	return sure, rest
}

// Block is the capacity of a block.
type Block struct {
	Bytes int64
	Gas   uint64
}

// room is what is left of a block, or of the pool.
type room struct {
	Block
	txs int
}

func (b Block) room() room { return room{Block: b, txs: math.MaxInt} }

// take uses up the room for one transaction, and reports whether there was enough.
func (r *room) take(size int64, gas uint64) bool {
	if r.txs == 0 || size > r.Bytes || gas > r.Gas {
		return false
	}
	r.txs, r.Bytes, r.Gas = r.txs-1, r.Bytes-size, r.Gas-gas
	return true
}

// pick goes through ranked transactions and takes those that fit. Once it has skipped one, it skips all later
// ones from the same signer, because their sequence numbers would be wrong.
func pick(ranked []*Tx, fits func(*Tx) bool) (taken, skipped []*Tx) {
	blocked := map[string]bool{}
	for _, tx := range ranked {
		if !slices.ContainsFunc(tx.signers, func(signer string) bool { return blocked[signer] }) && fits(tx) {
			taken = append(taken, tx)
			continue
		}
		skipped = append(skipped, tx)
		for _, signer := range tx.signers {
			blocked[signer] = true
		}
	}
	return taken, skipped
}
