package bulletproof

import (
	"cmp"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// firstViolation returns the first constraint that a row breaks, or nil.
func (c *cells) firstViolation() *Violation {
	if c.rows == 0 {
		return nil
	}
	small := make([][]smallTerm, len(c.table.constraints))
	for i, constraint := range c.table.constraints {
		small[i] = c.smallTerms(constraint.terms)
	}
	const chunk = 64
	found := make([]*Violation, work.Count(c.rows, chunk))
	work.Span{}.Chunks(c.rows, chunk, func(from, to int) {
		bits := make([]uint8, 64*c.stride)
		for i := from; i < to; i++ {
			if broken := (Row{c, i}).brokenConstraint(small, bits); broken != "" {
				found[from/chunk] = &Violation{c.table.name, i, broken}
				return
			}
		}
	})
	return cmp.Or(found...)
}

// A smallTerm is weight·a·b for two packed columns and a small weight. Nearly all constraints have
// only such terms, and can be summed as integers.
type smallTerm struct {
	a, b   int32
	weight int64
}

// These bounds keep a sum within an int64.
const maxSmallWeight, maxSmallTerms = 1 << 40, 1 << 20

// smallTerms returns nil unless all the terms are small.
func (c *cells) smallTerms(terms []term) []smallTerm {
	if len(terms) > maxSmallTerms {
		return nil
	}
	small := make([]smallTerm, len(terms))
	for i, t := range terms {
		if t.isLinear() {
			t.b = t.a // a bit is its own square
		}
		shifted := poly.Add(t.weight, fr.NewElement(maxSmallWeight))
		if c.wide[t.a] != nil || c.wide[t.b] != nil || !shifted.IsUint64() || shifted.Uint64() > 2*maxSmallWeight {
			return nil
		}
		small[i] = smallTerm{t.a, t.b, int64(shifted.Uint64()) - maxSmallWeight}
	}
	return small
}

// brokenConstraint describes the first constraint that the row breaks, or returns "". It uses bits
// as scratch space.
func (r Row) brokenConstraint(small [][]smallTerm, bits []uint8) string {
	packed := r.packed[r.index*r.stride:]
	for column, values := range r.wide {
		bits[column] = uint8(packed[column/64] >> (column % 64) & 1)
		if values != nil && r.table.columns[column].bit != isField && !isBit(values[r.index]) {
			return Column{r.table, column}.String() + " is a bit"
		}
	}
	for i, c := range r.table.constraints {
		var sum int64
		for _, t := range small[i] {
			sum += t.weight * int64(bits[t.a]&bits[t.b])
		}
		if sum != 0 || small[i] == nil && !r.satisfies(c) {
			return c.name + " holds"
		}
	}
	return ""
}
