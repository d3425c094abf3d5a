package rangetree_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// Two trees share 32 positions. Each four bytes of claims offer a node: the offsets of its two ends,
// then those of the range whose true hash it carries.
func FuzzVerifyRun(f *testing.F) {
	for _, first := range []uint32{0, 5_610_330, math.MaxUint32 - 31} {
		f.Add(first, uint8(15), []byte{15, 15, 15, 15, 16, 16, 16, 16})
		f.Add(first, uint8(3), []byte{0, 3, 0, 3, 4, 31, 4, 31})
		f.Add(first, uint8(20), []byte{2, 3, 4, 5})
	}
	f.Fuzz(func(t *testing.T, first uint32, split uint8, claims []byte) {
		first = min(first, math.MaxUint32-31)
		span := func(from, to byte) rangetree.Range {
			return rangetree.Range{First: first + uint32(from%40), Last: first + uint32(to%40)}
		}
		tree, _ := treeOver(t, span(0, 31))
		trees := []rangetree.Range{span(0, split%31), span(split%31+1, 31)}
		hashes, err := tree.Roots(trees)
		require.NoError(t, err)
		roots, err := rangetree.Label(trees, hashes)
		require.NoError(t, err)

		var run []rangetree.Node
		for ; len(claims) >= 4; claims = claims[4:] {
			hash, _ := tree.Root(span(claims[2], claims[3]))
			run = append(run, rangetree.Node{Range: span(claims[0], claims[1]), Hash: hash})
		}
		var flanks []rangetree.Hash
		if len(run) > 0 {
			flanks, _ = tree.Roots(slices.Concat(rangetree.Flanks(trees, rangetree.Range{First: run[0].First, Last: run[len(run)-1].Last})))
		}
		if err := rangetree.VerifyRun(roots, run, flanks); err != nil {
			require.ErrorIs(t, err, rangetree.ErrProof)
			return
		}
		for i, node := range run {
			truth, err := tree.Root(node.Range)
			require.NoError(t, err)
			require.Equal(t, truth, node.Hash)
			require.True(t, i == 0 || run[i-1].Last+1 == node.First, "node %d leaves a gap", i)
		}
	})
}
