package headercircuit

import (
	"crypto/sha256"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

const (
	maxUnmarkedOffset = 20
	// The tree size and the nonce follow the root.
	sizeAndNonceBytes = 8
)

// auxPoWTable has one row for each merge-mined header. The row shows that the
// parent commits to the block, with the help of the tables of branches, coinbases
// and scripts.
type auxPoWTable struct {
	*table
	id        bp.Bits
	blockHash []bp.Column
	parent    bp.Bits

	length, scriptSize, outputs bp.Bits
	digest                      []bp.Column // the coinbase, hashed once
	transactions                bp.Bits     // the number of leaves in the parent's Merkle tree

	root, rootOffset, marked bp.Bits
	sizeAndNonce             bp.Bits
	lastWindow               []bp.Column
}

func newAuxPoWTable(base *table) *auxPoWTable {
	t := &auxPoWTable{
		table: base, id: base.Bits("id", idBits),
		blockHash: base.Fields("block hash", hashLimbs), parent: base.Bits("parent", 8*headerBytes),
		length: base.Bits("length", positionBits), scriptSize: base.Bits("script size", 8), outputs: base.Bits("outputs", 8),
		digest: base.Fields("digest", hashLimbs), transactions: base.Bits("transactions", maxBranch+1),
		root: base.Bits("root", 8*hashBytes), rootOffset: base.Bits("root offset", 8), marked: base.Bits("marked", 1),
		sizeAndNonce: base.Bits("size and nonce", 8*sizeAndNonceBytes), lastWindow: base.Fields("last window", hashLimbs),
	}
	id, blockHash, parent := t.id.Value(), gadget.Values(t.blockHash), splitHeader(t.parent)
	t.Receive(t.bus.auxPoW, once, fields([]bp.Expr{id}, blockHash, limbsOf(t.parent))...)
	t.Assert("the parent is of another chain", t.Equal("same chain", parent.chainID(), bp.Int(nakamoto.DogecoinChainID)), bp.Int(0))

	t.checkCoinbase()
	txid := t.hash("txid", gadget.Values(t.digest), nil)
	t.requireBranch(id, coinbaseTree, t.transactions.Value(), bp.Int(0), txid, limbsOf(parent.merkleRoot))

	t.checkScript()
	size := t.sizeAndNonce.Slice(0, 32).Value()
	t.requireBranch(id, chainTree, size, t.slot(size), blockHash, limbsOf(t.root))
	return t
}

// checkCoinbase requires that the hashed bytes are exactly one transaction.
func (t *auxPoWTable) checkCoinbase() {
	id, length := t.id.Value(), t.length.Value()
	t.requireCoinbase(id, length, gadget.Values(t.digest))
	t.requireByte(id, bp.Int(inputCountAt), bp.Int(1))
	t.requireCount("script size", id, bp.Int(scriptSizeAt), t.scriptSize)
	outputCountAt := t.scriptSize.Value().Add(bp.Int(scriptAt + sequenceBytes))
	t.requireCount("output count", id, outputCountAt, t.outputs)
	t.requireOutputs(id, outputCountAt.Add(bp.Int(1)), length.Sub(bp.Int(lockTimeBytes)), t.outputs.Value())
}

func (t *auxPoWTable) checkScript() {
	id, offset, marked := t.id.Value(), t.rootOffset.Value(), t.marked.Value()
	t.requireScan(id, t.scriptSize.Value(), gadget.BigEndian(t.root).Limbs(), gadget.Values(t.lastWindow))
	t.Receive(t.bus.rootStart, once, id, offset)
	// The row receives at most this one marker. Any other marker in the script leaves the bus
	// unbalanced.
	t.Receive(t.bus.markerEnd, marked, id, offset)
	t.AtMost("an unmarked root starts early", 5, gadget.Not(marked).Mul(offset), bp.Int(maxUnmarkedOffset))

	t.AtMost("size and nonce are in the script", 8, offset.Add(bp.Int(hashBytes+sizeAndNonceBytes)), t.scriptSize.Value())
	for i, value := range gadget.LittleEndian(t.sizeAndNonce) {
		t.requireByte(id, offset.Add(bp.Int(int64(scriptAt+hashBytes+i))), value)
	}
}

// slot computes [nakamoto.ExpectedChainIndex]. The branch makes the size a power of two below 2^32,
// so the steps need not be reduced modulo 2^32 first.
func (t *auxPoWTable) slot(size bp.Expr) bp.Expr {
	step := func(x bp.Expr) bp.Expr { return x.Times(1103515245).Add(bp.Int(12345)) }
	nonce := t.sizeAndNonce.Slice(32, 64).Value()
	_, slot := t.Divide("slot", 3*32, 32, step(step(nonce).Add(bp.Int(nakamoto.DogecoinChainID))), size)
	return slot.Value()
}

// fillAuxPoW writes the rows of one AuxPoW, in all their tables.
func (c *Circuit) fillAuxPoW(filler *gadget.Filler, id uint64, b Block) {
	t, aux, coinbase := c.auxPoW, b.aux, newCoinbaseReader(b.aux.coinbase)
	blockHash, digest := chainhash.DoubleHashH(b.header[:]), sha256.Sum256(aux.coinbase)
	root := nakamoto.FoldBranch(blockHash, aux.chainBranch.siblings, aux.chainBranch.index)
	counts := coinbase.readCounts()
	lastWindow := c.script.fill(filler, id, coinbase.readBytes(scriptAt, int(counts.scriptSize)), inScriptOrder(root))

	t.Fill(filler, func(r gadget.Row) {
		r.SetBits(t.id, id)
		r.SetLimbs(t.blockHash, blockHash[:])
		r.SetBytes(t.parent, b.carrier[:])
		r.SetBits(t.length, uint64(len(aux.coinbase)))
		r.SetBits(t.scriptSize, uint64(counts.scriptSize))
		r.SetBits(t.outputs, uint64(counts.outputs))
		r.SetLimbs(t.digest, digest[:])
		r.SetBits(t.transactions, 1<<len(aux.coinbaseBranch.siblings))
		r.SetBytes(t.root, root[:])
		r.SetBits(t.rootOffset, uint64(aux.rootOffset))
		r.SetFlag(t.marked, aux.marked)
		r.SetBytes(t.sizeAndNonce, coinbase.readBytes(scriptAt+aux.rootOffset+hashBytes, sizeAndNonceBytes))
		r.SetLimbs(t.lastWindow, lastWindow)
	})
	c.branch.fill(filler, id, coinbaseTree, sha256.Sum256(digest[:]), aux.coinbaseBranch)
	c.branch.fill(filler, id, chainTree, blockHash, aux.chainBranch)
	c.output.fill(filler, id, coinbase, counts.outputsAt(), counts.outputs)
	c.block.fill(filler, id, coinbase)
}
