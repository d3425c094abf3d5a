package rangetree

import (
	"fmt"
	"slices"
)

// Node is the root of the leaves in a range.
type Node struct {
	Range
	Hash Hash
}

// ancestors returns the ranges above a position of r, from its parent up to r itself.
func (r Range) ancestors(position uint32) []Range {
	var path []Range
	for r.Len() > 1 {
		path = append(path, r)
		left, right := r.Split()
		if left.Contains(position) {
			r = left
		} else {
			r = right
		}
	}
	slices.Reverse(path)
	return path
}

// Verify checks that the leaf is at the position in the tree with this root. Errors wrap [ErrProof].
func (n Node) Verify(position uint32, leaf Hash, siblings []Hash) error {
	if !n.Contains(position) {
		return fmt.Errorf("%w: position %d is not among %d to %d", ErrProof, position, n.First, n.Last)
	}
	path := n.ancestors(position)
	if len(siblings) != len(path) {
		return fmt.Errorf("%w: it has %d siblings, and position %d needs %d", ErrProof, len(siblings), position, len(path))
	}
	hash := leaf
	for i, ancestor := range path {
		if left, _ := ancestor.Split(); left.Contains(position) {
			hash = ancestor.parent(hash, siblings[i])
		} else {
			hash = ancestor.parent(siblings[i], hash)
		}
	}
	if hash != n.Hash {
		return fmt.Errorf("%w: it does not lead to the root", ErrProof)
	}
	return nil
}

// Join returns the root above consecutive nodes of one tree. Aligned nodes that tile a range always
// are such nodes. Errors wrap [ErrProof].
func Join(nodes []Node) (Node, error) {
	if len(nodes) == 0 {
		return Node{}, fmt.Errorf("%w: there are no nodes", ErrProof)
	}
	for i, node := range nodes {
		if node.Len() == 0 || i > 0 && uint64(node.First) != uint64(nodes[i-1].Last)+1 {
			return Node{}, fmt.Errorf("%w: the node of %d to %d leaves a gap or overlaps", ErrProof, node.First, node.Last)
		}
	}
	return join(nodes)
}

func join(nodes []Node) (Node, error) {
	if len(nodes) == 1 {
		return nodes[0], nil
	}
	whole := Range{nodes[0].First, nodes[len(nodes)-1].Last}
	_, second := whole.Split()
	cut := slices.IndexFunc(nodes, func(n Node) bool { return n.First == second.First })
	if cut < 0 {
		return Node{}, fmt.Errorf("%w: a node straddles position %d", ErrProof, second.First)
	}
	left, err := join(nodes[:cut])
	if err != nil {
		return Node{}, err
	}
	right, err := join(nodes[cut:])
	if err != nil {
		return Node{}, err
	}
	return Node{Range: whole, Hash: whole.parent(left.Hash, right.Hash)}, nil
}
