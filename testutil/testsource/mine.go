package testsource

import (
	"math"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Mine adds a block that holds a coinbase and then the transactions. Its time is at, or the
// earliest that the rules allow if that is later.
func (c *Chain) Mine(at time.Time, txs ...*wire.MsgTx) *nakamoto.Block {
	c.t.Helper()
	block := c.Draft(at, txs...)
	c.Solve(block.Header)
	c.Append(block)
	return block
}

// MineEmpty adds that many blocks with no payment, each dated as by Mine.
func (c *Chain) MineEmpty(at time.Time, count int) {
	c.t.Helper()
	for range count {
		c.Mine(at)
	}
}

// Draft returns the block that Mine would add, without its proof of work. A test may alter it, and then call Solve
// or MergeMine.
func (c *Chain) Draft(at time.Time, txs ...*wire.MsgTx) *nakamoto.Block {
	tip, salt := c.Tip(), c.unique()
	txs = append([]*wire.MsgTx{coinbase(salt[:])}, txs...)
	root, _ := nakamoto.MerkleRoot(txs)
	return &nakamoto.Block{Transactions: txs, Header: &nakamoto.Header{BlockHeader: wire.BlockHeader{
		Version:    c.Network.BlockVersion(tip.Height+1, false),
		PrevBlock:  tip.Hash,
		MerkleRoot: root,
		Timestamp:  time.Unix(max(at.Unix(), int64(tip.MedianTime())+1), 0),
		Bits:       tip.Bits,
	}}}
}

// Solve finds a nonce that meets the header's target. If the header has an AuxPoW, the nonce is that of its
// parent.
func (c *Chain) Solve(header *nakamoto.Header) { c.grind(header, true) }

// MissTarget is the opposite of Solve: it leaves a header whose work misses its target.
func (c *Chain) MissTarget(header *nakamoto.Header) { c.grind(header, false) }

func (c *Chain) grind(header *nakamoto.Header, meetsTarget bool) {
	worker := &header.BlockHeader
	if header.AuxPoW != nil {
		worker = &header.AuxPoW.Parent
	}
	for c.Network.MeetsTarget(worker, header.Bits) != meetsTarget {
		worker.Nonce++
	}
}

// MergeMine gives a Dogecoin header an AuxPoW with real work. The edits run before the parent
// commits to its coinbase, so each can break one rule alone.
func (c *Chain) MergeMine(header *nakamoto.Header, edits ...func(*nakamoto.AuxPoW)) {
	header.Version |= c.Network.BlockVersion(math.MaxUint32, true) ^ c.Network.BlockVersion(math.MaxUint32, false)
	aux := &nakamoto.AuxPoW{
		Coinbase: coinbase(nakamoto.AuxPoWCommitment(header.BlockHash(), 0, 0)),
		Parent:   wire.BlockHeader{Version: 0x20000000, Timestamp: header.Timestamp},
	}
	for _, edit := range edits {
		edit(aux)
	}
	aux.Parent.MerkleRoot = nakamoto.FoldBranch(aux.Coinbase.TxHash(), aux.CoinbaseBranch, uint32(aux.CoinbaseIndex))
	header.AuxPoW = aux
	c.Solve(header)
}

func coinbase(script []byte) *wire.MsgTx {
	tx := Spend([]wire.OutPoint{{Index: math.MaxUint32}}, wire.NewTxOut(0, nil))
	tx.TxIn[0].SignatureScript = script
	return tx
}
