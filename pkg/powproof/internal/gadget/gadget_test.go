package gadget

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// Each gadget is tried on all inputs of three bits, first honestly, and then with
// every other value for each of its hints.
func TestGadgetsAllowExactlyTheRightResult(t *testing.T) {
	const width, refused = 3, -1
	flag := func(b bool) int64 { return int64(Flag(b)) }
	unless := func(bad bool, value func() int64) int64 {
		if bad {
			return refused
		}
		return value()
	}
	for name, gadget := range map[string]struct {
		build func(t *Table, a, b bp.Expr) bp.Expr
		want  func(a, b int64) int64
	}{
		"Number": {
			func(t *Table, a, b bp.Expr) bp.Expr { return t.Number("n", 2, a.Sub(b)).Value() },
			func(a, b int64) int64 { return unless(a < b || a-b > 3, func() int64 { return a - b }) },
		},
		"AtMost": {
			func(t *Table, a, b bp.Expr) bp.Expr { t.AtMost("n", width, a, b); return bp.Int(0) },
			func(a, b int64) int64 { return -flag(a > b) },
		},
		"Less": {
			func(t *Table, a, b bp.Expr) bp.Expr { return t.Less("n", width, a, b) },
			func(a, b int64) int64 { return flag(a < b) },
		},
		"Equal": {
			func(t *Table, a, b bp.Expr) bp.Expr { return t.Equal("n", a, b) },
			func(a, b int64) int64 { return flag(a == b) },
		},
		"Divide": {
			func(t *Table, a, b bp.Expr) bp.Expr {
				quotient, remainder := t.Divide("n", width, width, a, b)
				return bp.Pack(width, remainder.Value(), quotient.Value())
			},
			func(a, b int64) int64 { return unless(b == 0, func() int64 { return a/b<<width | a%b }) },
		},
		"Clamp": {
			func(t *Table, a, b bp.Expr) bp.Expr { return t.Clamp("n", width+1, a.Sub(b), 2, 5) },
			func(a, b int64) int64 { return min(max(a-b, 2), 5) },
		},
		"Choose": {
			func(t *Table, a, b bp.Expr) bp.Expr {
				choice := t.Choose("n", 1, 4, func(r Row) int { return int(r.Int(a).Int64()) })
				t.Assert("chosen", choice.Value(), a)
				return choice.Of(func(n int) bp.Expr { return b.Times(int64(n * n)) })
			},
			func(a, b int64) int64 { return unless(a < 1 || a > 4, func() int64 { return b * a * a }) },
		},
	} {
		t.Run(name, func(t *testing.T) {
			var builder bp.Builder
			table := &Table{Table: builder.Table(name)}
			inputs := table.Bits("inputs", 2*width)
			result := gadget.build(table, inputs.Slice(0, width).Value(), inputs.Slice(width, 2*width).Value())
			s := &bp.Statement{Circuit: builder.Build(), Rows: map[*bp.Table]int{table.Table: 1}}
			run := func(input int64, forge func(_, hint string, value *big.Int)) int64 {
				w, err := bp.NewWitness(s)
				require.NoError(t, err)
				table.Fill(&Filler{Witness: w, AlterHint: forge}, func(r Row) { r.SetBits(inputs, uint64(input)) })
				return unless(bp.Check(s, w) != nil, Row{Row: w.Row(table.Table, 0)}.Int(result).Int64)
			}

			for input := range int64(1 << (2 * width)) {
				a, b := input%(1<<width), input>>width
				want, hints := gadget.want(a, b), []string{}
				require.Equal(t, want, run(input, func(_, hint string, _ *big.Int) { hints = append(hints, hint) }), "a=%d b=%d", a, b)
				for _, target := range hints {
					for lie := range int64(32) {
						got := run(input, func(_, hint string, value *big.Int) {
							if hint == target {
								value.SetInt64(lie)
							}
						})
						require.Contains(t, []int64{want, refused}, got, fmt.Sprintf("a=%d b=%d with %q=%d", a, b, target, lie))
					}
				}
			}
		})
	}
}
