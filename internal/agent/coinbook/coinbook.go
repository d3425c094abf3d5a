// Package coinbook follows an Operator's coins and payments through the blocks of a source node. It
// needs no wallet and no index there, and it ignores the mempool, where anybody can show a payment and
// then take it back.
package coinbook

import (
	"slices"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Key numbers one of an Operator's keys. The keys that it derives itself count from 0.
type Key uint64

const (
	// FeeKey is the key whose coins pay fees. The others are heads.
	FeeKey = 0

	firstPoolHead = 1 << 32
)

// PoolHead returns the number of the key of a pool's bridge.
func PoolHead(bridgeID uint64) Key { return Key(firstPoolHead + bridgeID) }

// IsPoolHead reports whether the key is that of a pool's bridge.
func (k Key) IsPoolHead() bool { return k >= firstPoolHead }

// Book holds the coins of some keys and the payments of withdrawals, as a range of the best chain's blocks shows
// them. It is saved as JSON.
type Book struct {
	// From is the first height read.
	From uint32 `json:"from"`
	follow.Cursor
	// Keys is how many keys, counted from 0, the book searches for. It may grow without a new scan, as long as no
	// added key has been paid yet.
	Keys uint32 `json:"keys"`
	// Unchecked is the first height whose block may pay a pool's head that was unknown when the block was read. It is
	// zero in a book of format 1.
	Unchecked uint32 `json:"unchecked,omitempty"`
	// Coins are in the order of the chain. A spent one stays while its spend could be undone.
	Coins    []*Coin   `json:"coins"`
	Payments []Payment `json:"claims"`

	index   *index
	lastRun readRun
	changes Changes
}

// Changes says what has changed in a book.
type Changes struct {
	// Keys holds the keys that have gained or lost a coin.
	Keys map[Key]bool
	// Payments says that a payment has been added or undone.
	Payments bool
}

// TakeChanges returns what has changed since the last call.
func (b *Book) TakeChanges() (changes Changes) {
	changes, b.changes = b.changes, Changes{}
	return changes
}

func (b *Book) noteChange(key Key) {
	if b.changes.Keys == nil {
		b.changes.Keys = map[Key]bool{}
	}
	b.changes.Keys[key] = true
}

// Coin is an output that pays one of the keys.
type Coin struct {
	Txid   chainhash.Hash `json:"txid"`
	Index  uint32         `json:"index"`
	Value  int64          `json:"value"`
	Key    Key            `json:"key"`
	Height uint32         `json:"height"`
	// Matures, for a coinbase, is the height of the first block that may spend it.
	Matures uint32 `json:"matures,omitempty"`
	// Spent is the height of the block that spent it, or zero.
	Spent uint32 `json:"spent,omitempty"`
	// Own says that the coin's transaction spent a coin of the book, and PaidFee that it spent one of the fee key. At a
	// pool's head a coin is Own only if it is also Marked, because the peg would mint for any other.
	Own     bool `json:"own,omitempty"`
	PaidFee bool `json:"paid_fee,omitempty"`
	// Marked says that the coin's transaction has a payment memo or an own memo, which anybody can add.
	Marked bool `json:"marked,omitempty"`
}

// OutPoint returns the coin's transaction id and output index.
func (c Coin) OutPoint() wire.OutPoint { return wire.OutPoint{Hash: c.Txid, Index: c.Index} }

// Payment records that a block pays a withdrawal, or else a reservation that the Operator has made.
type Payment struct {
	Withdrawal string `json:"withdrawal"`
	// Reservation is the id of the reserved bridge.
	Reservation uint64 `json:"reservation,omitempty"`
	Height      uint32 `json:"height"`
	// Time is the block's time, in Unix seconds.
	Time int64 `json:"time"`
}

// Search says what to look for in blocks.
type Search struct {
	Network *nakamoto.Network
	Peg     bridgetypes.Peg
	// Scripts maps the output script of each key to the key's number.
	Scripts map[string]Key
	// Open holds the Operator's open withdrawals by id. Somebody else's payment of one counts too.
	Open map[string]bridgetypes.Withdrawal
	// Reserved holds the bridges that the Operator has reserved, by the output script of the head.
	Reserved map[string]*bridgetypes.Bridge
}

// New returns a book that is to be read from a height on.
func New(from uint32) Book {
	return Book{From: from, Cursor: follow.Cursor{Next: from}, Unchecked: from}
}

// add applies the next block.
func (b *Book) add(search Search, height uint32, block *nakamoto.Block) {
	index := b.indexed()
	for position, tx := range block.Transactions {
		template := Coin{Height: height}
		if position == 0 {
			template.Matures = height + search.Network.CoinbaseMaturity(height)
		}
		for _, in := range tx.TxIn {
			if coin := index.byPoint[in.PreviousOutPoint]; coin != nil {
				coin.Spent, template.Own, template.PaidFee = height, true, template.PaidFee || coin.Key == FeeKey
				index.noteSpend(height)
				b.noteChange(coin.Key)
			}
		}
		for _, coin := range search.CoinsOf(tx, template) {
			b.Coins = append(b.Coins, &coin)
			index.add(&coin)
			b.noteChange(coin.Key)
		}
		record := func(payment Payment) {
			payment.Height, payment.Time = height, block.Header.Timestamp.Unix()
			b.Payments, b.changes.Payments = append(b.Payments, payment), true
		}
		for _, id := range search.paidBy(tx, template.Own) {
			record(Payment{Withdrawal: id})
		}
		for _, out := range tx.TxOut {
			if bridge := search.Reserved[string(out.PkScript)]; bridge != nil && template.PaidFee && bridge.Registration.Amount.LTE(math.NewInt(out.Value)) {
				record(Payment{Reservation: bridge.Id})
			}
		}
	}
}

// CoinsOf returns what a transaction pays to the keys. The template holds what only its inputs and its block show.
func (s Search) CoinsOf(tx *wire.MsgTx, template Coin) (coins []Coin) {
	for index, out := range tx.TxOut {
		key, ours := s.Scripts[string(out.PkScript)]
		if !ours || out.Value == 0 || key == FeeKey && out.Value < s.Network.MinPayment() {
			continue
		}
		if coins == nil {
			memo, _ := bridgetypes.ReadMemo(tx, s.Peg.MemoTag) // a broken memo marks nothing
			template.Txid, template.Marked = tx.TxHash(), memo.IsOperators()
		}
		coin := template
		coin.Index, coin.Value, coin.Key = uint32(index), out.Value, key
		coin.Own = coin.Own && (coin.Marked || !key.IsPoolHead())
		coins = append(coins, coin)
	}
	return coins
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
	b.Unchecked = min(b.Unchecked, b.Next)
	before := len(b.Payments)
	b.Payments = slices.DeleteFunc(b.Payments, func(payment Payment) bool { return payment.Height >= b.Next })
	b.changes.Payments = b.changes.Payments || len(b.Payments) < before
	if b.indexed().lastChange < b.Next {
		return
	}
	for _, coin := range b.Coins {
		if coin.Height >= b.Next || coin.Spent >= b.Next {
			coin.Spent = 0
			b.noteChange(coin.Key)
		}
	}
	b.Coins, b.index = slices.DeleteFunc(b.Coins, func(coin *Coin) bool { return coin.Height >= b.Next }), nil
}

const (
	// undoDepth is the deepest reorganisation that the book can undo without starting again.
	undoDepth = 300
	// paymentMargin covers the gap between the source's block times and the host's clock.
	paymentMargin = 24 * time.Hour
)

// prune forgets what can no longer matter, given the time of the last block.
func (b *Book) prune(search Search, now time.Time) {
	b.Keep(undoDepth + int(b.Next-b.Unchecked))
	final := b.Next - uint32(len(b.Recent))
	if first := b.indexed().firstSpend; first != 0 && first < final {
		b.Coins, b.index = slices.DeleteFunc(b.Coins, func(coin *Coin) bool { return coin.Spent != 0 && coin.Spent < final }), nil
	}
	// The Operator pays nothing after its deadline, so it need not remember older payments. The few that paid
	// reservations stay, because they can be reported however late.
	expired := now.Add(-search.Peg.Params.UnlockWindow - paymentMargin).Unix()
	b.Payments = slices.DeleteFunc(b.Payments, func(payment Payment) bool {
		return payment.Reservation == 0 && payment.Time < expired && payment.Height < final
	})
}
