package rangetree_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

func TestFanJoinsToItsRoot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := rapid.Uint32Range(0, 1<<30).Draw(t, "first")
		r := rangetree.Range{First: first, Last: first + rapid.Uint32Range(0, 600).Draw(t, "more")}
		depth := rapid.IntRange(0, 8).Draw(t, "depth")
		tree, root := treeOver(t, r)
		hashes, err := tree.Roots(r.Fan(depth))
		require.NoError(t, err)
		require.LessOrEqual(t, len(hashes), 1<<depth)
		nodes, err := rangetree.Label(r.Fan(depth), hashes)
		require.NoError(t, err)
		require.NoError(t, rangetree.VerifyRun([]rangetree.Node{root}, nodes, nil))
	})
}

func TestARunVerifiesOnlyUnchanged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all := rangetree.Range{First: 1000, Last: 1100}
		tree, _ := treeOver(t, all)
		border := rapid.Uint32Range(all.First, all.Last-1).Draw(t, "border")
		_, one := treeOver(t, rangetree.Range{First: all.First, Last: border})
		_, two := treeOver(t, rangetree.Range{First: border + 1, Last: all.Last})
		roots := []rangetree.Node{one, two}

		span := rangetree.Range{First: rapid.Uint32Range(all.First, all.Last).Draw(t, "from")}
		span.Last = rapid.Uint32Range(span.First, all.Last).Draw(t, "to")
		var run []rangetree.Node
		for _, root := range roots {
			if shared := (rangetree.Range{First: max(root.First, span.First), Last: min(root.Last, span.Last)}); shared.Len() > 0 {
				piece, _ := treeOver(t, shared)
				run = append(run, piece.Cover()...)
			}
		}
		flanks, err := tree.Roots(slices.Concat(rangetree.Flanks([]rangetree.Range{one.Range, two.Range}, span)))
		require.NoError(t, err)
		require.NoError(t, rangetree.VerifyRun(roots, run, flanks))

		require.ErrorIs(t, rangetree.VerifyRun(roots, run, append(slices.Clone(flanks), one.Hash)), rangetree.ErrProof)
		run[rapid.IntRange(0, len(run)-1).Draw(t, "changed")].Hash[0]++
		require.ErrorIs(t, rangetree.VerifyRun(roots, run, flanks), rangetree.ErrProof)
	})
}

func TestARunMustLieInItsTrees(t *testing.T) {
	_, root := treeOver(t, rangetree.Range{First: 8, Last: 15})
	for _, r := range []rangetree.Range{{First: 7, Last: 15}, {First: 8, Last: 16}, {First: 16, Last: 20}, {First: 0, Last: 31}} {
		outside, _ := treeOver(t, r)
		require.ErrorIs(t, rangetree.VerifyRun([]rangetree.Node{root}, outside.Cover(), nil), rangetree.ErrProof, r)
	}
}
