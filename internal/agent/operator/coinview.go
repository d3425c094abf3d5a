package operator

import (
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// maxFirstInputs bounds the fee coins that the Operator's first transaction spends.
const maxFirstInputs = 50

// coinView shows the book's unspent coins as they will be once some more transactions have confirmed.
type coinView struct {
	book   *coinbook.Book
	keys   *Keys
	search coinbook.Search
	// spent holds the inputs of those transactions, and added their outputs, which have no height.
	spent map[wire.OutPoint]bool
	added []coinbook.Coin
	// touched holds the keys that they pay or spend from.
	touched map[coinbook.Key]bool
}

func newCoinView(book *coinbook.Book, keys *Keys, search coinbook.Search) *coinView {
	return &coinView{book: book, keys: keys, search: search, spent: map[wire.OutPoint]bool{}, touched: map[coinbook.Key]bool{}}
}

// apply spends the inputs of one of the Operator's transactions and adds its change. If an input is
// missing it does nothing, and reports false.
func (v *coinView) apply(tx *wire.MsgTx) bool {
	inputs := make([]coinbook.Coin, len(tx.TxIn))
	for i, in := range tx.TxIn {
		var found bool
		if inputs[i], found = v.find(in.PreviousOutPoint); !found {
			return false
		}
	}
	for _, coin := range inputs {
		v.spent[coin.OutPoint()], v.touched[coin.Key] = true, true
	}
	for _, coin := range v.search.CoinsOf(tx, coinbook.Coin{Own: true, PaidFee: true}) {
		v.added, v.touched[coin.Key] = append(v.added, coin), true
	}
	return true
}

func (v *coinView) find(point wire.OutPoint) (coinbook.Coin, bool) {
	if v.spent[point] {
		return coinbook.Coin{}, false
	}
	if i := slices.IndexFunc(v.added, func(coin coinbook.Coin) bool { return coin.OutPoint() == point }); i >= 0 {
		return v.added[i], true
	}
	return v.book.Spendable(point)
}

// of returns the coins of a key, in the order of the chain.
func (v *coinView) of(key coinbook.Key) []coinbook.Coin {
	coins := v.book.Unspent(key)
	if !v.touched[key] {
		return coins
	}
	return slices.DeleteFunc(append(coins, v.added...), func(coin coinbook.Coin) bool { return coin.Key != key || v.spent[coin.OutPoint()] })
}

func (v *coinView) withKeys(coins []coinbook.Coin) []wallet.Coin {
	keyed := make([]wallet.Coin, len(coins))
	for i, coin := range coins {
		keyed[i] = wallet.Coin{OutPoint: coin.OutPoint(), Value: coin.Value, Key: v.keys.derived[coin.Key]}
	}
	return keyed
}

// funds returns the inputs that the next transaction from a head may use. It must spend the last transaction's fee
// change. If there is none yet, it must spend the oldest fee coins, so that any two first transactions conflict.
func (v *coinView) funds(head coinbook.Key, coins []coinbook.Coin, fees wallet.Fees) wallet.Funds {
	own := v.of(coinbook.FeeKey)
	first, last := 0, min(len(own), maxFirstInputs)
	for i, coin := range own {
		if coin.PaidFee {
			first, last = i, i+1
		}
	}
	funds := wallet.Funds{
		HeadCoins: v.withKeys(coins), HeadChange: v.keys.derived[head].Script(),
		Forced: v.withKeys(own[first:last]), FeeCoins: v.withKeys(slices.Concat(own[:first], own[last:])), FeeChange: v.keys.Fee().Script(),
		Fees: fees,
	}
	// Without the memo, change to a pool's head would mint as a later payment.
	if head.IsPoolHead() {
		funds.OwnMemo = ownMemo(v.search.Peg)
	}
	return funds
}

func ownMemo(peg bridgetypes.Peg) []byte {
	memo, _ := bridgetypes.Memo{Own: true}.Encode(peg.MemoTag) // this memo is always valid
	return memo
}
