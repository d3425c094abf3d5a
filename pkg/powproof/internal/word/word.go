// Package word writes algorithms on 32-bit words as tables. Every value is both
// a polynomial in the table's columns and a way to compute it, so one
// description yields the constraints and the witness.
package word

import (
	"math/bits"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// Size is the number of bits in a word.
const Size = 32

// A Word is 32 polynomials, each of which is 0 or 1 in every row that satisfies
// the table. Operations on words add no columns. Those that combine two words
// add their degrees, which may reach 2; a [Program] brings a word back to 1.
type Word struct {
	bits *[Size]bp.Expr
	// eval is kept after the table is built. It must capture the eval functions of other words and
	// not the whole words, or all their polynomials would stay in memory.
	eval func(Values) uint32
}

// Values holds what one run of a [Program] computed.
type Values []uint32

func build(bit func(i int) bp.Expr, eval func(Values) uint32) Word {
	w := Word{new([Size]bp.Expr), eval}
	for i := range w.bits {
		w.bits[i] = bit(i)
	}
	return w
}

// Const returns a constant word.
func Const(k uint32) Word {
	return build(
		func(i int) bp.Expr { return bp.Int(int64(k >> i & 1)) },
		func(Values) uint32 { return k })
}

// Map applies f to every element.
func Map[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, a := range in {
		out[i] = f(a)
	}
	return out
}

// Of returns the values of words.
func (v Values) Of(words []Word) []uint32 {
	return Map(words, func(w Word) uint32 { return w.eval(v) })
}

// Value returns the word as a number.
func (w Word) Value() bp.Expr { return w.Low(Size) }

// Low returns the word modulo 2^n.
func (w Word) Low(n int) bp.Expr { return bp.Pack(1, w.bits[:n]...) }

// RotateRight returns the word rotated by 0 to 32 bits.
func (w Word) RotateRight(n int) Word {
	x := w.eval
	return build(
		func(i int) bp.Expr { return w.bits[(i+n)%Size] },
		func(v Values) uint32 { return bits.RotateLeft32(x(v), -n) })
}

// ShiftRight returns w >> n.
func (w Word) ShiftRight(n int) Word {
	return w.RotateRight(n).And(Const(^uint32(0) >> n))
}

// ReverseBytes returns the word in the other byte order.
func (w Word) ReverseBytes() Word {
	x := w.eval
	return build(
		func(i int) bp.Expr { return w.bits[i^24] },
		func(v Values) uint32 { return bits.ReverseBytes32(x(v)) })
}

// Not returns ^w.
func (w Word) Not() Word { return w.Xor(Const(^uint32(0))) }

// And returns w & other.
func (w Word) And(other Word) Word {
	x, y := w.eval, other.eval
	return build(
		func(i int) bp.Expr { return w.bits[i].Mul(other.bits[i]) },
		func(v Values) uint32 { return x(v) & y(v) })
}

// Xor returns w ^ other.
func (w Word) Xor(other Word) Word {
	x, y := w.eval, other.eval
	return build(
		func(i int) bp.Expr {
			a, b := w.bits[i], other.bits[i]
			return bp.Sum(a, b, a.Mul(b).Times(-2))
		},
		func(v Values) uint32 { return x(v) ^ y(v) })
}

// Choose returns the bits of ones where w has a 1, and of zeros elsewhere.
func (w Word) Choose(ones, zeros Word) Word {
	x, y, z := w.eval, ones.eval, zeros.eval
	return build(
		func(i int) bp.Expr { return zeros.bits[i].Add(w.bits[i].Mul(ones.bits[i].Sub(zeros.bits[i]))) },
		func(v Values) uint32 { return x(v)&y(v) | ^x(v)&z(v) })
}
