package bulletproof

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

func TestADamagedCacheIsRebuilt(t *testing.T) {
	slow.Test(t)
	dir := filepath.Join(t.TempDir(), "cache")
	load := func(ctx context.Context) error {
		g, err := LoadGenerators(ctx, dir, Size{1, 1})
		if err == nil {
			require.True(t, slices.Equal(testGenerators(t).columns, g.columns) && slices.Equal(testGenerators(t).lines[:linePage], g.lines))
		}
		return err
	}
	// Deriving stops at once under this context, so it tells a cache hit.
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, load(cancelled), context.Canceled)
	require.NoError(t, load(t.Context()))
	require.NoError(t, load(cancelled))

	path := filepath.Join(dir, "generators-v1-line-00.bin")
	good, err := os.ReadFile(path)
	require.NoError(t, err)
	const point = bls.SizeOfG2AffineUncompressed
	repeated := slices.Concat(good[:point], good[:point], good[2*point:]) // valid points with a known relation
	for _, damaged := range [][]byte{nil, good[:len(good)-1], append(slices.Clone(good), 0), repeated} {
		require.NoError(t, os.WriteFile(path, damaged, 0o600))
		require.ErrorIs(t, load(cancelled), context.Canceled)
	}
	require.NoError(t, load(t.Context()))
	require.NoError(t, load(cancelled))
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, files, 2)
}

func TestACacheThatCannotBeWrittenIsAnError(t *testing.T) {
	slow.Test(t)
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	_, err := LoadGenerators(t.Context(), file, Size{1, 1})
	require.ErrorContains(t, err, file)
}

func TestSizesOutOfRangeAreRefused(t *testing.T) {
	for _, size := range []Size{{0, 1}, {1, -1}, {maxColumns + 1, 1}, {1, maxLines + 1}} {
		_, err := LoadGenerators(t.Context(), "", size)
		require.ErrorContains(t, err, "there are")
	}
}

// Another validator may have enough, so this must not read as a refusal.
func TestTooFewGeneratorsAreNoVerdict(t *testing.T) {
	s, w := newWalk().assign(t, 10)
	proof := prove(t, s, w)
	fewColumns, fewLines := *testGenerators(t), *testGenerators(t)
	fewColumns.columns, fewLines.lines = fewColumns.columns[:1], fewLines.lines[:1]
	for _, g := range []*Generators{nil, {}, &fewColumns, &fewLines} {
		_, proveErr := Prove(t.Context(), g, s, w, nil)
		for _, err := range []error{proveErr, Verify(g, s, proof)} {
			require.ErrorIs(t, err, ErrGenerators)
			for _, verdict := range []error{ErrStatement, ErrMalformed, ErrFalse} {
				require.NotErrorIs(t, err, verdict)
			}
		}
	}
}

func TestEveryPageMatchesItsPin(t *testing.T) {
	slow.LongTest(t)
	g, err := LoadGenerators(t.Context(), "", MaxSize())
	require.NoError(t, err)
	require.True(t, g.Cover(MaxSize()))
}
