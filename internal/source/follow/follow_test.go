package follow_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/follow"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// read returns the heights that a cursor visits on its way to last.
func read(t *testing.T, source *regtesttest.Network, cursor *follow.Cursor, last, fetchers uint32) (heights []uint32, _ error) {
	err := cursor.Read(t.Context(), source.Client, last, fetchers, func(height uint32, block *nakamoto.Block) {
		want, err := source.Node.StateAt(height)
		require.NoError(t, err)
		require.Equal(t, want.Hash, block.Header.BlockHash())
		heights = append(heights, height)
	})
	return heights, err
}

// readThenDrop mines and reads 10 blocks, and then takes those from height 8 out of the best chain.
func readThenDrop(t *testing.T) (*regtesttest.Network, *follow.Cursor) {
	source, cursor := regtesttest.Start(t, regtest.Options{}), &follow.Cursor{Next: 1}
	source.Mine(t, 10)
	_, err := read(t, source, cursor, 10, 1)
	require.NoError(t, err)
	require.NoError(t, source.Node.InvalidateBlock(cursor.Recent[7]))
	return source, cursor
}

func TestReadVisitsEachBlockOnceAndInOrder(t *testing.T) {
	source := regtesttest.Start(t, regtest.Options{})
	source.Mine(t, 60)
	cursor, err := follow.After(t.Context(), source.Client, 4)
	require.NoError(t, err)
	heights, err := read(t, source, &cursor, 60, 3)
	require.NoError(t, err)
	require.Len(t, heights, 56)
	require.IsIncreasing(t, heights)
	require.EqualValues(t, 61, cursor.Next)
}

func TestReadKeepsTheBlocksBeforeAFailure(t *testing.T) {
	source, cursor := regtesttest.Start(t, regtest.Options{}), &follow.Cursor{Next: 1}
	source.Mine(t, 3)
	heights, err := read(t, source, cursor, 6, 1)
	require.ErrorContains(t, err, "read the source block at height 4")
	require.Equal(t, []uint32{1, 2, 3}, heights)
	require.EqualValues(t, 4, cursor.Next)
}

func TestReadRefusesABlockOfAnotherBranchUntilTheCursorRewinds(t *testing.T) {
	source, cursor := readThenDrop(t)
	source.Mine(t, 4)
	heights, err := read(t, source, cursor, 11, 1)
	require.ErrorIs(t, err, rpc.ErrReorganised)
	require.Empty(t, heights)

	require.NoError(t, cursor.Rewind(t.Context(), source.Client))
	heights, err = read(t, source, cursor, 11, 1)
	require.NoError(t, err)
	require.Equal(t, []uint32{8, 9, 10, 11}, heights)
}

func TestRewindWaitsForANodeThatIsBehindUnlessItsBlocksAreDropped(t *testing.T) {
	source, cursor := readThenDrop(t)
	source.Mine(t, 1)
	require.ErrorIs(t, cursor.Rewind(t.Context(), source.Client), follow.ErrBehind)
	require.EqualValues(t, 11, cursor.Next)

	cursor.DropAbove(8)
	require.EqualValues(t, 9, cursor.Next)
	require.NoError(t, cursor.Rewind(t.Context(), source.Client))
	require.EqualValues(t, 8, cursor.Next)
}

func TestRewindPastTheKeptHashesLeavesNoBlockInCommon(t *testing.T) {
	source, cursor := readThenDrop(t)
	source.Mine(t, 4)
	cursor.Keep(2)
	require.NoError(t, cursor.Rewind(t.Context(), source.Client))
	require.Empty(t, cursor.Recent)
	require.EqualValues(t, 9, cursor.Next)
}
