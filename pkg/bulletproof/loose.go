package bulletproof

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// LooseColumns finds the columns of the row that nothing constrains. It changes each column in
// turn, and returns those for which every constraint still holds and the bus carries what it did
// before. A test of a circuit should find none in a typical row of a valid witness. Bits are
// flipped, field elements are increased by 1, and the row is restored.
func (r Row) LooseColumns() []Column {
	t, one := r.table, fr.One()
	constraints, interactions := t.uses()
	var loose []Column
	for index, info := range t.columns {
		column := Column{t, index}
		original := r.Get(column)
		changed := poly.Sub(one, original)
		if info.bit == isField {
			changed = poly.Add(original, one)
		}
		var bus busBalances
		r.Set(column, changed)
		broken := slices.ContainsFunc(constraints[index], func(i int) bool { return !r.satisfies(t.constraints[i]) })
		if broken {
			r.Set(column, original)
			continue
		}
		for _, i := range interactions[index] {
			r.recordMessage(&bus, t.interactions[i], one)
		}
		r.Set(column, original)
		for _, i := range interactions[index] {
			r.recordMessage(&bus, t.interactions[i], poly.Neg(one))
		}
		if bus.firstUnbalanced() == nil {
			loose = append(loose, column)
		}
	}
	return loose
}

// uses lists, for every column, the constraints and the interactions that read it.
func (t *Table) uses() (constraints, interactions [][]int) {
	note := func(users [][]int, user int, terms []term) {
		for _, term := range terms {
			for _, column := range [...]int32{term.a, term.b} {
				if column != noColumn && !slices.Contains(users[column], user) {
					users[column] = append(users[column], user)
				}
			}
		}
	}
	constraints, interactions = make([][]int, len(t.columns)), make([][]int, len(t.columns))
	for i, c := range t.constraints {
		note(constraints, i, c.terms)
	}
	for i, p := range t.interactions {
		note(interactions, i, append(slices.Concat(p.fields...), p.count...))
	}
	return constraints, interactions
}
