package bulletproof

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Prover and verifier share the weights of the constraints, so honest proofs
// would still verify if two of them were equal.
func TestOppositeErrorsDoNotCancelInTheZeroCheck(t *testing.T) {
	var b Builder
	tables := []*Table{b.Table("first"), b.Table("second")}
	var zeros [2][2]Column
	for i, table := range tables {
		for k, name := range []string{"x", "y"} {
			zeros[i][k] = table.Field(name)
			table.Assert(name, zeros[i][k].Value(), Int(0))
		}
	}
	s := &Statement{Circuit: b.Build(), Rows: map[*Table]int{tables[0]: 2 * minLines, tables[1]: 1}}
	size, err := s.Size()
	require.NoError(t, err)
	require.Equal(t, minLines, size.Lines)

	type cell struct{ table, column, row int }
	for name, opposite := range map[string]cell{
		"constraints": {column: 1},
		"tables":      {table: 1},
		"lines":       {row: 1},
		"slabs":       {row: minLines},
	} {
		w, err := NewWitness(s)
		require.NoError(t, err)
		for c, value := range map[cell]int64{{}: 1, opposite: -1} {
			w.Row(tables[c.table], c.row).Set(zeros[c.table][c.column], scalars(value)[0])
		}
		require.ErrorIs(t, Claim{s, prove(t, s, w)}.verify(t), ErrFalse, name)
	}
}
