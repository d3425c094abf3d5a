package wallet

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"
)

// Coin is an unspent output and the key that it pays.
type Coin struct {
	OutPoint wire.OutPoint
	Value    int64
	Key      *Key
}

// CoinsOf returns the outputs of tx that pay key.
func CoinsOf(tx *wire.MsgTx, key *Key) []Coin {
	var coins []Coin
	txid, script := tx.TxHash(), key.Script()
	for i, output := range tx.TxOut {
		if bytes.Equal(output.PkScript, script) {
			coins = append(coins, Coin{wire.OutPoint{Hash: txid, Index: uint32(i)}, output.Value, key})
		}
	}
	return coins
}

// checkCoins refuses coins that cannot be spent, and any that is listed twice. A head coin that was
// also listed as a fee coin could be spent on fees.
func (r *rules) checkCoins(lists ...[]Coin) error {
	seen := make(map[wire.OutPoint]bool)
	for _, coin := range slices.Concat(lists...) {
		switch {
		case coin.Key == nil:
			return fmt.Errorf("%w: coin %s has no key", ErrInvalid, coin.OutPoint)
		case coin.Key.segwit != r.segwit:
			return fmt.Errorf("%w: coin %s has the key of another network", ErrInvalid, coin.OutPoint)
		case coin.Value < 0 || coin.Value > maxAmount:
			return fmt.Errorf("%w: coin %s has the impossible value %d", ErrInvalid, coin.OutPoint, coin.Value)
		case seen[coin.OutPoint]:
			return fmt.Errorf("%w: coin %s is listed twice", ErrInvalid, coin.OutPoint)
		}
		seen[coin.OutPoint] = true
	}
	return nil
}

// Sum returns the value of coins.
func Sum(coins []Coin) (total int64) {
	for _, coin := range coins {
		total += coin.Value
	}
	return total
}

// largestFirst returns the coins worth more than floor. Their order does not
// depend on the caller's, so the same request always gives the same transaction.
func largestFirst(coins []Coin, floor int64) []Coin {
	sorted := slices.DeleteFunc(slices.Clone(coins), func(coin Coin) bool { return coin.Value <= floor })
	slices.SortFunc(sorted, func(a, b Coin) int {
		return cmp.Or(
			cmp.Compare(b.Value, a.Value),
			bytes.Compare(a.OutPoint.Hash[:], b.OutPoint.Hash[:]),
			cmp.Compare(a.OutPoint.Index, b.OutPoint.Index),
		)
	})
	return sorted
}

// choose picks the fewest of the sorted coins that reach need(their count).
// The last is the smallest that will do, which keeps large coins whole. If no
// choice is enough, it returns them all.
func choose(sorted []Coin, need func(count int) int64) (chosen []Coin, total int64) {
	for count := range sorted {
		if total >= need(count) {
			return sorted[:count:count], total
		}
		missing := need(count+1) - total
		if sorted[count].Value >= missing {
			last := count
			for last+1 < len(sorted) && sorted[last+1].Value >= missing {
				last++
			}
			return append(sorted[:count:count], sorted[last]), total + sorted[last].Value
		}
		total += sorted[count].Value
	}
	return sorted, total
}
