package relaytest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// TraceOf builds the tree over the states.
func TraceOf(t testing.TB, states []nakamoto.State) *relaytypes.Trace {
	t.Helper()
	trace, err := relaytypes.NewTrace(states)
	require.NoError(t, err)
	return trace
}

func rootOf(t testing.TB, states []nakamoto.State) rangetree.Hash {
	t.Helper()
	tree := TraceOf(t, states).Tree()
	root, err := tree.Root(tree.Range())
	require.NoError(t, err)
	return root
}

// HashesOf returns the hashes of a tree's nodes, as messages carry them.
func HashesOf(t testing.TB, tree *rangetree.Tree, ranges []rangetree.Range) [][]byte {
	t.Helper()
	hashes, err := tree.Roots(ranges)
	require.NoError(t, err)
	return challengetypes.HashBytes(hashes)
}

// BlankHashes returns that many hashes of zeros.
func BlankHashes(count int) [][]byte { return slices.Repeat([][]byte{make([]byte, 32)}, count) }
