package headercircuit

import (
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

const (
	dogecoinSpacing   = 60
	dogecoinLimitBits = 0x1e0fffff

	bitcoinPeriod       = 2016
	bitcoinExpectedSpan = bitcoinPeriod * 600
	bitcoinLimitBits    = 0x1d00ffff

	// spanBits is wide enough for a difference of two times, even after a bound is subtracted from
	// it.
	spanBits = 33
	// expectedSpanBits is wide enough for the span of time that either network expects.
	expectedSpanBits = 21
	// minMantissa is the least mantissa of bits in their normal form.
	minMantissa = 1 << (mantissaBits - 8)
)

// A difficultyTable has one row for each change of the bits. The row states the
// bits that follow from the old ones and two times.
type difficultyTable struct {
	*table
	bits, last, earlier bp.Bits
}

func newDifficultyTable(t *table) *difficultyTable {
	return &difficultyTable{t, t.Bits("bits", 32), t.Bits("last time", 32), t.Bits("earlier time", 32)}
}

func newDigiShieldTable(base *table) *difficultyTable {
	const expectedSpan, damping = dogecoinSpacing, 8
	t := newDifficultyTable(base)
	// Clamping before the division gives what clamping after it does. The offset
	// keeps the clamped span from being negative.
	const offset, shortest, longest = expectedSpan, expectedSpan - damping*(expectedSpan/4), expectedSpan + damping*(expectedSpan/2)
	span := t.Clamp("span", spanBits, t.span().Add(bp.Int(offset)), shortest+offset, longest+offset)
	excess := span.Sub(bp.Int(offset + expectedSpan))

	// The division rounds toward zero, so it acts on the magnitude.
	sign := bp.Int(1).Sub(t.Less("is early", 8, excess, bp.Int(0)).Times(2))
	eighth := t.Number("magnitude", 8, sign.Mul(excess)).Slice(3, 8).Value()
	damped := t.Number("damped span", 7, sign.Mul(eighth).Add(bp.Int(expectedSpan))).Value()
	t.sendNextBits(t.bus.digiShield, t.scale(damped, expectedSpan, dogecoinLimitBits))
	return t
}

func newRetargetTable(base *table) *difficultyTable {
	t := newDifficultyTable(base)
	span := t.Clamp("span", spanBits, t.span(), bitcoinExpectedSpan/4, bitcoinExpectedSpan*4)
	t.sendNextBits(t.bus.retarget, t.scale(span, bitcoinExpectedSpan, bitcoinLimitBits))
	return t
}

func (t *difficultyTable) span() bp.Expr { return t.last.Value().Sub(t.earlier.Value()) }

func (t *difficultyTable) sendNextBits(channel *bp.Channel, next bp.Expr) {
	t.Send(channel, once, t.bits.Value(), t.last.Value(), t.earlier.Value(), next)
}

// scale returns the bits of target·span/expectedSpan, up to the limit. The old bits are
// in normal form, and the factor is from 1/4 to 4. So the new mantissa starts at
// most one byte away, and one more byte of the quotient is all that can matter.
func (t *difficultyTable) scale(span bp.Expr, expectedSpan, limitBits int64) bp.Expr {
	const width = mantissaBits + 8 + 2
	scaled, _ := t.Divide("scaled", width, expectedSpanBits, mantissaOf(t.bits).Mul(span).Times(256), bp.Int(expectedSpan))

	// Exactly one number of dropped bytes leaves a mantissa in normal form.
	dropped := t.Choose("dropped bytes", 0, 2, func(r gadget.Row) int {
		return (r.Int(scaled.Value()).BitLen() - mantissaBits + 7) / 8
	})
	kept := dropped.Of(func(n int) bp.Expr { return scaled.Slice(8*n, width).Value() })
	mantissa := t.Number("mantissa", mantissaBits, kept).Value()
	t.AtMost("mantissa is normal", mantissaBits, bp.Int(minMantissa), mantissa)
	bits := bp.Pack(24, mantissa, bp.Sum(exponentOf(t.bits), dropped.Value(), bp.Int(-1)))

	// In normal form, bits are in the order of their targets.
	limit := bp.Int(limitBits)
	return t.Number("next bits", 32, gadget.If(t.Less("is too easy", 32, limit, bits), limit, bits)).Value()
}

func (t *difficultyTable) fill(filler *gadget.Filler, bits, last, earlier uint32) {
	t.Fill(filler, func(r gadget.Row) {
		r.SetBits(t.bits, uint64(bits))
		r.SetBits(t.last, uint64(last))
		r.SetBits(t.earlier, uint64(earlier))
	})
}
