package wallet

import (
	"fmt"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
)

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
func (r *rules) standardOutputs(payments []*wire.TxOut, memo []byte) (outputs []*wire.TxOut, total int64, err error) {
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
		case !r.isPayable(output.PkScript):
			return nil, 0, fmt.Errorf("%w: output %d has a non-standard script", ErrInvalid, i)
		case output.Value < r.minOutput:
			return nil, 0, fmt.Errorf("%w: output %d pays %d base units, under %d", ErrDust, i, output.Value, r.minOutput)
		case output.Value > maxAmount-total:
			return nil, 0, fmt.Errorf("%w: the outputs pay over %d base units", ErrInvalid, maxAmount)
		}
		total += output.Value
	}
	if memos > 1 {
		return nil, 0, fmt.Errorf("%w: %d memos, but a transaction carries one", ErrInvalid, memos)
	}
	return outputs, total, nil
}

func (r *rules) isPayable(script []byte) bool {
	if txscript.IsPayToWitnessPubKeyHash(script) || txscript.IsPayToWitnessScriptHash(script) || txscript.IsPayToTaproot(script) {
		return r.segwit
	}
	return txscript.IsPayToPubKeyHash(script) || txscript.IsPayToScriptHash(script) || txscript.IsPayToPubKey(script)
}

func (r *rules) checkChange(name string, script []byte) error {
	if !r.isPayable(script) {
		return fmt.Errorf("%w: the %s script is missing or non-standard", ErrInvalid, name)
	}
	return nil
}
