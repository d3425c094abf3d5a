package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// These are Dogecoin's consensus rules for block bodies, with their regtest values. The rules for
// headers are in package nakamoto.
const (
	maxBlockSize    = 1_000_000
	maxBlockSigOps  = 20_000
	maxAmount       = 10_000_000_000 * wallet.DOGE
	halvingInterval = 150
	bip66Height     = 1251
	bip65Height     = 1351

	// Maturity is how many blocks after its own a coinbase can first be spent.
	Maturity = 60
)

func subsidy(height uint32) int64 {
	if halvings := height / halvingInterval; halvings < 6 {
		return 500_000 * wallet.DOGE >> halvings
	}
	return 10_000 * wallet.DOGE
}

var nullOutPoint = wire.OutPoint{Index: wire.MaxPrevOutIndex}

func isCoinbase(tx *wire.MsgTx) bool {
	return len(tx.TxIn) == 1 && tx.TxIn[0].PreviousOutPoint == nullOutPoint
}

// checkBody applies the rules for a block's transactions that need no coins.
func checkBody(block *nakamoto.Block, height uint32) error {
	txs := block.Transactions
	root, mutated := nakamoto.MerkleRoot(txs)
	switch {
	case root != block.Header.MerkleRoot:
		return invalid("bad-txnmrklroot")
	case mutated:
		return invalid("bad-txns-duplicate")
	case len(txs) == 0 || strippedSize(block) > maxBlockSize:
		return invalid("bad-blk-length")
	case !isCoinbase(txs[0]):
		return invalid("bad-cb-missing")
	case slices.ContainsFunc(txs[1:], isCoinbase):
		return invalid("bad-cb-multiple")
	}
	for _, tx := range txs {
		if err := checkTransaction(tx); err != nil {
			return err
		}
		// BIP113 never activated, so a block's own time counts, not the median.
		if !isFinal(tx, height, block.Header.Timestamp.Unix()) {
			return invalid("bad-txns-nonfinal")
		}
		if tx.HasWitness() {
			return invalid("unexpected-witness")
		}
	}
	if weight(block) > 4*maxBlockSize {
		return invalid("bad-blk-weight")
	}
	return nil
}

// strippedSize leaves out witnesses. Only an AuxPoW's coinbase may have one.
func strippedSize(block *nakamoto.Block) int {
	size := len(block.Bytes())
	for _, tx := range block.Transactions {
		size -= witnessSize(tx)
	}
	if aux := block.Header.AuxPoW; aux != nil {
		size -= witnessSize(aux.Coinbase)
	}
	return size
}

func witnessSize(tx *wire.MsgTx) int { return tx.SerializeSize() - tx.SerializeSizeStripped() }

func weight(block *nakamoto.Block) int { return 3*strippedSize(block) + len(block.Bytes()) }

// checkTransaction applies the rules that need nothing but the transaction.
func checkTransaction(tx *wire.MsgTx) error {
	switch {
	case len(tx.TxIn) == 0:
		return invalid("bad-txns-vin-empty")
	case len(tx.TxOut) == 0:
		return invalid("bad-txns-vout-empty")
	case tx.SerializeSizeStripped() > maxBlockSize:
		return invalid("bad-txns-oversize")
	}
	var total int64
	for _, out := range tx.TxOut {
		total += out.Value
		switch {
		case out.Value < 0:
			return invalid("bad-txns-vout-negative")
		case out.Value > maxAmount:
			return invalid("bad-txns-vout-toolarge")
		case total > maxAmount:
			return invalid("bad-txns-txouttotal-toolarge")
		}
	}
	spent := make(map[wire.OutPoint]bool, len(tx.TxIn))
	for _, input := range tx.TxIn {
		if spent[input.PreviousOutPoint] {
			return invalid("bad-txns-inputs-duplicate")
		}
		spent[input.PreviousOutPoint] = true
	}
	switch size := len(tx.TxIn[0].SignatureScript); {
	case isCoinbase(tx) && (size < 2 || size > 100):
		return invalid("bad-cb-length")
	case !isCoinbase(tx) && spent[nullOutPoint]:
		return invalid("bad-txns-prevout-null")
	}
	return nil
}

// isFinal reports whether the lock time allows tx at a height and time.
func isFinal(tx *wire.MsgTx, height uint32, unixTime int64) bool {
	reached := int64(height)
	if tx.LockTime >= txscript.LockTimeThreshold {
		reached = unixTime
	}
	return int64(tx.LockTime) < reached ||
		!slices.ContainsFunc(tx.TxIn, func(input *wire.TxIn) bool { return input.Sequence != wire.MaxTxInSequenceNum })
}

// checkInputs checks maturity and amounts for a spend at a height, and returns
// the fee. No regtest chain that fits in memory holds enough to overflow a sum.
func checkInputs(tx *wire.MsgTx, inputs []coin, height uint32) (int64, error) {
	for _, input := range inputs {
		if isCoinbase(input.tx) && height-input.block.state.Height < Maturity {
			return 0, invalid("bad-txns-premature-spend-of-coinbase")
		}
	}
	fee := feeOf(tx, inputs)
	if fee < 0 {
		return 0, invalid("bad-txns-in-belowout")
	}
	return fee, nil
}

func feeOf(tx *wire.MsgTx, inputs []coin) int64 {
	fee := -outputTotal(tx)
	for _, input := range inputs {
		fee += input.Value
	}
	return fee
}

func outputTotal(tx *wire.MsgTx) (total int64) {
	for _, out := range tx.TxOut {
		total += out.Value
	}
	return total
}
