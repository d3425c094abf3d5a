package rangetree_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

func leafAt(position uint32) rangetree.Hash { return rangetree.Leaf(fmt.Append(nil, position)) }

func treeOver(t require.TestingT, r rangetree.Range) (*rangetree.Tree, rangetree.Node) {
	leaves := make([]rangetree.Hash, r.Len())
	for i := range leaves {
		leaves[i] = leafAt(r.First + uint32(i))
	}
	tree, err := rangetree.New(r.First, leaves)
	require.NoError(t, err)
	root, err := tree.Root(r)
	require.NoError(t, err)
	return tree, rangetree.Node{Range: r, Hash: root}
}

func TestRootFollowsTheDocumentedFormat(t *testing.T) {
	leaf := func(text string) []byte { sum := sha256.Sum256([]byte("\x00" + text)); return sum[:] }
	node := func(level byte, left, right []byte) []byte {
		sum := sha256.Sum256(slices.Concat([]byte{level}, left, right))
		return sum[:]
	}
	_, root := treeOver(t, rangetree.Range{First: 7, Last: 10})
	require.Equal(t, node(4, leaf("7"), node(2, node(1, leaf("8"), leaf("9")), leaf("10"))), root.Hash[:])
}

func TestALeafProvesAtExactlyOnePosition(t *testing.T) {
	for _, first := range []uint32{0, 1, 5_610_330, math.MaxUint32 - 32} {
		for count := range uint32(33) {
			r := rangetree.Range{First: first, Last: first + count}
			tree, root := treeOver(t, r)
			for offset := range count + 1 {
				siblings, err := tree.Prove(r, first+offset)
				require.NoError(t, err)
				var verified []uint32
				for try := range uint32(200) {
					if position := first - 70 + try; root.Verify(position, leafAt(first+offset), siblings) == nil {
						verified = append(verified, position)
					}
				}
				require.Equal(t, []uint32{first + offset}, verified)
			}
		}
	}
}

func TestAnInnerNodeIsNoLeaf(t *testing.T) {
	r := rangetree.Range{First: 0, Last: 3}
	tree, root := treeOver(t, r)
	inner, err := tree.Root(rangetree.Range{First: 0, Last: 1})
	require.NoError(t, err)
	siblings, err := tree.Prove(r, 0)
	require.NoError(t, err)
	require.ErrorIs(t, root.Verify(0, inner, siblings[1:]), rangetree.ErrProof)
	require.ErrorIs(t, root.Verify(0, leafAt(0), append(siblings, inner)), rangetree.ErrProof)
}

func TestPiecesJoinToTheRootWhereverTheyAreCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first := rapid.Uint32Range(0, math.MaxUint32-1000).Draw(t, "first")
		var nodes []rangetree.Node
		next := first
		for _, size := range rapid.SliceOfN(rapid.Uint32Range(1, 100), 1, 8).Draw(t, "sizes") {
			piece, _ := treeOver(t, rangetree.Range{First: next, Last: next + size - 1})
			nodes = append(nodes, piece.Cover()...)
			next += size
		}
		_, want := treeOver(t, rangetree.Range{First: first, Last: next - 1})
		got, err := rangetree.Join(nodes)
		require.NoError(t, err)
		require.Equal(t, want, got)
	})
}

func TestJoinRefusesWhatIsNoTiling(t *testing.T) {
	node := func(first, last uint32) rangetree.Node {
		return rangetree.Node{Range: rangetree.Range{First: first, Last: last}}
	}
	for name, nodes := range map[string][]rangetree.Node{
		"none":     nil,
		"empty":    {node(3, 2)},
		"gap":      {node(0, 1), node(3, 3)},
		"overlap":  {node(0, 1), node(1, 1)},
		"wrap":     {node(math.MaxUint32, math.MaxUint32), node(0, 0)},
		"straddle": {node(0, 2), node(3, 3)},
	} {
		_, err := rangetree.Join(nodes)
		require.ErrorIs(t, err, rangetree.ErrProof, name)
	}
}

func TestTreeRefusesPositionsItLacks(t *testing.T) {
	_, err := rangetree.New(5, nil)
	require.Error(t, err)
	_, err = rangetree.New(math.MaxUint32, make([]rangetree.Hash, 2))
	require.Error(t, err)

	tree, _ := treeOver(t, rangetree.Range{First: 5, Last: 9})
	_, err = tree.Root(rangetree.Range{First: 4, Last: 9})
	require.Error(t, err)
	_, err = tree.Prove(rangetree.Range{First: 5, Last: 8}, 9)
	require.Error(t, err)
}
