package operator

import (
	"bytes"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// maxFirstInputs bounds the fee coins that the Operator's first transaction spends.
const maxFirstInputs = 50

// coinPool holds unspent coins, in the order of the chain. Unconfirmed ones come last, and have no height.
type coinPool struct {
	keys  *Keys
	coins []coinbook.Coin
}

func newCoinPool(keys *Keys, coins []coinbook.Coin) coinPool {
	return coinPool{keys: keys, coins: coins}
}

// apply spends the inputs of one of the Operator's transactions and adds its change. If an input is
// missing it does nothing, and reports false.
func (p *coinPool) apply(tx *wire.MsgTx) bool {
	inputs := map[wire.OutPoint]bool{}
	for _, in := range tx.TxIn {
		inputs[in.PreviousOutPoint] = true
	}
	var kept []coinbook.Coin
	var owners []uint32
	for _, coin := range p.coins {
		if !inputs[coin.OutPoint()] {
			kept = append(kept, coin)
		} else if !slices.Contains(owners, coin.Key) {
			owners = append(owners, coin.Key)
		}
	}
	if len(p.coins)-len(kept) != len(tx.TxIn) {
		return false
	}
	txid := tx.TxHash()
	for index, out := range tx.TxOut {
		for _, owner := range owners {
			if bytes.Equal(out.PkScript, p.keys.derived[owner].Script()) {
				kept = append(kept, coinbook.Coin{Txid: txid, Index: uint32(index), Value: out.Value, Key: owner, Own: true, PaidFee: true})
			}
		}
	}
	p.coins = kept
	return true
}

// of returns the coins of a key.
func (p *coinPool) of(key uint32) (coins []coinbook.Coin) {
	for _, coin := range p.coins {
		if coin.Key == key {
			coins = append(coins, coin)
		}
	}
	return coins
}

func (p *coinPool) spendable(key uint32) []wallet.Coin { return p.withKeys(p.of(key)) }

func (p *coinPool) withKeys(coins []coinbook.Coin) []wallet.Coin {
	keyed := make([]wallet.Coin, len(coins))
	for i, coin := range coins {
		keyed[i] = wallet.Coin{OutPoint: coin.OutPoint(), Value: coin.Value, Key: p.keys.derived[coin.Key]}
	}
	return keyed
}

// funds returns the inputs that the next transaction from a head may use. It must spend the last transaction's fee
// change. If there is none yet, it must spend the oldest fee coins, so that any two first transactions conflict.
func (p *coinPool) funds(head uint32, coins []coinbook.Coin, fees wallet.Fees) wallet.Funds {
	own := p.of(coinbook.FeeKey)
	first, last := 0, min(len(own), maxFirstInputs)
	for i, coin := range own {
		if coin.PaidFee {
			first, last = i, i+1
		}
	}
	return wallet.Funds{
		HeadCoins: p.withKeys(coins), HeadChange: p.keys.derived[head].Script(),
		Forced: p.withKeys(own[first:last]), FeeCoins: p.withKeys(slices.Concat(own[:first], own[last:])), FeeChange: p.keys.Fee().Script(),
		Fees: fees,
	}
}
