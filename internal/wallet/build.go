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
	// TopUp is what the fee coins added to a head's payments or change.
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
	outputs, total, err := standardOutputs(p.Outputs, p.Memo)
	if err := errors.Join(err, checkCoins(p.Coins), checkChange("change", p.Change), p.Fees.check()); err != nil {
		return nil, err
	}
	d := draft{outputs: outputs, owed: total, headChange: NoChange}
	if err := d.fund(p.Coins, p.Change, p.Fees); err != nil {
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

	// Set by fund.
	own    []Coin
	change int
	fee    int64
}

// fund adds the payer's own coins to cover what is owed and the fee, and their
// change.
func (d *draft) fund(coins []Coin, changeScript []byte, fees Fees) error {
	// A coin worth no more than its own input only makes things worse.
	useful := largestFirst(coins, fees.forSize(inputSize))
	need := func(outputs []*wire.TxOut) func(int) int64 {
		bare := signedSize(0, outputs) - signedSize(0, nil)
		return func(count int) int64 { return d.owed + fees.forSize(bare+signedSize(len(d.head)+count, nil)) }
	}
	own, total := choose(useful, need(d.outputs))
	if size := signedSize(len(d.head)+len(own), d.outputs); size > MaxSize {
		return &TooLargeError{Size: size, HeadInputs: len(d.head), FeeInputs: len(own)}
	}
	if needed := need(d.outputs)(max(len(own), 1)); total < needed {
		return fmt.Errorf("%w: %d koinu needed with the fee, %d available", ErrInsufficientFunds, needed, total)
	}

	d.own, d.change, d.fee = own, NoChange, total-d.owed
	change := wire.NewTxOut(0, slices.Clone(changeScript))
	withChange := append(slices.Clip(d.outputs), change)
	if change.Value = total - need(withChange)(len(own)); change.Value < MinOutput {
		return nil
	}
	if size := signedSize(len(d.head)+len(own), withChange); size > MaxSize {
		return &TooLargeError{Size: size, HeadInputs: len(d.head), FeeInputs: len(own)}
	}
	d.change, d.outputs, d.fee = len(d.outputs), withChange, d.fee-change.Value
	return nil
}

func (d *draft) sign(fees Fees) (*Signed, error) {
	spent := slices.Concat(d.head, d.own)
	tx := &wire.MsgTx{Version: 1, TxOut: d.outputs}
	var total int64
	for _, coin := range spent {
		if total += coin.Value; total > maxAmount {
			return nil, fmt.Errorf("%w: the inputs hold over %d koinu", ErrInvalid, maxAmount)
		}
		tx.AddTxIn(&wire.TxIn{PreviousOutPoint: coin.OutPoint, Sequence: fees.sequence()})
	}
	for i, coin := range spent {
		if err := coin.Key.Sign(tx, i); err != nil {
			return nil, err
		}
	}
	return &Signed{Tx: tx, Spent: spent, Fee: d.fee, HeadChange: d.headChange, Change: d.change}, nil
}
