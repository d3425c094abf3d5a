package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
)

// coin is an output, and where it comes from.
type coin struct {
	*wire.TxOut
	point wire.OutPoint
	tx    *wire.MsgTx
	block *blockNode // nil while tx is in the mempool
}

// confirmedTx is a transaction of the active chain.
type confirmedTx struct {
	tx    *wire.MsgTx
	block *blockNode
}

// coinSet holds the active chain's unspent outputs. It keeps every transaction
// as well, so undoing a block needs no other data.
type coinSet struct {
	byID map[chainhash.Hash]*confirmedTx
	// byScript holds the unspent outputs.
	byScript map[string]map[wire.OutPoint]struct{}
}

func newCoinSet() *coinSet {
	return &coinSet{byID: map[chainhash.Hash]*confirmedTx{}, byScript: map[string]map[wire.OutPoint]struct{}{}}
}

// isUnspendable follows Core, which is narrower than txscript.IsUnspendable: a script that does not
// parse still makes a coin.
func isUnspendable(script []byte) bool {
	return len(script) > 0 && script[0] == txscript.OP_RETURN || len(script) > txscript.MaxScriptSize
}

// output returns the output that point names in tx, if it could ever be spent.
func output(point wire.OutPoint, tx *wire.MsgTx, block *blockNode) (coin, bool) {
	if int64(point.Index) >= int64(len(tx.TxOut)) || isUnspendable(tx.TxOut[point.Index].PkScript) {
		return coin{}, false
	}
	return coin{tx.TxOut[point.Index], point, tx, block}, true
}

func (s *coinSet) created(point wire.OutPoint) (coin, bool) {
	source := s.byID[point.Hash]
	if source == nil {
		return coin{}, false
	}
	return output(point, source.tx, source.block)
}

func (s *coinSet) unspent(point wire.OutPoint) (coin, bool) {
	found, ok := s.created(point)
	if ok {
		_, ok = s.byScript[string(found.PkScript)][point]
	}
	return found, ok
}

// hasUnspent reports whether a transaction has an unspent output. Only then does a node without a
// transaction index find it.
func (s *coinSet) hasUnspent(txid chainhash.Hash) bool {
	if source := s.byID[txid]; source != nil {
		for i := range source.tx.TxOut {
			if _, ok := s.unspent(wire.OutPoint{Hash: txid, Index: uint32(i)}); ok {
				return true
			}
		}
	}
	return false
}

func (s *coinSet) setUnspent(point wire.OutPoint, unspent bool) {
	found, ok := s.created(point)
	if !ok {
		return // a coinbase's input, or an output that makes no coin
	}
	script := string(found.PkScript)
	if !unspent {
		delete(s.byScript[script], point)
		if len(s.byScript[script]) == 0 {
			delete(s.byScript, script)
		}
		return
	}
	if s.byScript[script] == nil {
		s.byScript[script] = map[wire.OutPoint]struct{}{}
	}
	s.byScript[script][point] = struct{}{}
}

// setApplied spends a stored transaction's inputs and creates its outputs, or
// the reverse.
func (s *coinSet) setApplied(txid chainhash.Hash, tx *wire.MsgTx, applied bool) {
	for _, input := range tx.TxIn {
		s.setUnspent(input.PreviousOutPoint, !applied)
	}
	for i := range tx.TxOut {
		s.setUnspent(wire.OutPoint{Hash: txid, Index: uint32(i)}, applied)
	}
}

func (s *coinSet) add(tx *wire.MsgTx, block *blockNode) {
	txid := tx.TxHash()
	s.byID[txid] = &confirmedTx{tx, block}
	s.setApplied(txid, tx, true)
}

// remove undoes the transactions that were added last.
func (s *coinSet) remove(txs []*wire.MsgTx) {
	for _, tx := range slices.Backward(txs) {
		txid := tx.TxHash()
		s.setApplied(txid, tx, false)
		delete(s.byID, txid)
	}
}

// lookUpInputs returns the coin behind each input, if lookUp has them all.
func lookUpInputs(tx *wire.MsgTx, lookUp func(wire.OutPoint) (coin, bool)) ([]coin, bool) {
	inputs := make([]coin, len(tx.TxIn))
	for i, input := range tx.TxIn {
		spent, found := lookUp(input.PreviousOutPoint)
		if !found {
			return nil, false
		}
		inputs[i] = spent
	}
	return inputs, true
}
