package wallet

import (
	"errors"
	"fmt"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
)

// Dogecoin's relay policy, as far as it shapes a transaction.
const (
	// DOGE is one coin in koinu.
	DOGE int64 = 100_000_000
	// DefaultFeeRate is the fee per 1000 bytes that miners select by default.
	DefaultFeeRate = DOGE / 100
	// MinOutput is the smallest output that peers relay without a surcharge.
	MinOutput = DOGE / 100
	// MaxSize is the size in bytes of the largest standard transaction.
	MaxSize = 99_999
	// MaxMemo is the most data that a standard OP_RETURN output carries.
	MaxMemo = 80

	// maxAmount bounds an output, and a transaction's inputs and outputs.
	maxAmount = 10_000_000_000 * DOGE
	// maxFeeRate keeps a full-sized transaction under the 100 DOGE fee that
	// nodes refuse as absurd.
	maxFeeRate = DOGE
	// inputSize is the most that a signed input takes: outpoint, script length,
	// a low-S signature and a compressed key with their pushes, and sequence.
	inputSize = 36 + 1 + (1 + 72) + (1 + 33) + 4
)

var (
	// ErrInvalid marks a request that no choice of coins could make standard.
	ErrInvalid = errors.New("invalid payment")
	// ErrDust marks an output below MinOutput. It is also an ErrInvalid.
	ErrDust = fmt.Errorf("%w: dust", ErrInvalid)
	// ErrInsufficientFunds means that the payer's own coins, or an Operator's
	// fee coins, do not cover what is asked of them.
	ErrInsufficientFunds = errors.New("insufficient funds")
	// ErrHeadShort means that a head holds less than its payments.
	ErrHeadShort = errors.New("the head holds too little")
)

// TooLargeError means that a payment does not fit in one standard transaction.
// If head inputs are the cause, Consolidate merges them.
type TooLargeError struct {
	Size       int // bytes, once signed
	HeadInputs int
	FeeInputs  int
}

// Error implements error.
func (e *TooLargeError) Error() string {
	return fmt.Sprintf("a transaction with %d inputs would take %d bytes, over the standard limit of %d",
		e.HeadInputs+e.FeeInputs, e.Size, MaxSize)
}

// Fees says how a transaction pays its miner. The zero value is the usual way.
type Fees struct {
	// Rate is the fee per 1000 bytes. Zero means DefaultFeeRate.
	Rate int64
	// Replaceable lets a version with a higher fee replace the transaction
	// while it is unconfirmed.
	Replaceable bool
}

func (f Fees) check() error {
	if f.Rate < 0 || f.Rate > maxFeeRate {
		return fmt.Errorf("%w: fee rate of %d koinu per kB is outside 0 to %d", ErrInvalid, f.Rate, maxFeeRate)
	}
	return nil
}

// forSize rounds up, so that the rate is never missed by a koinu.
func (f Fees) forSize(size int) int64 {
	rate := f.Rate
	if rate == 0 {
		rate = DefaultFeeRate
	}
	return (rate*int64(size) + 999) / 1000
}

func (f Fees) sequence() uint32 {
	if f.Replaceable {
		return wire.MaxTxInSequenceNum - 2
	}
	return wire.MaxTxInSequenceNum
}

// MemoOutput returns an OP_RETURN output that carries data.
func MemoOutput(data []byte) (*wire.TxOut, error) {
	script, err := txscript.NullDataScript(data)
	if err != nil {
		return nil, fmt.Errorf("%w: a memo of %d bytes is over the limit of %d", ErrInvalid, len(data), MaxMemo)
	}
	return wire.NewTxOut(0, script), nil
}

// standardOutputs returns checked copies of the payments, followed by the memo
// if there is one, and their total.
func standardOutputs(payments []*wire.TxOut, memo []byte) (outputs []*wire.TxOut, total int64, err error) {
	for _, payment := range payments {
		outputs = append(outputs, wire.NewTxOut(payment.Value, append([]byte(nil), payment.PkScript...)))
	}
	if len(memo) > 0 {
		output, err := MemoOutput(memo)
		if err != nil {
			return nil, 0, err
		}
		outputs = append(outputs, output)
	}
	if len(outputs) == 0 {
		return nil, 0, fmt.Errorf("%w: nothing to pay", ErrInvalid)
	}
	memos := 0
	for i, output := range outputs {
		switch {
		case output.Value == 0 && txscript.IsNullData(output.PkScript):
			memos++
		case !isPayable(output.PkScript):
			return nil, 0, fmt.Errorf("%w: output %d has a non-standard script", ErrInvalid, i)
		case output.Value < MinOutput:
			return nil, 0, fmt.Errorf("%w: output %d pays %d koinu, under %d", ErrDust, i, output.Value, MinOutput)
		case output.Value > maxAmount-total:
			return nil, 0, fmt.Errorf("%w: the outputs pay over %d koinu", ErrInvalid, maxAmount)
		}
		total += output.Value
	}
	if memos > 1 {
		return nil, 0, fmt.Errorf("%w: %d memos, but a transaction carries one", ErrInvalid, memos)
	}
	return outputs, total, nil
}

func isPayable(script []byte) bool {
	return txscript.IsPayToPubKeyHash(script) || txscript.IsPayToScriptHash(script) || txscript.IsPayToPubKey(script)
}

func checkChange(name string, script []byte) error {
	if !isPayable(script) {
		return fmt.Errorf("%w: the %s script is missing or non-standard", ErrInvalid, name)
	}
	return nil
}

// signedSize is the most that a transaction takes once its inputs are signed.
func signedSize(inputs int, outputs []*wire.TxOut) int {
	const versionAndLockTime = 8
	size := versionAndLockTime + inputs*inputSize +
		wire.VarIntSerializeSize(uint64(inputs)) + wire.VarIntSerializeSize(uint64(len(outputs)))
	for _, output := range outputs {
		size += output.SerializeSize()
	}
	return size
}
