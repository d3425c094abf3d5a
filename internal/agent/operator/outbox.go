package operator

import (
	"bytes"
	"context"
	"encoding/hex"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Nodes keep a chain of 25 unconfirmed transactions and 101 kB.
const (
	maxPending     = 24
	maxPendingSize = 100_000
)

// Confirmed transactions are kept, to send again if a reorganisation drops them. The file is written
// for each new one, so it holds only the latest.
const (
	keptDepth = 30
	maxKept   = 3 * maxPending
)

// outgoingTx is a signed transaction.
type outgoingTx struct {
	Tx savedTx `json:"tx"`
	purpose
	Fee  int64 `json:"fee"`
	Rate int64 `json:"rate"`
	// Height is that of the source's tip when it was signed.
	Height uint32 `json:"height"`
}

// purpose says what a transaction is for, as far as its replacement must know. It is zero for a merge, a refund and
// anything else that a round would do again by itself.
type purpose struct {
	Withdrawals []string `json:"withdrawals,omitempty"`
	// Reservation is the id of another Operator's bridge that it pays.
	Reservation uint64 `json:"reservation,omitempty"`
	// Transfer is what the owner asked for.
	Transfer *Transfer `json:"transfer,omitempty"`
}

// isCancellation reports whether the transaction only replaces another. Its single output is then the fee change.
func (e outgoingTx) isCancellation() bool { return len(e.Tx.TxOut) == 1 && e.Transfer == nil }

func feesOf(entries []outgoingTx) (total int64) {
	for _, e := range entries {
		total += e.Fee
	}
	return total
}

// savedTx is a transaction that is saved in hex, as sendrawtransaction takes it.
type savedTx struct{ *wire.MsgTx }

func (t savedTx) MarshalText() ([]byte, error) {
	var raw bytes.Buffer
	err := t.Serialize(&raw)
	return hex.AppendEncode(nil, raw.Bytes()), err
}

func (t *savedTx) UnmarshalText(text []byte) error {
	raw, err := hex.AppendDecode(nil, text)
	if err == nil {
		t.MsgTx, err = nakamoto.ParseTransaction(raw)
	}
	return err
}

// outbox holds the latest transactions of the Operator's chain. Losing its file delays payments, but loses no
// coins.
type outbox struct {
	file               *agent.StateFile[[]outgoingTx]
	confirmed, pending []outgoingTx
	// unspent holds the coins as they will be once every pending transaction has confirmed.
	unspent *coinView
	// fees sets the fee of the next transaction.
	fees wallet.Fees
}

// openOutbox divides the saved transactions into confirmed and pending ones, by what the book shows. It drops any
// whose input another version has spent or a reorganisation has removed.
func (r *round) openOutbox(ctx context.Context) error {
	file, saved, err := agent.OpenState[[]outgoingTx](r.config.Dir, r.fileName("outbox"), r.peg)
	if err != nil {
		return err
	}
	r.outbox = &outbox{file: file, fees: wallet.Fees{Policy: r.policy, Rate: r.marketRate(ctx), Replaceable: true}}
	var unconfirmed []outgoingTx
	for _, e := range saved {
		if e.Tx.MsgTx == nil {
			continue
		}
		if depth := r.book.Depth(e.Tx.TxHash()); depth == 0 {
			unconfirmed = append(unconfirmed, e)
		} else if depth < keptDepth {
			r.outbox.confirmed = append(r.outbox.confirmed, e)
		}
	}
	r.outbox.confirmed = r.outbox.confirmed[max(len(r.outbox.confirmed)-maxKept, 0):]
	r.setPending(unconfirmed)
	if len(saved) == 0 {
		return nil
	}
	return r.outbox.save()
}

// setPending applies the transactions in order to the book's coins, and keeps as pending those whose inputs exist.
func (r *round) setPending(entries []outgoingTx) {
	o := r.outbox
	o.pending, o.unspent = nil, newCoinView(&r.book, r.keys, r.searchForCoins())
	for _, e := range entries {
		if o.unspent.apply(e.Tx.MsgTx) {
			o.pending = append(o.pending, e)
		}
	}
	for key := range o.unspent.touched {
		r.bridges.markForReview(key)
	}
}

func (o *outbox) save() error { return o.file.Save(slices.Concat(o.confirmed, o.pending)) }

// hasRoomFor reports whether nodes would keep one more transaction in the chain, and the chain could
// still be replaced.
func (o *outbox) hasRoomFor(signed *wallet.Signed) bool {
	size := wallet.VirtualSize(signed.Tx)
	for _, e := range o.pending {
		size += wallet.VirtualSize(e.Tx.MsgTx)
	}
	replaceable := len(o.pending) == 0 || feesOf(o.pending)+signed.Fee <= o.fees.Policy.FeeBudget()
	return len(o.pending) < maxPending && size <= maxPendingSize && replaceable
}

// paid returns the ids of the withdrawals that a block or a pending transaction pays.
func (r *round) paid() map[string]bool {
	paid := map[string]bool{}
	for _, payment := range r.book.Payments {
		paid[payment.Withdrawal] = true
	}
	for _, e := range r.outbox.pending {
		for _, id := range e.Withdrawals {
			paid[id] = true
		}
	}
	return paid
}

// canPayFees reports whether the fee coins cover a payment of 1,000 bytes. Testing for zero would not do, because
// every transaction leaves some change.
func (r *round) canPayFees() bool {
	return r.feeCoins() >= r.policy.MinOutput()+r.outbox.fees.ForBytes(1000)
}

// feeCoins returns what is left for fees.
func (r *round) feeCoins() int64 { return sum(r.outbox.unspent.of(coinbook.FeeKey)) }
