package wallet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/wire"
)

// Funds are an Operator's head coins and fee coins. They never mix: whatever leaves a bridge head
// other than as a payment can be reported as missing, so the head's change returns in full and only
// the fee coins pay fees.
type Funds struct {
	// HeadCoins are the bridge head's coins to choose from.
	HeadCoins []Coin
	// HeadChange is the script that the head's change goes to.
	HeadChange []byte
	// FeeCoins are the Operator's own coins to choose from.
	FeeCoins []Coin
	// Forced are fee coins that must be spent. If there are any, the transaction always has fee
	// change.
	Forced []Coin
	// FeeChange is the script that the change of the fee coins goes to.
	FeeChange []byte
	// OwnMemo, unless empty, goes in an OP_RETURN output of a Refund or a Consolidate, before the change.
	OwnMemo []byte
	Fees    Fees
}

// ownMemoOutputs returns the output that carries OwnMemo, or none.
func (f Funds) ownMemoOutputs() ([]*wire.TxOut, error) {
	if len(f.OwnMemo) == 0 {
		return nil, nil
	}
	output, err := MemoOutput(f.OwnMemo)
	return []*wire.TxOut{output}, err
}

func (f Funds) check() error {
	r := f.Fees.Policy.rules()
	return errors.Join(
		r.checkCoins(f.HeadCoins, f.FeeCoins, f.Forced),
		r.checkChange("head change", f.HeadChange),
		r.checkChange("fee change", f.FeeChange),
		f.Fees.check(),
	)
}

// HeadPayment describes payments out of a bridge head.
type HeadPayment struct {
	Funds
	// Payments become outputs 0, 1, 2 and so on, so a memo can name them.
	Payments []*wire.TxOut
	// Memo, unless empty, follows them in an OP_RETURN output.
	Memo []byte
	// CoverShortfall lets the fee coins pay what the head lacks. Without it,
	// such a payment fails with ErrHeadShort.
	CoverShortfall bool
}

// PayFromHead builds and signs a payment out of a bridge head. Its outputs are
// the payments, the memo, the head's change and the fee coins' change. A head
// change that would be dust is topped up from the fee coins.
//
// A payment that needs too many coins fails with a *TooLargeError.
func PayFromHead(p HeadPayment) (*Signed, error) {
	outputs, total, err := p.Fees.Policy.rules().standardOutputs(p.Payments, p.Memo)
	if err := errors.Join(err, p.check()); err != nil {
		return nil, err
	}
	head, held := choose(largestFirst(p.HeadCoins, 0), func(int) int64 { return total })
	if held < total && !p.CoverShortfall {
		return nil, fmt.Errorf("%w: %d base units to pay, %d held", ErrHeadShort, total, held)
	}
	d, err := p.draft(head, outputs, held-total)
	if err != nil {
		return nil, err
	}
	return p.finish(d)
}

// Refund spends all the head coins. It returns an amount to a script, less the fee for doing so, so
// that nobody can drain the fee coins by sending dust. The rest goes back to the head. If the fee
// would leave too little to return, it fails with ErrDust.
func Refund(f Funds, amount int64, to []byte) (*Signed, error) {
	memo, err := f.ownMemoOutputs()
	if err := errors.Join(err, f.check()); err != nil {
		return nil, err
	}
	r, held := f.Fees.Policy.rules(), Sum(f.HeadCoins)
	if held < amount {
		return nil, fmt.Errorf("%w: %d base units to refund, %d held", ErrHeadShort, amount, held)
	}
	plannedOutputs := append([]*wire.TxOut{{PkScript: to}, {PkScript: f.FeeChange}}, memo...)
	if held > amount {
		plannedOutputs = append(plannedOutputs, &wire.TxOut{PkScript: f.HeadChange})
	}
	charge := f.Fees.ForBytes(r.signedSize(len(f.HeadCoins)+1, plannedOutputs))
	outputs, _, err := r.standardOutputs([]*wire.TxOut{wire.NewTxOut(amount-charge, to)}, f.OwnMemo)
	if err != nil {
		return nil, err
	}
	d := f.unfundedDraft(f.HeadCoins, outputs, held-amount)
	d.owed -= charge
	if err := d.fund(f.Forced, f.FeeCoins, f.FeeChange, f.Fees); err != nil {
		return nil, err
	}
	return f.finish(d)
}

