package headercircuit

import (
	"github.com/btcsuite/btcd/chaincfg/chainhash"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// maxBranch is the most hashes in a branch, and Dogecoin's own limit for the chain branch. A row
// counts the leaves below its node in that many bits.
const maxBranch = 30

// The two trees of an AuxPoW.
const (
	coinbaseTree = iota
	chainTree
)

// A branch leads from a leaf at an index to a root.
type branch struct {
	siblings []chainhash.Hash
	index    uint32
}

// branchTable has one row for each hash of a branch.
type branchTable struct {
	*table
	id, tree      bp.Bits
	leaves, index bp.Bits // how many leaves are below the node, and the index of the branch's leaf among them
	isRight       bp.Bits
	node          []bp.Column
	left, right   []bp.Column
}

func newBranchTable(base *table) *branchTable {
	t := &branchTable{
		table: base, id: base.Bits("id", idBits), tree: base.Bits("tree", 1),
		leaves: base.Bits("leaves", maxBranch), index: base.Bits("index", maxBranch), isRight: base.Bits("is right", 1),
		node: base.Fields("node", hashLimbs), left: base.Fields("left", hashLimbs), right: base.Fields("right", hashLimbs),
	}
	id, tree, leaves, isRight := t.id.Value(), t.tree.Value(), t.leaves.Value(), t.isRight.Value()
	node, left, right := gadget.Values(t.node), gadget.Values(t.left), gadget.Values(t.right)
	t.AssertLimbsIf("the node is the left child", gadget.Not(isRight), node, left)
	t.AssertLimbsIf("the node is the right child", isRight, node, right)

	index := t.Number("next index", maxBranch, t.index.Value().Add(isRight.Mul(leaves))).Value()
	t.Receive(t.bus.branch, once, fields([]bp.Expr{id, tree, leaves, t.index.Value()}, node)...)
	t.Send(t.bus.branch, once, fields([]bp.Expr{id, tree, leaves.Times(2), index}, t.doubleHash("parent", fields(left, right)))...)
	return t
}

// requireBranch makes every row of t claim that a branch leads from the leaf at
// an index to the root of a tree with so many leaves.
func (t *table) requireBranch(id bp.Expr, tree int64, leaves, index bp.Expr, leaf, root []bp.Expr) {
	t.Send(t.bus.branch, once, fields([]bp.Expr{id, bp.Int(tree), bp.Int(1), bp.Int(0)}, leaf)...)
	t.Receive(t.bus.branch, once, fields([]bp.Expr{id, bp.Int(tree), leaves, index}, root)...)
}

func (t *branchTable) fill(filler *gadget.Filler, id, tree uint64, node chainhash.Hash, b branch) {
	for level, sibling := range b.siblings {
		leaves, isRight := uint64(1)<<level, b.index>>level&1
		left, right := node, sibling
		if isRight == 1 {
			left, right = right, left
		}
		t.Fill(filler, func(r gadget.Row) {
			r.SetBits(t.id, id)
			r.SetBits(t.tree, tree)
			r.SetBits(t.leaves, leaves)
			r.SetBits(t.index, uint64(b.index)&(leaves-1))
			r.SetBits(t.isRight, uint64(isRight))
			r.SetLimbs(t.node, node[:])
			r.SetLimbs(t.left, left[:])
			r.SetLimbs(t.right, right[:])
		})
		node = nakamoto.FoldBranch(node, b.siblings[level:level+1], isRight)
	}
}
