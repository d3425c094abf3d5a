package regtest

import (
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// template holds everything that goes into a block except its proof of work.
type template struct {
	parent nakamoto.State
	txs    []*wire.MsgTx
	fees   int64
	payee  []byte
	time   int64
	auxPoW bool
	// tag sets a block apart from any other with the same parent and contents.
	tag int64
}

// template prepares a block that pays the node's wallet, dated now.
func (n *Node) template(parent *blockNode, txs []*wire.MsgTx) template {
	n.lastTag = max(n.lastTag+1, int64(len(n.chain.arrived)))
	height := parent.state.Height + 1
	return template{
		parent: parent.state, txs: txs, fees: n.feesOf(txs), payee: n.wallet.miner.Script(),
		time: n.now(), auxPoW: network.AllowsAuxPoW(height) && height%4 != 1, tag: n.lastTag,
	}
}

// feesOf adds up the fees of a new block's transactions. An invalid one counts as zero, so that the
// block is refused for that transaction's fault and not for its coinbase.
func (n *Node) feesOf(txs []*wire.MsgTx) (fees int64) {
	earlier := make(map[chainhash.Hash]*wire.MsgTx, len(txs))
	lookUp := func(point wire.OutPoint) (coin, bool) {
		if source := earlier[point.Hash]; source != nil {
			return output(point, source, nil)
		}
		return n.chain.coins.unspent(point)
	}
	for _, tx := range txs {
		if inputs, found := lookUpInputs(tx, lookUp); found && checkTransaction(tx) == nil {
			fees += max(feeOf(tx, inputs), 0)
			earlier[tx.TxHash()] = tx
		}
	}
	return fees
}

func (n *Node) mineBlock(t template) (*blockNode, error) { return n.acceptBlock(t.solve()) }

// mineOrExplain is mineBlock for Go callers, who get the cause in place of Core's "time-too-new".
func (n *Node) mineOrExplain(t template) (*blockNode, error) {
	mined, err := n.mineBlock(t)
	if errors.Is(err, errTimeTooNew) {
		return nil, &rpc.ClockError{MedianTime: time.Unix(int64(t.parent.MedianTime()), 0)}
	}
	return mined, err
}

func (t template) solve() *nakamoto.Block {
	height := t.parent.Height + 1
	script, _ := txscript.NewScriptBuilder().AddInt64(int64(height)).AddInt64(t.tag).Script() // two numbers always fit
	txs := slices.Concat([]*wire.MsgTx{newCoinbase(script, wire.NewTxOut(subsidy(height)+t.fees, t.payee))}, t.txs)
	root, _ := nakamoto.MerkleRoot(txs)
	header := &nakamoto.Header{BlockHeader: wire.BlockHeader{
		Version:    network.BlockVersion(height, t.auxPoW),
		PrevBlock:  t.parent.Hash,
		MerkleRoot: root,
		Timestamp:  time.Unix(max(t.time, int64(t.parent.MedianTime())+1), 0),
		Bits:       t.parent.Bits, // regtest never retargets
	}}
	workHeader := &header.BlockHeader
	if t.auxPoW {
		header.AuxPoW = newAuxPoW(&header.BlockHeader, height)
		workHeader = &header.AuxPoW.Parent
	}
	for !network.MeetsTarget(workHeader, header.Bits) {
		workHeader.Nonce++
	}
	return &nakamoto.Block{Header: header, Transactions: txs}
}

func newCoinbase(script []byte, outputs ...*wire.TxOut) *wire.MsgTx {
	return &wire.MsgTx{Version: 1, TxIn: []*wire.TxIn{wire.NewTxIn(&nullOutPoint, script, nil)}, TxOut: outputs}
}

// newAuxPoW makes up a parent block, still without work. At every fourth height
// it is as bare as Core's regtest ones: no marker, no outputs, no branches. The
// rest are shaped like a mining pool's, with branches of varying depth.
func newAuxPoW(header *wire.BlockHeader, height uint32) *nakamoto.AuxPoW {
	const markerSize = 4
	hash := header.BlockHash()
	aux := &nakamoto.AuxPoW{}
	if height%4 == 0 {
		script := nakamoto.AuxPoWCommitment(hash, 0, 0)[markerSize:]
		aux.Coinbase = newCoinbase(slices.Concat([]byte{byte(len(script))}, script))
	} else {
		nonce := binary.LittleEndian.Uint32(hash[:])
		aux.ChainBranch = madeUpBranch(hash, height%5)
		aux.ChainIndex = nakamoto.ExpectedChainIndex(nonce, nakamoto.DogecoinChainID, len(aux.ChainBranch))
		chainRoot := nakamoto.FoldBranch(hash, aux.ChainBranch, uint32(aux.ChainIndex))
		script := slices.Concat([]byte("/regtest/"), nakamoto.AuxPoWCommitment(chainRoot, len(aux.ChainBranch), nonce))
		aux.Coinbase = newCoinbase(script, wire.NewTxOut(0, []byte{txscript.OP_RETURN}))
		aux.CoinbaseBranch = madeUpBranch(chainRoot, height%7)
	}
	aux.Parent = wire.BlockHeader{
		Version:    1,
		MerkleRoot: nakamoto.FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, 0),
		Timestamp:  header.Timestamp,
		Bits:       header.Bits,
	}
	return aux
}

func madeUpBranch(seed chainhash.Hash, depth uint32) (branch []chainhash.Hash) {
	for range depth {
		seed = chainhash.HashH(seed[:])
		branch = append(branch, seed)
	}
	return branch
}
