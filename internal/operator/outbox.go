package operator

import (
	"bytes"
	"context"
	"encoding/hex"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/coinbook"
	"github.com/wowbridge/wowbridge/internal/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Nodes keep a chain of 25 unconfirmed transactions and 101 kB.
const (
	maxPending     = 24
	maxPendingSize = 100_000
)

// keptDepth is how long a confirmed transaction is kept, to send again if a reorganisation drops it.
const keptDepth = 30

// entry is a signed transaction.
type entry struct {
	Tx          savedTx  `json:"tx"`
	Withdrawals []string `json:"withdrawals,omitempty"`
	Fee         int64    `json:"fee"`
	Rate        int64    `json:"rate"`
	// Height is that of the source's tip when it was signed.
	Height uint32 `json:"height"`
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

// outbox is the end of the Operator's chain of transactions. Losing it costs time, never coins.
type outbox struct {
	file               *agent.StateFile[[]entry]
	confirmed, pending []entry
	// purse is as it will be once all that is pending has confirmed.
	purse purse
	// fees are those of the next transaction.
	fees wallet.Fees
}

// openOutbox sorts the saved transactions by what the book shows. It drops those that have lost an
// input, to another version or to a reorganisation.
func (r *round) openOutbox(ctx context.Context) error {
	rate, err := r.marketRate(ctx)
	if err != nil {
		return err
	}
	file, saved, err := agent.OpenState[[]entry](r.config.Dir, r.fileName("outbox"), r.peg)
	if err != nil {
		return err
	}
	r.outbox = &outbox{file: file, fees: wallet.Fees{Policy: r.policy, Rate: rate, Replaceable: true}}
	var unconfirmed []entry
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
	r.setPending(unconfirmed)
	r.forgetSpent()
	if len(saved) == 0 {
		return nil
	}
	return r.outbox.save()
}

// setPending makes pending those of the transactions that can follow the book, in their order.
func (r *round) setPending(entries []entry) {
	o := r.outbox
	o.pending, o.purse = nil, newPurse(r.keys, r.book.Unspent())
	for _, e := range entries {
		if o.purse.apply(e.Tx.MsgTx) {
			o.pending = append(o.pending, e)
		}
	}
}

func (o *outbox) save() error { return o.file.Save(slices.Concat(o.confirmed, o.pending)) }

// hasRoomFor reports whether nodes would keep one more transaction in the chain.
func (o *outbox) hasRoomFor(tx *wire.MsgTx) bool {
	size := wallet.VirtualSize(tx)
	for _, e := range o.pending {
		size += wallet.VirtualSize(e.Tx.MsgTx)
	}
	return len(o.pending) < maxPending && size <= maxPendingSize
}

// paid returns the ids of the withdrawals that a block or a pending transaction pays.
func (r *round) paid() map[string]bool {
	paid := map[string]bool{}
	for _, claim := range r.book.Claims {
		paid[claim.Withdrawal] = true
	}
	for _, e := range r.outbox.pending {
		for _, id := range e.Withdrawals {
			paid[id] = true
		}
	}
	return paid
}

// canPayFees reports whether the fee coins cover a payment of 1,000 bytes. Use never takes them to zero,
// since each transaction must leave change.
func (r *round) canPayFees() bool { return r.feeCoins() >= r.policy.MinOutput()+r.outbox.fees.Rate }

// feeCoins returns what is left for fees.
func (r *round) feeCoins() int64 { return wallet.Sum(r.outbox.purse.spendable(coinbook.FeeKey)) }