// Void cancels an unconfirmed transaction. It spends the forced fee coins back to the Operator, and
// so replaces any other transaction that spends one of them.
func Void(f Funds) (*Signed, error) {
	f.HeadCoins, f.HeadChange = nil, f.FeeChange
	if err := f.check(); err != nil {
		return nil, err
	}
	if len(f.Forced) == 0 {
		return nil, fmt.Errorf("%w: there is no coin to void", ErrInvalid)
	}
	d, err := f.draft(nil, nil, 0)
	if err != nil {
		return nil, err
	}
	return f.finish(d)
}

// Drain pays the fee coins, less the fee, to a script, and makes no change. It spends the forced coins, and then as
// many of the others as fit in one transaction and are worth their fee.
func Drain(f Funds, to []byte) (*Signed, error) {
	f.HeadCoins, f.HeadChange = nil, f.FeeChange
	if err := f.check(); err != nil {
		return nil, err
	}
	r, output := f.Fees.Policy.rules(), []*wire.TxOut{{PkScript: to}}
	coins := slices.Concat(f.Forced, largestFirst(f.FeeCoins, f.Fees.ForBytes(r.inputSize)))
	for len(coins) > len(f.Forced) && r.signedSize(len(coins), output) > f.Fees.maxSize() {
		coins = coins[:len(coins)-1]
	}
	fee := f.Fees.forSize(r.signedSize(len(coins), output))
	outputs, _, err := r.standardOutputs([]*wire.TxOut{wire.NewTxOut(Sum(coins)-fee, to)}, nil)
	if err != nil {
		return nil, err
	}
	d := draft{own: coins, outputs: outputs, fee: fee, headChange: NoChange, change: NoChange}
	return d.sign(f.Fees)
}

// Consolidate merges a head's largest coins, as many as fit in one standard
// transaction, into one output that holds their whole value. Repeat it until
// PayFromHead fits, and let each transaction confirm first: nodes keep only
// 101 kB of transactions that depend on each other.
func Consolidate(f Funds) (*Signed, error) {
	memo, err := f.ownMemoOutputs()
	if err := errors.Join(err, f.check()); err != nil {
		return nil, err
	}
	head := largestFirst(f.HeadCoins, 0)
	if len(head) < 2 {
		return nil, fmt.Errorf("%w: consolidation needs two head coins, got %d", ErrInvalid, len(head))
	}
	// Give up head coins one by one until the fee coins fit as well.
	for count := min(len(head), f.Fees.maxSize()/f.Fees.Policy.rules().inputSize); ; count-- {
		var held int64
		for _, coin := range head[:count] {
			held += coin.Value
			if held > maxAmount {
				return nil, fmt.Errorf("%w: the head coins hold over %d base units", ErrInvalid, maxAmount)
			}
		}
		d, err := f.draft(head[:count], slices.Clip(memo), held)
		if err == nil {
			return f.finish(d)
		}
		if _, tooLarge := errors.AsType[*TooLargeError](err); !tooLarge || count == 2 {
			return nil, err
		}
	}
}

// draft spends the head coins to the outputs and funds the rest. left is what
// those coins hold beyond the outputs, and is negative for a shortfall.
func (f Funds) draft(head []Coin, outputs []*wire.TxOut, left int64) (*draft, error) {
	d := f.unfundedDraft(head, outputs, left)
	return d, d.fund(f.Forced, f.FeeCoins, f.FeeChange, f.Fees)
}

func (f Funds) unfundedDraft(head []Coin, outputs []*wire.TxOut, left int64) *draft {
	d := &draft{head: head, outputs: outputs, headChange: NoChange, owed: -left}
	if left > 0 {
		change := max(left, f.Fees.Policy.MinOutput())
		d.headChange, d.owed = len(outputs), change-left
		d.outputs = append(d.outputs, wire.NewTxOut(change, slices.Clone(f.HeadChange)))
	}
	return d
}

func (f Funds) finish(d *draft) (*Signed, error) {
	signed, err := d.sign(f.Fees)
	if err != nil {
		return nil, err
	}
	signed.TopUp = d.owed
	return signed, nil
}
