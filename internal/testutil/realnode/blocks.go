package realnode

import (
	"math"
	"slices"
	"time"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// votingVersion votes for the soft forks on bits 0 to 2: CSV, segwit and taproot.
const votingVersion = 0x20000007

// StateAt returns the state after the best chain's block at a height.
func (n *Node) StateAt(height uint32) nakamoto.State {
	n.tb.Helper()
	headers, err := n.Client.Headers(n.ctx, 0, height)
	n.check(err)
	state := n.Network.Genesis()
	for _, header := range headers[1:] {
		state, err = n.Network.Step(state, header, math.MaxUint32)
		n.check(err)
	}
	return state
}

// Build returns a valid block on top of a state, dated now, and does not submit
// it. The coinbase claims no fees. No two blocks that it returns are the same.
func (n *Node) Build(parent nakamoto.State, txs ...*wire.MsgTx) *nakamoto.Block {
	n.tb.Helper()
	return n.build(parent, n.script(n.MiningAddress), time.Now(), txs)
}

// extend submits a block on top of a state, and moves the state on.
func (n *Node) extend(state *nakamoto.State, payee []byte, when time.Time, txs []*wire.MsgTx) *nakamoto.Block {
	n.tb.Helper()
	block := n.build(*state, payee, when, txs)
	n.check(rpctest.SubmitBlock(n.ctx, n.Client, block))
	next, err := n.Network.Step(*state, block.Header, math.MaxUint32)
	n.check(err)
	*state = next
	return block
}

func (n *Node) build(parent nakamoto.State, payee []byte, when time.Time, txs []*wire.MsgTx) *nakamoto.Block {
	n.tb.Helper()
	height := parent.Height + 1
	n.built++
	script, err := txscript.NewScriptBuilder().AddInt64(int64(height)).AddInt64(n.built).Script()
	n.check(err)
	txs = slices.Concat([]*wire.MsgTx{Coinbase(script, wire.NewTxOut(n.subsidy(height), payee))}, txs)
	if slices.ContainsFunc(txs, (*wire.MsgTx).HasWitness) {
		commitToWitnesses(txs)
	}
	header := &nakamoto.Header{BlockHeader: wire.BlockHeader{
		Version: votingVersion, PrevBlock: parent.Hash, Bits: parent.Bits,
		Timestamp: time.Unix(max(when.Unix(), int64(parent.MedianTime())+1), 0),
	}}
	header.MerkleRoot, _ = nakamoto.MerkleRoot(txs)
	workHeader, merged := &header.BlockHeader, n.Network.AllowsAuxPoW(height)
	if !n.isBtcd() {
		header.Version = n.Network.BlockVersion(height, merged)
	}
	if merged {
		coinbase := Coinbase(nakamoto.AuxPoWCommitment(header.BlockHash(), 0, 0))
		header.AuxPoW = &nakamoto.AuxPoW{Coinbase: coinbase, Parent: wire.BlockHeader{Version: 1, MerkleRoot: coinbase.TxHash(), Timestamp: header.Timestamp}}
		workHeader = &header.AuxPoW.Parent
	}
	for !n.Network.MeetsTarget(workHeader, header.Bits) {
		workHeader.Nonce++
	}
	return &nakamoto.Block{Header: header, Transactions: txs}
}

// Coinbase returns a coinbase transaction with the given script and outputs.
func Coinbase(script []byte, outputs ...*wire.TxOut) *wire.MsgTx {
	input := wire.NewTxIn(&wire.OutPoint{Index: wire.MaxPrevOutIndex}, script, nil)
	return &wire.MsgTx{Version: 1, TxIn: []*wire.TxIn{input}, TxOut: outputs}
}

// commitToWitnesses gives the coinbase, which comes first, BIP141's commitment.
func commitToWitnesses(txs []*wire.MsgTx) {
	wrapped := make([]*btcutil.Tx, len(txs))
	for i, tx := range txs {
		wrapped[i] = btcutil.NewTx(tx)
	}
	root, reserved := blockchain.CalcMerkleRoot(wrapped, true), make([]byte, blockchain.CoinbaseWitnessDataLen)
	commitment := chainhash.DoubleHashB(slices.Concat(root[:], reserved))
	txs[0].TxIn[0].Witness = wire.TxWitness{reserved}
	txs[0].AddTxOut(wire.NewTxOut(0, slices.Concat(blockchain.WitnessMagicBytes, commitment)))
}

func (n *Node) subsidy(height uint32) int64 {
	const coin, halvingInterval = btcutil.SatoshiPerBitcoin, 150
	switch halvings := height / halvingInterval; {
	case n.isBtcd():
		return int64(50*coin) >> halvings
	case halvings < 6:
		return int64(500_000*coin) >> halvings
	default:
		return 10_000 * coin
	}
}

func (n *Node) script(address string) []byte {
	n.tb.Helper()
	script, err := n.Network.AddressScript(address)
	n.check(err)
	return script
}
