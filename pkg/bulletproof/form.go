package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// A form is a random combination of all the constraints of a table: one
// quadratic polynomial in a row and its quotients. It has no constant term.
type form struct {
	linear   fr.Vector
	products []term
}

// newForms returns the form of each region. Every constraint of the circuit is
// weighted with a power of alpha of its own.
func newForms(l *layout, bus busChallenges, alpha fr.Element) []form {
	forms := make([]form, len(l.regions))
	one, weight := fr.One(), fr.One()
	for i, r := range l.regions {
		t, f := r.table, &forms[i]
		f.linear, f.products = make(fr.Vector, t.width()), make([]term, 0, t.products)
		for c, column := range t.columns {
			if column.bit != isField {
				// z·z - z = 0
				f.add(weight, term{int32(c), int32(c), one}, term{int32(c), noColumn, poly.Neg(one)})
				weight = poly.Mul(weight, alpha)
			}
		}
		for _, c := range t.constraints {
			f.add(weight, c.terms...)
			weight = poly.Mul(weight, alpha)
		}
		for k, p := range t.interactions {
			// quotient·denominator - count = 0
			quotient := int32(len(t.columns) + k)
			constant, terms := bus.denominator(p)
			f.add(weight, term{quotient, noColumn, constant})
			for _, x := range terms {
				f.add(weight, term{quotient, x.a, x.weight})
			}
			f.add(poly.Neg(weight), p.count...)
			weight = poly.Mul(weight, alpha)
		}
	}
	return forms
}

func (f *form) add(weight fr.Element, terms ...term) {
	for _, t := range terms {
		t.weight.Mul(&t.weight, &weight)
		if t.isLinear() {
			f.linear[t.a].Add(&f.linear[t.a], &t.weight)
		} else {
			f.products = append(f.products, t)
		}
	}
}

// A lineForm is the expression whose value remains to be proved after the zero-check: <u, M·u + ℓ>,
// where u is the lines of the matrix combined at a random point. M and ℓ repeat the form of a table
// for each of its slabs.
type lineForm struct {
	*layout
	forms []form
	mix   mixChallenges
	// point is where the zero-check ended.
	point []fr.Element
}

// eachSlab calls visit for each slab, with its form and the weight of that form.
func (f *lineForm) eachSlab(visit func(r region, i int, form *form, weight fr.Element)) {
	eq := poly.Eq(f.mix.lines, f.point)
	for k, r := range f.regions {
		for i, power := range poly.Powers(f.mix.slabs, r.slabs) {
			visit(r, i, &f.forms[k], poly.Mul(eq, power))
		}
	}
}

// linear returns ℓ. Besides the linear terms of the forms, it holds the sum of the quotients, which
// checks the bus.
func (f *lineForm) linear() fr.Vector {
	linear := make(fr.Vector, f.Columns)
	f.eachSlab(func(r region, i int, form *form, weight fr.Element) {
		part := fr.Vector(slab(linear, r, i))
		part.ScalarMul(form.linear, &weight)
	})
	f.eachQuotient(linear, func(x *fr.Element) { x.Add(x, &f.mix.bus) })
	return linear
}

// addProduct adds M·v to sum, or the product with M's transpose.
func (f *lineForm) addProduct(sum, v fr.Vector, transpose bool) {
	f.eachSlab(func(r region, i int, form *form, weight fr.Element) {
		in, out := make(fr.Vector, r.table.width()), slab(sum, r, i)
		in.ScalarMul(slab(v, r, i), &weight)
		for k := range form.products {
			t := &form.products[k]
			if transpose {
				poly.AddProduct(&out[t.b], &t.weight, &in[t.a])
			} else {
				poly.AddProduct(&out[t.a], &t.weight, &in[t.b])
			}
		}
	})
}

// openingClaim merges the two evaluations that end the column check, of u and
// of M·u + ℓ at a point, into the claim <weights, committed> = value. The
// committed vector is u with its quotients multiplied by μ.
func (f *lineForm) openingClaim(point []fr.Element, evaluations [2]fr.Element, eta fr.Element) (weights fr.Vector, value fr.Element) {
	eq := poly.EqTable(point)[:f.Columns]
	weights = make(fr.Vector, f.Columns)
	weights.ScalarMul(eq, &eta)
	f.addProduct(weights, eq, true)
	f.scaleQuotients(weights, poly.Inverse(f.mix.commitments))

	value = poly.Add(poly.Mul(eta, evaluations[0]), evaluations[1])
	return weights, poly.Sub(value, poly.Dot(f.linear(), eq))
}

func (l *layout) scaleQuotients(v fr.Vector, k fr.Element) {
	l.eachQuotient(v, func(x *fr.Element) { x.Mul(x, &k) })
}

// eachQuotient visits the entries of v that belong to columns of quotients.
func (l *layout) eachQuotient(v fr.Vector, visit func(*fr.Element)) {
	for _, r := range l.regions {
		for i := range r.slabs {
			quotients := slab(v, r, i)[len(r.table.columns):]
			for k := range quotients {
				visit(&quotients[k])
			}
		}
	}
}
