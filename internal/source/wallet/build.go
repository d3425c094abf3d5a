package wallet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"
)

// NoChange stands for the index of a change output that was not needed.
const NoChange = -1

// Signed is a standard transaction, ready to broadcast.
type Signed struct {
	Tx *wire.MsgTx
	// Spent lists the coin behind each input, head coins first.
	Spent []Coin
	// Fee is what the miner gets.
	Fee int64
	// TopUp is what the fee coins added to a head's payments or change, less any
	// charge for a refund.
	TopUp int64
	// HeadChange is the index of the output back to the head, or NoChange.
	HeadChange int
	// Change is the index of the output back to whoever paid the fee, or NoChange.
	Change int
}

// Payment describes an ordinary payment from the payer's own coins.
type Payment struct {
	// Coins are the coins to choose from.
	Coins []Coin
	// Outputs come first in the transaction, in this order.
	Outputs []*wire.TxOut
	// Memo, unless empty, follows them in an OP_RETURN output.
	Memo []byte
	// Change is the script of the last output. Dust goes to the miner instead.
	Change []byte
	Fees   Fees
}

// Pay builds and signs an ordinary payment.
func Pay(p Payment) (*Signed, error) {
	r := p.Fees.Policy.rules()
	outputs, total, err := r.standardOutputs(p.Outputs, p.Memo)
	if err := errors.Join(err, r.checkCoins(p.Coins), r.checkChange("change", p.Change), p.Fees.check()); err != nil {
		return nil, err
	}
	d := draft{outputs: outputs, owed: total, headChange: NoChange}
	if err := d.fund(nil, p.Coins, p.Change, p.Fees); err != nil {
		return nil, err
	}
	return d.sign(p.Fees)
}

// draft is a transaction under construction.
type draft struct {
	head       []Coin
	outputs    []*wire.TxOut
	headChange int
	owed       int64 // what the outputs pay beyond the head coins

	// fund sets these fields.
	own    []Coin
	change int
	fee    int64
}

// fund adds the payer's own coins to cover what is owed and the fee, and their
// change. It spends all the forced coins, and then always makes change.
func (d *draft) fund(forced, coins []Coin, changeScript []byte, fees Fees) error {
	r := fees.Policy.rules()
	change := wire.NewTxOut(0, slices.Clone(changeScript))
	withChange := append(slices.Clip(d.outputs), change)
	size := func(chosen int, outputs []*wire.TxOut) int {
		return r.signedSize(len(d.head)+len(forced)+chosen, outputs)
	}
	owed, least, outputs := d.owed-Sum(forced), 1, d.outputs
	if len(forced) > 0 {
		owed, least, outputs = owed+r.minOutput, 0, withChange
	}
	need := func(chosen int) int64 { return owed + fees.forSize(size(chosen, outputs)) }

	// Coins that are worth no more than the fee for spending them are left out.
	chosen, total := choose(largestFirst(coins, fees.ForBytes(r.inputSize)), need)
	d.own = slices.Concat(forced, chosen)
	tooLarge := func(outputs []*wire.TxOut) error {
		if size := size(len(chosen), outputs); size > fees.maxSize() {
			return &TooLargeError{Size: size, Limit: fees.maxSize(), HeadInputs: len(d.head), FeeInputs: len(d.own)}
		}
		return nil
	}
	if err := tooLarge(outputs); err != nil {
		return err
	}
	if needed := need(max(len(chosen), least)); total < needed {
		return fmt.Errorf("%w: %d base units needed with the fee, %d available", ErrInsufficientFunds, needed+Sum(forced), Sum(d.own))
	}

	d.change, d.fee = NoChange, Sum(d.own)-d.owed
	change.Value = d.fee - fees.forSize(size(len(chosen), withChange))
	if change.Value < r.minOutput {
		return nil
	}
	d.change, d.outputs, d.fee = len(d.outputs), withChange, d.fee-change.Value
	return tooLarge(withChange)
}

func (d *draft) sign(fees Fees) (*Signed, error) {
	spent := slices.Concat(d.head, d.own)
	tx := &wire.MsgTx{Version: 1, TxOut: d.outputs}
	var total int64
	for _, coin := range spent {
		total += coin.Value
		if total > maxAmount {
			return nil, fmt.Errorf("%w: the inputs hold over %d base units", ErrInvalid, maxAmount)
		}
		tx.AddTxIn(&wire.TxIn{PreviousOutPoint: coin.OutPoint, Sequence: fees.sequence()})
	}
	if err := signAll(tx, spent); err != nil {
		return nil, err
	}
	return &Signed{Tx: tx, Spent: spent, Fee: d.fee, HeadChange: d.headChange, Change: d.change}, nil
}
