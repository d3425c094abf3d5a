package rangetree

import (
	"fmt"
	"slices"
)

// Fan returns the nodes that lie depth levels below r, or the leaves where r is not that deep.
func (r Range) Fan(depth int) []Range {
	if depth <= 0 || r.Len() <= 1 {
		return []Range{r}
	}
	left, right := r.Split()
	return append(left.Fan(depth-1), right.Fan(depth-1)...)
}

// overlaps reports whether the ranges share a position.
func (r Range) overlaps(other Range) bool { return r.First <= other.Last && other.First <= r.Last }

// Flanks returns the nodes that a run of positions needs to complete the trees that it overlaps:
// those before it in the first such tree, and those after it in the last. The trees must be
// consecutive.
func Flanks(trees []Range, run Range) (before, after []Range) {
	for _, tree := range trees {
		if tree.Contains(run.First) && tree.First < run.First {
			before = Range{tree.First, run.First - 1}.Cover()
		}
		if tree.Contains(run.Last) && run.Last < tree.Last {
			after = Range{run.Last + 1, tree.Last}.Cover()
		}
	}
	return before, after
}

// Roots returns the root of each range.
func (t *Tree) Roots(ranges []Range) ([]Hash, error) {
	hashes := make([]Hash, len(ranges))
	for i, r := range ranges {
		var err error
		if hashes[i], err = t.Root(r); err != nil {
			return nil, err
		}
	}
	return hashes, nil
}

// Label pairs ranges with their hashes. Errors wrap [ErrProof].
func Label(ranges []Range, hashes []Hash) ([]Node, error) {
	if len(hashes) != len(ranges) {
		return nil, fmt.Errorf("%w: it has %d hashes and needs %d", ErrProof, len(hashes), len(ranges))
	}
	nodes := make([]Node, len(ranges))
	for i, r := range ranges {
		nodes[i] = Node{Range: r, Hash: hashes[i]}
	}
	return nodes, nil
}

func rangesOf(nodes []Node) []Range {
	ranges := make([]Range, len(nodes))
	for i, node := range nodes {
		ranges[i] = node.Range
	}
	return ranges
}

// VerifyRun checks that consecutive nodes are all in the consecutive trees with these roots, given
// the hashes of their [Flanks]. No node may span two trees. Errors wrap [ErrProof].
func VerifyRun(roots, run []Node, flanks []Hash) error {
	if len(run) == 0 {
		return fmt.Errorf("%w: there are no nodes", ErrProof)
	}
	span := Range{run[0].First, run[len(run)-1].Last}
	before, after := Flanks(rangesOf(roots), span)
	sides, err := Label(slices.Concat(before, after), flanks)
	if err != nil {
		return err
	}
	rest := slices.Concat(sides[:len(before)], run, sides[len(before):])
	for _, root := range roots {
		if !root.overlaps(span) {
			continue
		}
		count := 1 + slices.IndexFunc(rest, func(n Node) bool { return n.Last == root.Last })
		if count == 0 {
			return fmt.Errorf("%w: no node ends at position %d, where a tree does", ErrProof, root.Last)
		}
		if joined, err := Join(rest[:count]); err != nil {
			return err
		} else if joined != root {
			return fmt.Errorf("%w: the nodes do not give the root of %d to %d", ErrProof, root.First, root.Last)
		}
		rest = rest[count:]
	}
	if len(rest) > 0 {
		return fmt.Errorf("%w: position %d is in no tree", ErrProof, rest[0].First)
	}
	return nil
}
