package headercircuit

import (
	"math/bits"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// nodeTable has one row for each inner node of the tree over the states.
type nodeTable struct {
	*table
	// childLevel is 0 above the leaves. Node n of a level starts at height n·2^level.
	childLevel, number bp.Bits
	left, right        bp.Bits
}

func newNodeTable(base *table) *nodeTable {
	t := &nodeTable{
		base, base.Bits("child level", 3), base.Bits("number", 31),
		base.Bits("left", 8*hashBytes), base.Bits("right", 8*hashBytes),
	}
	below, number := t.childLevel.Value(), t.number.Value()
	t.Receive(t.bus.node, once, fields([]bp.Expr{below, number.Times(2)}, limbsOf(t.left))...)
	t.Receive(t.bus.node, once, fields([]bp.Expr{below, number.Times(2).Add(bp.Int(1))}, limbsOf(t.right))...)

	level := below.Add(bp.Int(1))
	hash := t.hash("node", nil, slices.Concat(gadget.Bytes{level}, gadget.LittleEndian(t.left), gadget.LittleEndian(t.right)))
	t.Send(t.bus.node, once, fields([]bp.Expr{level, number}, hash)...)
	return t
}

// position returns the level of an aligned range, and its number in that level.
func position(r rangetree.Range) (level, number uint64) {
	level = uint64(bits.TrailingZeros64(r.Len()))
	return level, uint64(r.First) >> level
}

// fill writes the node of an aligned range, and all the inner nodes below it.
func (t *nodeTable) fill(filler *gadget.Filler, tree *rangetree.Tree, node rangetree.Range) error {
	if node.Len() == 1 {
		return nil
	}
	var children [2]rangetree.Hash
	left, right := node.Split()
	for i, child := range [...]rangetree.Range{left, right} {
		err := t.fill(filler, tree, child)
		if err != nil {
			return err
		}
		if children[i], err = tree.Root(child); err != nil {
			return err
		}
	}
	t.Fill(filler, func(r gadget.Row) {
		level, number := position(node)
		r.SetBits(t.childLevel, level-1)
		r.SetBits(t.number, number)
		r.SetBytes(t.left, children[0][:])
		r.SetBytes(t.right, children[1][:])
	})
	return nil
}
