package bulletproof

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// An Expr is a polynomial of degree at most 2 in the columns of one table, over
// the scalar field of BLS12-381. It is immutable, and its zero value is 0.
//
// Arithmetic wraps around at the field's modulus, which has 255 bits. An
// equation holds between integers only if both sides are known to be smaller.
type Expr struct {
	table    *Table
	constant fr.Element
	terms    []term
}

// A term is weight·a·b for the columns a ≥ b, or weight·a if b is noColumn.
type term struct {
	a, b   int32
	weight fr.Element
}

const noColumn = -1

func (t *term) isLinear() bool { return t.b == noColumn }

// Int returns the constant n.
func Int(n int64) Expr {
	return Expr{constant: *new(fr.Element).SetInt64(n)}
}

// Constant returns the constant k.
func Constant(k fr.Element) Expr {
	return Expr{constant: k}
}

// Sum returns the sum of the parts.
func Sum(parts ...Expr) Expr {
	terms := 0
	for _, part := range parts {
		terms += len(part.terms)
	}
	sum := Expr{terms: make([]term, 0, terms)}
	for _, part := range parts {
		sum.table = commonTable(sum.table, part.table)
		sum.constant.Add(&sum.constant, &part.constant)
		sum.terms = append(sum.terms, part.terms...)
	}
	return sum
}

// Pack returns the number with the given digits, lowest first. Each digit has width bits.
func Pack(width uint, digits ...Expr) Expr {
	base := fr.NewElement(1 << width)
	if width >= 64 {
		base.SetBigInt(new(big.Int).Lsh(big.NewInt(1), width))
	}
	// Building a circuit is mostly packing, so the digits are scaled in place.
	packed, power := Sum(digits...), fr.One()
	packed.constant.SetZero()
	rest := packed.terms
	for i := range digits {
		poly.AddProduct(&packed.constant, &digits[i].constant, &power)
		for k := range digits[i].terms {
			rest[k].weight.Mul(&rest[k].weight, &power)
		}
		rest = rest[len(digits[i].terms):]
		power.Mul(&power, &base)
	}
	return packed
}

// Add returns e + other.
func (e Expr) Add(other Expr) Expr { return Sum(e, other) }

// Sub returns e - other.
func (e Expr) Sub(other Expr) Expr {
	difference := Sum(e, other)
	difference.constant.Sub(&e.constant, &other.constant)
	for i := len(e.terms); i < len(difference.terms); i++ {
		difference.terms[i].weight.Neg(&difference.terms[i].weight)
	}
	return difference
}

// Times returns n·e.
func (e Expr) Times(n int64) Expr { return e.scale(Int(n).constant) }

// Mul returns e·other, and panics if its degree would exceed 2. The product has a term for every
// pair of terms, so store a long sum in a column of its own first.
func (e Expr) Mul(other Expr) Expr {
	if e.degree()+other.degree() > 2 {
		panic("bulletproof: a product has a degree above 2")
	}
	product := Sum(e.scale(other.constant), Expr{table: other.table, terms: other.terms}.scale(e.constant))
	for _, x := range e.terms {
		for _, y := range other.terms {
			product.terms = append(product.terms, term{max(x.a, y.a), min(x.a, y.a), poly.Mul(x.weight, y.weight)})
		}
	}
	return product
}

func (e Expr) degree() int {
	if slices.ContainsFunc(e.terms, func(t term) bool { return !t.isLinear() }) {
		return 2
	}
	return min(1, len(e.terms))
}

func (e Expr) scale(k fr.Element) Expr {
	scaled := Expr{table: e.table, constant: poly.Mul(e.constant, k)}
	if !k.IsZero() {
		scaled.terms = slices.Clone(e.terms)
		for i := range scaled.terms {
			scaled.terms[i].weight.Mul(&scaled.terms[i].weight, &k)
		}
	}
	return scaled
}

// compile returns the terms of e, sorted and merged, for use in table t. The
// constant becomes a multiple of the active column. That changes nothing in an
// active row, and makes every compiled expression 0 in a row of zeros.
func (e Expr) compile(t *Table) []term {
	commonTable(e.table, t)
	terms := slices.Concat(e.terms, []term{{activeColumn, noColumn, e.constant}})
	order := func(x, y term) int { return cmp.Or(cmp.Compare(x.a, y.a), cmp.Compare(x.b, y.b)) }
	slices.SortFunc(terms, order)
	merged := terms[:1]
	for _, next := range terms[1:] {
		if last := &merged[len(merged)-1]; order(*last, next) == 0 {
			last.weight.Add(&last.weight, &next.weight)
		} else {
			merged = append(merged, next)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.weight.IsZero() })
}

func commonTable(a, b *Table) *Table {
	if a != nil && b != nil && a != b {
		panic("bulletproof: columns of tables " + a.name + " and " + b.name + " are mixed")
	}
	return cmp.Or(a, b)
}
