package regtest

import (
	"errors"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
)

const (
	mandatoryScriptFlags = txscript.ScriptBip16
	standardScriptFlags  = mandatoryScriptFlags |
		txscript.ScriptVerifyDERSignatures |
		txscript.ScriptVerifyStrictEncoding |
		txscript.ScriptVerifyMinimalData |
		txscript.ScriptStrictMultiSig |
		txscript.ScriptDiscourageUpgradableNops |
		txscript.ScriptVerifyCleanStack |
		txscript.ScriptVerifyNullFail |
		txscript.ScriptVerifyCheckLockTimeVerify |
		txscript.ScriptVerifyCheckSequenceVerify |
		txscript.ScriptVerifyLowS
)

// coreScriptErrors has Core's wording for the failures that a wallet can cause.
var coreScriptErrors = map[txscript.ErrorCode]string{
	txscript.ErrEvalFalse:             "Script evaluated without error but finished with a false/empty top stack element",
	txscript.ErrNullFail:              "Signature must be zero for failed CHECK(MULTI)SIG operation",
	txscript.ErrEqualVerify:           "Script failed an OP_EQUALVERIFY operation",
	txscript.ErrInvalidStackOperation: "Operation not valid with the current stack size",
	txscript.ErrSigHighS:              "Non-canonical signature: S value is unnecessarily high",
	txscript.ErrMinimalData:           "Data push larger than necessary",
	txscript.ErrUnsatisfiedLockTime:   "Locktime requirement not satisfied",
}

func blockScriptFlags(height uint32) txscript.ScriptFlags {
	flags := mandatoryScriptFlags
	if height >= bip66Height {
		flags |= txscript.ScriptVerifyDERSignatures
	}
	if height >= bip65Height {
		flags |= txscript.ScriptVerifyCheckLockTimeVerify
	}
	return flags
}

// checkScripts runs each input's script under the flags. Like Core, it reports a script that fails
// even the mandatory flags as invalid, and any other failure as non-standard.
func (c *chain) checkScripts(tx *wire.MsgTx, inputs []coin, flags txscript.ScriptFlags) error {
	for i, input := range inputs {
		err := c.runScript(tx, i, input, flags)
		if err == nil {
			continue
		}
		if c.runScript(tx, i, input, mandatoryScriptFlags) == nil {
			return nonstandard("non-mandatory-script-verify-flag (" + scriptErrorText(err) + ")")
		}
		return invalid("mandatory-script-verify-flag-failed (" + scriptErrorText(err) + ")")
	}
	return nil
}

func (c *chain) runScript(tx *wire.MsgTx, index int, input coin, flags txscript.ScriptFlags) error {
	source := txscript.NewCannedPrevOutputFetcher(input.PkScript, input.Value)
	engine, err := txscript.NewEngine(input.PkScript, tx, index, flags, c.signatures, nil, input.Value, source)
	if err != nil {
		return err
	}
	return engine.Execute()
}

func scriptErrorText(err error) string {
	if failure, ok := errors.AsType[txscript.Error](err); ok && coreScriptErrors[failure.ErrorCode] != "" {
		return coreScriptErrors[failure.ErrorCode]
	}
	return err.Error()
}

// countSigOps counts a transaction's signature checks, with those of the P2SH
// scripts that it redeems.
func countSigOps(tx *wire.MsgTx, inputs []coin) (count int) {
	for _, input := range tx.TxIn {
		count += txscript.GetSigOpCount(input.SignatureScript)
	}
	for _, out := range tx.TxOut {
		count += txscript.GetSigOpCount(out.PkScript)
	}
	for i, input := range inputs {
		count += redeemSigOps(tx.TxIn[i], input)
	}
	return count
}

func redeemSigOps(input *wire.TxIn, spent coin) int {
	if !txscript.IsPayToScriptHash(spent.PkScript) {
		return 0
	}
	return txscript.GetPreciseSigOpCount(input.SignatureScript, spent.PkScript, true)
}
