package agent

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/noderpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// savedPayment is a signed payment, kept until its withdrawals have ended.
type savedPayment struct {
	Withdrawals []string `json:"withdrawals"`
	Tx          savedTx  `json:"tx"`
	// VoidSince, unless zero, is the source height since which an input has been spent by another transaction.
	VoidSince uint32 `json:"void_since,omitempty"`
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

// followSaved broadcasts again, oldest first, the saved payments that the node does not show. It
// forgets those that are done with, and those that can no longer confirm.
func (r *payRound) followSaved(ctx context.Context) (err error) {
	relay, err := r.env.Host.RelayStatus(ctx, r.peg.RelayId)
	if err != nil {
		return fmt.Errorf("read relay %d: %w", r.peg.RelayId, err)
	}
	var kept []savedPayment
	// A payment may spend the change of an earlier one, which the node then has to have first.
	parentsKnown := true
	for _, payment := range r.saved {
		if !slices.ContainsFunc(payment.Withdrawals, r.isOpen) {
			continue
		}
		voidSince := payment.VoidSince
		payment.VoidSince = 0
		switch shown, failure := r.ensureShown(ctx, payment); {
		case shown:
		case parentsKnown && noderpc.HasCode(failure, noderpc.CodeMissingInputs):
			if voidSince == 0 {
				voidSince = r.node.Height
			}
			if r.node.Height >= voidSince+relay.Params.Confirmations {
				r.env.Log.Warn("a payment lost an input and will be replaced", "txid", payment.Tx.TxHash().String())
				continue
			}
			payment.VoidSince = voidSince
		default:
			parentsKnown, err = false, errors.Join(err, failure)
		}
		kept = append(kept, payment)
	}
	r.saved = kept
	return errors.Join(err, r.file.save(kept))
}

func (r *payRound) isOpen(id string) bool {
	_, open := r.open[id]
	return open
}

// ensureShown reports whether the node has the payment, or another in its place. If not, it
// broadcasts the payment, as long as all of it is still owed.
func (r *payRound) ensureShown(ctx context.Context, payment savedPayment) (bool, error) {
	owed := true
	for _, id := range payment.Withdrawals {
		w, open := r.open[id]
		if open && r.seen.settles(w) {
			return true, nil
		}
		owed = owed && open && r.isTimely(w)
	}
	if !owed {
		return false, nil
	}
	_, err := r.env.Node.SendTransaction(ctx, payment.Tx.MsgTx)
	if err != nil && !noderpc.HasCode(err, noderpc.CodeAlreadyInChain) {
		return false, fmt.Errorf("broadcast payment %s again: %w", payment.Tx.TxHash(), err)
	}
	return true, nil
}
