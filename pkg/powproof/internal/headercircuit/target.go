package headercircuit

import (
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// Bits encode the target mantissa·256^(exponent - 3). With these exponents it is
// a multiple of 2^128, so both its halves fit in the field and the lower is zero.
const (
	minExponent, maxExponent = 19, 32

	mantissaBits = 23
	halfBits     = 128
)

func mantissaOf(bits bp.Bits) bp.Expr { return bits.Slice(0, mantissaBits).Value() }

func exponentOf(bits bp.Bits) bp.Expr { return bits.Slice(24, 32).Value() }

// shiftOf returns the power of two by which an exponent scales its mantissa.
func shiftOf(exponent int) int { return 8 * (exponent - 3) }

// A target is the decoded form of bits. The bits are known to be legal, because the verifier checks
// those of the first state, and no rule of difficulty gives illegal ones.
type target struct {
	mantissa bp.Expr
	exponent gadget.Choice
}

func (t *table) decodeTarget(bits bp.Bits) target {
	exponent := t.Choose("exponent", minExponent, maxExponent, func(r gadget.Row) int {
		return int(r.Int(exponentOf(bits)).Int64())
	})
	t.Assert("exponent is in bounds", exponent.Value(), exponentOf(bits))
	return target{mantissaOf(bits), exponent}
}

// checkWorkHash requires hash ≤ target. Both are counted in units of 2^128, the
// hash rounded up.
func (t *table) checkWorkHash(hash bp.Bits, target target) {
	low, high := hash.Slice(0, halfBits).Value(), hash.Slice(halfBits, 2*halfBits).Value()
	roundedUp := high.Add(gadget.Not(t.Equal("work hash ends in zeros", low, bp.Int(0))))
	unit := target.exponent.Of(func(e int) bp.Expr { return gadget.Power(shiftOf(e) - halfBits) })
	t.AtMost("work hash meets the target", halfBits, roundedUp, unit.Mul(target.mantissa))
}

// workOf returns ⌊2^256 / (target + 1)⌋. For a target m·2^s with s ≥ 128, that
// equals ⌊(2^(256-s) - 1) / m⌋, which stays within the field.
func (t *table) workOf(target target) bp.Expr {
	span := target.exponent.Of(func(e int) bp.Expr { return gadget.Power(2*halfBits - shiftOf(e)) })
	work, _ := t.Divide("work", workBits, mantissaBits, span.Sub(bp.Int(1)), target.mantissa)
	return work.Value()
}
