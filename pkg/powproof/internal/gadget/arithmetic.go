package gadget

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// The gadgets treat values as integers. Their callers keep every value far below the field's
// modulus of 255 bits, so that nothing wraps.

// Power returns the constant 2^n.
func Power(n int) bp.Expr {
	return bp.Constant(*new(fr.Element).SetBigInt(new(big.Int).Lsh(big.NewInt(1), uint(n))))
}

// Not returns 1 for 0, and 0 for 1.
func Not(flag bp.Expr) bp.Expr { return bp.Int(1).Sub(flag) }

// If returns yes if the flag is 1, and no if it is 0. It has degree 2.
func If(flag, yes, no bp.Expr) bp.Expr { return no.Add(flag.Mul(yes.Sub(no))) }

// AssertIf requires that left equals right wherever the flag is 1.
func (t *Table) AssertIf(name string, flag, left, right bp.Expr) {
	t.Assert(name, flag.Mul(left.Sub(right)), bp.Int(0))
}

// Number returns the bits of e, and so requires 0 ≤ e < 2^width.
func (t *Table) Number(name string, width int, e bp.Expr) bp.Bits {
	bits := t.Hint(name, width, func(r Row) *big.Int { return r.Int(e) })
	t.Assert(name, bits.Value(), e)
	return bits
}

// And returns the product of two flags, with degree 1.
func (t *Table) And(name string, a, b bp.Expr) bp.Expr { return t.Number(name, 1, a.Mul(b)).Value() }

// AtMost requires a ≤ b, for numbers that differ by less than 2^width.
func (t *Table) AtMost(name string, width int, a, b bp.Expr) { t.Number(name, width, b.Sub(a)) }

// Less returns the flag a < b, for numbers that differ by less than 2^width.
func (t *Table) Less(name string, width int, a, b bp.Expr) bp.Expr {
	return t.Number(name, width+1, bp.Sum(Power(width), b.Sub(a), bp.Int(-1))).At(width).Value()
}

// Equal returns the flag a = b.
func (t *Table) Equal(name string, a, b bp.Expr) bp.Expr {
	gap := a.Sub(b)
	flag := t.Hint(name, 1, func(r Row) *big.Int {
		return new(big.Int).SetUint64(Flag(r.Int(gap).Sign() == 0))
	}).Value()
	inverse := t.Field(name + " inverse")
	t.Step(func(r Row) {
		value := r.Eval(gap.Mul(Not(bp.Constant(r.Eval(flag)))))
		r.Set(inverse, *value.Inverse(&value))
	})
	t.Assert(name, gap.Mul(inverse.Value()), Not(flag))
	t.AssertIf(name, flag, gap, bp.Int(0))
	t.AssertIf(name, flag, inverse.Value(), bp.Int(0)) // otherwise nothing would constrain it
	return flag
}

// Divide returns the quotient and the remainder of a/b. The quotient must be
// below 2^width, and the divisor from 1 to 2^divisorWidth.
func (t *Table) Divide(name string, width, divisorWidth int, a, b bp.Expr) (quotient, remainder bp.Bits) {
	quotient = t.Hint(name+" quotient", width, func(r Row) *big.Int {
		divisor := r.Int(b)
		if divisor.Sign() == 0 {
			return divisor
		}
		return divisor.Div(r.Int(a), divisor)
	})
	remainder = t.Number(name+" remainder", divisorWidth, a.Sub(quotient.Value().Mul(b)))
	t.AtMost(name+" remainder is small", divisorWidth, remainder.Value(), b.Sub(bp.Int(1)))
	return quotient, remainder
}

// Clamp returns e, or the nearer end if it lies outside low to high. Both ends
// are below 2^width, not negative, and less than 2^width from e.
func (t *Table) Clamp(name string, width int, e bp.Expr, low, high int64) bp.Expr {
	under, over := t.Less(name+" is low", width, e, bp.Int(low)), t.Less(name+" is high", width, bp.Int(high), e)
	return t.Number(name, width, bp.Sum(e, under.Mul(bp.Int(low).Sub(e)), over.Mul(bp.Int(high).Sub(e)))).Value()
}

// A Choice is a number in one-hot form: it has a flag for each number of a range, and exactly one
// flag is 1.
type Choice struct {
	flags bp.Bits
	low   int
}

// Choose adds a choice among the numbers from low to high. The function pick computes it, and the
// caller must constrain it.
func (t *Table) Choose(name string, low, high int, pick func(Row) int) Choice {
	c := Choice{low: low, flags: t.Hint(name, high-low+1, func(r Row) *big.Int {
		return new(big.Int).Lsh(big.NewInt(1), uint(min(max(pick(r), low), high)-low))
	})}
	t.Assert(name+" is one choice", c.Of(func(int) bp.Expr { return bp.Int(1) }), bp.Int(1))
	return c
}

// Of returns f of the chosen number. Its degree is one above that of f.
func (c Choice) Of(f func(n int) bp.Expr) bp.Expr {
	parts := make([]bp.Expr, c.flags.Len())
	for i := range parts {
		parts[i] = c.flags.At(i).Value().Mul(f(c.low + i))
	}
	return bp.Sum(parts...)
}

// Value returns the chosen number.
func (c Choice) Value() bp.Expr { return c.Of(func(n int) bp.Expr { return bp.Int(int64(n)) }) }
