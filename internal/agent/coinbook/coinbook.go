// Package coinbook follows an Operator's coins and payments through the blocks of a source node. It
// needs no wallet and no index there, and it ignores the mempool, where anybody can show a payment and
// then take it back.
package coinbook

import (
	"slices"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// FeeKey is the number of the key whose coins pay fees. The others are heads.
const FeeKey = 0

// Book holds the coins of some keys and the payments of withdrawals, as a range of the best chain's blocks shows
// them. It is saved as JSON.
type Book struct {
	// From is the first height read.
	From uint32 `json:"from"`
	follow.Cursor
	// Keys is how many keys, counted from 0, the book searches for. It may grow without a new scan, as long as no
	// added key has been paid yet.
	Keys uint32 `json:"keys"`
	// Coins are in the order of the chain. A spent one stays while its spend could be undone.
	Coins    []*Coin   `json:"coins"`
	Payments []Payment `json:"claims"`
}

// Coin is an output that pays one of the keys.
type Coin struct {
	Txid   chainhash.Hash `json:"txid"`
	Index  uint32         `json:"index"`
	Value  int64          `json:"value"`
	Key    uint32         `json:"key"`
	Height uint32         `json:"height"`
	// Matures, for a coinbase, is the height of the first block that may spend it.
	Matures uint32 `json:"matures,omitempty"`
	// Spent is the height of the block that spent it, or zero.
	Spent uint32 `json:"spent,omitempty"`
	// Own says that the coin's transaction spent a coin of the book, and PaidFee that it spent one of the fee key.
	Own     bool `json:"own,omitempty"`
	PaidFee bool `json:"paid_fee,omitempty"`
}

// OutPoint returns the coin's transaction id and output index.
func (c Coin) OutPoint() wire.OutPoint { return wire.OutPoint{Hash: c.Txid, Index: c.Index} }

// Payment records that a block pays a withdrawal.
type Payment struct {
	Withdrawal string `json:"withdrawal"`
	Height     uint32 `json:"height"`
	// Time is the block's time, in Unix seconds.
	Time int64 `json:"time"`
}

// Search says what to look for in blocks.
type Search struct {
	Network *nakamoto.Network
	Peg     bridgetypes.Peg
	// Scripts maps the output script of each key to the key's number.
	Scripts map[string]uint32
	// Open holds the Operator's open withdrawals by id. Somebody else's payment of one counts too.
	Open map[string]bridgetypes.Withdrawal
}

// New returns a book that is to be read from a height on.
func New(from uint32) Book { return Book{From: from, Cursor: follow.Cursor{Next: from}} }

// Unspent returns the coins that the next block may spend, in the order of the chain.
func (b *Book) Unspent() (coins []Coin) {
	for _, coin := range b.Coins {
		if coin.Spent == 0 && coin.Matures <= b.Next {
			coins = append(coins, *coin)
		}
	}
	return coins
}

// Depth returns how many blocks confirm a transaction that pays one of the keys, or else zero.
func (b *Book) Depth(txid chainhash.Hash) uint32 {
	for _, coin := range slices.Backward(b.Coins) {
		if coin.Txid == txid {
			return b.Next - coin.Height
		}
	}
	return 0
}

// add applies the next block. byPoint holds the book's coins, and gains the new ones.
func (b *Book) add(search Search, byPoint map[wire.OutPoint]*Coin, height uint32, block *nakamoto.Block) {
	for position, tx := range block.Transactions {
		template := Coin{Height: height}
		if position == 0 {
			template.Matures = height + search.Network.CoinbaseMaturity(height)
		}
		for _, in := range tx.TxIn {
			if coin := byPoint[in.PreviousOutPoint]; coin != nil {
				coin.Spent, template.Own, template.PaidFee = height, true, template.PaidFee || coin.Key == FeeKey
			}
		}
		for index, out := range tx.TxOut {
			key, ours := search.Scripts[string(out.PkScript)]
			if !ours || out.Value == 0 || key == FeeKey && out.Value < search.Network.MinPayment() {
				continue
			}
			if template.Txid == (chainhash.Hash{}) {
				template.Txid = tx.TxHash()
			}
			coin := template
			coin.Index, coin.Value, coin.Key = uint32(index), out.Value, key
			b.Coins, byPoint[coin.OutPoint()] = append(b.Coins, &coin), &coin
		}
		for _, id := range search.paidBy(tx, template.Own) {
			b.Payments = append(b.Payments, Payment{Withdrawal: id, Height: height, Time: block.Header.Timestamp.Unix()})
		}
	}
}

// paidBy returns the withdrawals that a transaction pays. The memo of the Operator's own transaction is believed
// even for a withdrawal that is not in Open, so an outdated view of the host cannot lead to a second payment.
func (s Search) paidBy(tx *wire.MsgTx, own bool) (ids []string) {
	memo, _ := bridgetypes.ReadMemo(tx, s.Peg.MemoTag) // a broken memo settles nothing
	// An output settles one withdrawal at most. A memo that names it twice may leave either unpaid.
	timesNamed := map[uint16]int{}
	for _, settlement := range memo.Settlements {
		timesNamed[settlement.Output]++
	}
	for _, settlement := range memo.Settlements {
		if int(settlement.Output) >= len(tx.TxOut) || timesNamed[settlement.Output] > 1 {
			continue
		}
		id := settlement.Withdrawal.String()
		if w, open := s.Open[id]; open && w.IsPaidBy(s.Network, tx, settlement.Output) || !open && own {
			ids = append(ids, id)
		}
	}
	return ids
}

// undoRewound takes back what the blocks from Next on had added, after the cursor has rewound.
func (b *Book) undoRewound() {
	b.Coins = slices.DeleteFunc(b.Coins, func(coin *Coin) bool { return coin.Height >= b.Next })
	b.Payments = slices.DeleteFunc(b.Payments, func(payment Payment) bool { return payment.Height >= b.Next })
	for _, coin := range b.Coins {
		if coin.Spent >= b.Next {
			coin.Spent = 0
		}
	}
}

const (
	// undoDepth is the deepest reorganisation that the book can undo without starting again.
	undoDepth = 300
	// paymentMargin covers the gap between the source's block times and the host's clock.
	paymentMargin = 24 * time.Hour
)

// prune forgets what can no longer matter, given the time of the last block.
func (b *Book) prune(search Search, now time.Time) {
	b.Keep(undoDepth)
	final := b.Next - uint32(len(b.Recent))
	b.Coins = slices.DeleteFunc(b.Coins, func(coin *Coin) bool { return coin.Spent != 0 && coin.Spent < final })
	// The Operator pays no withdrawal after its deadline, so it need not remember older payments.
	expired := now.Add(-search.Peg.Params.UnlockWindow - paymentMargin).Unix()
	b.Payments = slices.DeleteFunc(b.Payments, func(payment Payment) bool { return payment.Time < expired && payment.Height < final })
}
