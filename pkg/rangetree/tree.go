package rangetree

import (
	"fmt"
	"math"
	"slices"
)

// Tree holds the leaves of consecutive positions, and gives the root and proofs of any part of them.
type Tree struct {
	span Range
	// levels[k] holds the hashes of the aligned runs of 2^k leaves that lie wholly in the span.
	levels [][]Hash
}

// New builds the tree of one or more leaves, the first of them at the given position.
func New(first uint32, leaves []Hash) (*Tree, error) {
	if len(leaves) == 0 || uint64(first)+uint64(len(leaves))-1 > math.MaxUint32 {
		return nil, fmt.Errorf("no tree has %d leaves from position %d", len(leaves), first)
	}
	t := &Tree{span: Range{first, first + uint32(len(leaves)-1)}, levels: [][]Hash{slices.Clone(leaves)}}
	for level := 1; ; level++ {
		var row []Hash
		size := uint64(1) << level
		for start := t.firstRun(level) << level; start+size-1 <= uint64(t.span.Last); start += size {
			run := Range{uint32(start), uint32(start + size - 1)}
			left, right := run.Split()
			row = append(row, run.parent(t.hash(left), t.hash(right)))
		}
		if len(row) == 0 {
			return t, nil
		}
		t.levels = append(t.levels, row)
	}
}

// firstRun returns the index, within its level, of the first aligned run that starts in the span.
func (t *Tree) firstRun(level int) uint64 { return (uint64(t.span.First) + 1<<level - 1) >> level }

// hash returns the root of a range that lies in the span.
func (t *Tree) hash(r Range) Hash {
	if r.aligned() {
		level := r.level()
		return t.levels[level][uint64(r.First)>>level-t.firstRun(level)]
	}
	left, right := r.Split()
	return r.parent(t.hash(left), t.hash(right))
}

// Range returns the positions of the leaves.
func (t *Tree) Range() Range { return t.span }

// Root returns the root of the tree over the leaves in r.
func (t *Tree) Root(r Range) (Hash, error) {
	if r.Len() == 0 || !t.span.Contains(r.First) || !t.span.Contains(r.Last) {
		return Hash{}, fmt.Errorf("positions %d to %d are not among %d to %d", r.First, r.Last, t.span.First, t.span.Last)
	}
	return t.hash(r), nil
}

// Prove returns the siblings, from the leaf up, that lead from a position to the root of r.
func (t *Tree) Prove(r Range, position uint32) ([]Hash, error) {
	if _, err := t.Root(r); err != nil {
		return nil, err
	}
	if !r.Contains(position) {
		return nil, fmt.Errorf("position %d is not among %d to %d", position, r.First, r.Last)
	}
	var siblings []Hash
	for _, ancestor := range r.ancestors(position) {
		left, right := ancestor.Split()
		if left.Contains(position) {
			siblings = append(siblings, t.hash(right))
		} else {
			siblings = append(siblings, t.hash(left))
		}
	}
	return siblings, nil
}

// Cover returns the fewest aligned nodes that tile the tree.
func (t *Tree) Cover() []Node {
	var nodes []Node
	for _, r := range t.span.Cover() {
		nodes = append(nodes, Node{Range: r, Hash: t.hash(r)})
	}
	return nodes
}
