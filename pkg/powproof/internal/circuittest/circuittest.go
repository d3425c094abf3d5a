// Package circuittest holds what the tests of every circuit share.
package circuittest

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// loaded starts with a size that serves most tests, since each derivation takes seconds.
var loaded = struct {
	sync.Mutex
	size       bp.Size
	generators *bp.Generators
}{size: bp.Size{Columns: 1 << 16, Lines: bp.MaxSize().Lines}}

// Generators returns generators for the statement. It derives them again only
// for a statement that is larger than all before it.
func Generators(t testing.TB, s *bp.Statement) *bp.Generators {
	t.Helper()
	size, err := s.Size()
	require.NoError(t, err)
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.generators == nil || !loaded.generators.Cover(size) {
		loaded.size = bp.Size{Columns: max(size.Columns, loaded.size.Columns), Lines: max(size.Lines, loaded.size.Lines)}
		loaded.generators, err = bp.LoadGenerators(t.Context(), "", loaded.size)
		require.NoError(t, err)
	}
	return loaded.generators
}

// RequireVerdict makes a real proof from the witness, and requires that the verifier returns want.
// Proving takes seconds, so it runs as a subtest that go test -short skips.
func RequireVerdict(t *testing.T, s *bp.Statement, w *bp.Witness, want error) {
	t.Helper()
	t.Run("with a real proof", func(t *testing.T) {
		// This is not a test file, so it may not import internal/testutil/slow.
		if testing.Short() {
			t.Skip("proving takes seconds")
		}
		g := Generators(t, s)
		proof, err := bp.Prove(t.Context(), g, s, w, nil)
		require.NoError(t, err)
		require.ErrorIs(t, bp.Verify(g, s, proof), want)
	})
}

// RequireRefused requires that the checker finds this fault first, and that the
// verifier refuses the proof made from the witness.
func RequireRefused(t *testing.T, s *bp.Statement, w *bp.Witness, want bp.Violation) {
	t.Helper()
	require.Equal(t, &want, bp.Check(s, w))
	RequireVerdict(t, s, w, bp.ErrFalse)
}

// RequireEveryColumnConstrained changes every column of every table in turn, in the first and the
// last row, and requires that a constraint or the bus fails.
func RequireEveryColumnConstrained(t testing.TB, s *bp.Statement, w *bp.Witness) {
	t.Helper()
	require.NoError(t, bp.Check(s, w))
	for _, table := range s.Circuit.Tables() {
		require.Positive(t, s.Rows[table], "table %q has no row to test", table.Name())
		for _, row := range []int{0, s.Rows[table] - 1} {
			require.Empty(t, w.Row(table, row).LooseColumns(), "row %d of table %q", row, table.Name())
		}
	}
}

// Column returns the column of this name.
func Column(t testing.TB, table *bp.Table, name string) bp.Column {
	t.Helper()
	columns := table.Columns()
	i := slices.IndexFunc(columns, func(c bp.Column) bool { return c.String() == name })
	require.NotEqual(t, -1, i, "table %q has no column %q", table.Name(), name)
	return columns[i]
}

// Add adds n to a column of the row.
func Add(row bp.Row, c bp.Column, n int64) { row.Set(c, row.Eval(c.Value().Add(bp.Int(n)))) }

// Flip inverts a bit of the row.
func Flip(row bp.Row, c bp.Column) { row.Set(c, row.Eval(bp.Int(1).Sub(c.Value()))) }
