package coinbook

import (
	"cmp"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// index finds a book's coins without a walk over them all. It is made again whenever coins are removed.
type index struct {
	byPoint map[wire.OutPoint]*Coin
	byKey   map[Key][]*Coin
	heights map[chainhash.Hash]uint32
	// firstSpend is the lowest height that spent a coin, or zero. lastChange is the highest that paid or spent one.
	firstSpend, lastChange uint32
}

func (b *Book) indexed() *index {
	if b.index == nil {
		b.index = &index{byPoint: map[wire.OutPoint]*Coin{}, byKey: map[Key][]*Coin{}, heights: map[chainhash.Hash]uint32{}}
		for _, coin := range b.Coins {
			b.index.add(coin)
		}
	}
	return b.index
}

func (x *index) add(coin *Coin) {
	x.byPoint[coin.OutPoint()], x.byKey[coin.Key], x.heights[coin.Txid] = coin, append(x.byKey[coin.Key], coin), coin.Height
	x.lastChange = max(x.lastChange, coin.Height)
	if coin.Spent != 0 {
		x.noteSpend(coin.Spent)
	}
}

func (x *index) noteSpend(height uint32) {
	x.firstSpend, x.lastChange = min(cmp.Or(x.firstSpend, height), height), max(x.lastChange, height)
}

func (b *Book) isSpendable(coin *Coin) bool { return coin.Spent == 0 && coin.Matures <= b.Next }

// Unspent returns the coins of a key that the next block may spend, in the order of the chain.
func (b *Book) Unspent(key Key) (coins []Coin) {
	for _, coin := range b.indexed().byKey[key] {
		if b.isSpendable(coin) {
			coins = append(coins, *coin)
		}
	}
	return coins
}

// Spendable returns a coin, if the next block may spend it.
func (b *Book) Spendable(point wire.OutPoint) (Coin, bool) {
	coin := b.indexed().byPoint[point]
	if coin == nil || !b.isSpendable(coin) {
		return Coin{}, false
	}
	return *coin, true
}

// Immature returns what coinbases have paid a key that it cannot spend yet, and the height of the first block that
// may spend it all.
func (b *Book) Immature(key Key) (total int64, matures uint32) {
	for _, coin := range b.indexed().byKey[key] {
		if coin.Matures > b.Next {
			total, matures = total+coin.Value, max(matures, coin.Matures)
		}
	}
	return total, matures
}

// Depth returns how many blocks confirm a transaction that pays one of the keys, or else zero.
func (b *Book) Depth(txid chainhash.Hash) uint32 {
	if height, known := b.indexed().heights[txid]; known {
		return b.Next - height
	}
	return 0
}
