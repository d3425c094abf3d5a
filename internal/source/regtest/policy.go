package regtest

import (
	"cmp"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// These limits are Dogecoin Core's default mempool policy. They are deliberately not shared with
// package wallet, so that this node is an independent test of what the wallet builds.
const (
	standardSizeLimit    = 100_000 // exclusive
	maxInputScriptSize   = 1650
	maxMemoScriptSize    = 83
	maxMultisigKeys      = 3
	maxRedeemSigOps      = 15
	maxStandardSigOps    = maxBlockSigOps / 5
	hardDust             = wallet.DOGE / 1000
	softDust             = wallet.DOGE / 100
	relayFeeRate         = wallet.DOGE / 1000 // per 1000 bytes
	incrementalFeeRate   = wallet.DOGE / 10_000
	absurdFee            = 100 * wallet.DOGE
	freePriority         = float64(wallet.DOGE * 144 / 250) // koinu times blocks of age, per byte
	maxChainCount        = 25                               // a transaction with its unconfirmed ancestors, or descendants
	maxChainSize         = 101_000
	maxReplacedByOneSend = 100
)

// Policy holds the limits that a node's owner may tighten. Zero leaves Core's default.
type Policy struct {
	// DataCarrierSize is the longest OP_RETURN script, as with -datacarriersize.
	DataCarrierSize int
	// HardDustLimit is the smallest spendable output, as with -harddustlimit.
	HardDustLimit int64
}

// SetPolicy applies to the transactions that arrive from now until the node closes. It cannot loosen
// a limit, since a restart replays the mempool under the defaults.
func (n *Node) SetPolicy(policy Policy) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.pool.policy = policy
}

// scriptClass classifies an output script as Core 1.14 does: it knows no witness
// programs, and any pushes after OP_RETURN are data.
func scriptClass(script []byte) txscript.ScriptClass {
	if len(script) > 0 && script[0] == txscript.OP_RETURN && txscript.IsPushOnlyScript(script[1:]) {
		return txscript.NullDataTy
	}
	if txscript.IsWitnessProgram(script) {
		return txscript.NonStandardTy
	}
	return txscript.GetScriptClass(script)
}

func (p Policy) isStandardOutput(script []byte) bool {
	class := scriptClass(script)
	if class == txscript.MultiSigTy {
		keys, required, err := txscript.CalcMultiSigStats(script)
		return err == nil && required >= 1 && required <= keys && keys <= maxMultisigKeys
	}
	if class == txscript.NullDataTy {
		return len(script) <= min(cmp.Or(p.DataCarrierSize, maxMemoScriptSize), maxMemoScriptSize)
	}
	return class != txscript.NonStandardTy
}

// checkStandard applies the rules of the mempool that need only the transaction.
func (p Policy) checkStandard(tx *wire.MsgTx) error {
	switch err := checkTransaction(tx); {
	case err != nil:
		return err
	case isCoinbase(tx):
		return invalid("coinbase")
	case tx.HasWitness():
		return nonstandard("no-witness-yet")
	case tx.Version < 1 || tx.Version > 2:
		return nonstandard("version")
	case tx.SerializeSize() >= standardSizeLimit:
		return nonstandard("tx-size")
	}
	for _, input := range tx.TxIn {
		if len(input.SignatureScript) > maxInputScriptSize {
			return nonstandard("scriptsig-size")
		}
		if !txscript.IsPushOnlyScript(input.SignatureScript) {
			return nonstandard("scriptsig-not-pushonly")
		}
	}
	memos := 0
	for _, out := range tx.TxOut {
		switch {
		case !p.isStandardOutput(out.PkScript):
			return nonstandard("scriptpubkey")
		case scriptClass(out.PkScript) == txscript.NullDataTy:
			memos++
		case out.Value < max(p.HardDustLimit, hardDust):
			return nonstandard("dust")
		}
	}
	if memos > 1 {
		return nonstandard("multi-op-return")
	}
	return nil
}

func checkStandardInputs(tx *wire.MsgTx, inputs []coin) error {
	for i, input := range inputs {
		if scriptClass(input.PkScript) == txscript.NonStandardTy || redeemSigOps(tx.TxIn[i], input) > maxRedeemSigOps {
			return nonstandard("bad-txns-nonstandard-inputs")
		}
	}
	if countSigOps(tx, inputs) > maxStandardSigOps {
		return nonstandard("bad-txns-too-many-sigops")
	}
	return nil
}

// priority is Core's measure of how large and old a transaction's coins are at a height. Above
// freePriority the transaction needs no fee.
func (p *mempoolEntry) priority(height uint32) float64 {
	var coinAge float64
	size := p.size
	for i, input := range p.inputs {
		if input.block != nil {
			coinAge += float64(input.Value) * (float64(height) - float64(input.block.state.Height))
		}
		// An ordinary input's own bytes do not count against it.
		size -= 41 + min(110, len(p.tx.TxIn[i].SignatureScript))
	}
	return coinAge / float64(size)
}

// sequenceLocksAllow applies BIP68, which on Dogecoin is only policy, to the
// next block.
func (c *chain) sequenceLocksAllow(tx *wire.MsgTx, inputs []coin) bool {
	if tx.Version < 2 {
		return true
	}
	tip := c.tip()
	for i, input := range inputs {
		sequence := tx.TxIn[i].Sequence
		before := tip // the block before the one that holds the coin
		if input.block != nil {
			before = input.block.parent
		}
		age, lock := int64(tip.state.Height-before.state.Height), int64(sequence&wire.SequenceLockTimeMask)
		if sequence&wire.SequenceLockTimeIsSeconds != 0 {
			age, lock = medianTime(tip)-medianTime(before), lock<<wire.SequenceLockTimeGranularity
		}
		if sequence&wire.SequenceLockTimeDisabled == 0 && age < lock {
			return false
		}
	}
	return true
}
