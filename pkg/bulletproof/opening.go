package bulletproof

import (
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// Both halves of the opening show that a committed vector w has a claimed
// product P with a public vector g. In each round the prover sends the cross
// terms <w.upper, g.lower> and <w.lower, g.upper>, and a challenge x halves the
// claim to
//
//	w = x·w.lower + w.upper
//	g = g.lower + x·g.upper
//	P = cross[0] + x·P + x²·cross[1]

// openLines shows that the combined line is the committed lines, weighted by
// the point where the zero-check ended.
func (p *prover) openLines(span work.Span) {
	weights := poly.EqTable(p.form.point)
	p.proof.combinedLine = curve.DotG1(p.lines, weights)
	p.halveLines(span, weights)
}

func (p *prover) halveLines(span work.Span, weights fr.Vector) {
	lines, generators := p.lines, p.generators.lines[:p.layout.Lines]
	scale := p.transcript.combinedLine(&p.proof.combinedLine)
	p.weights.ScalarMul(p.weights, &scale)

	for i := range p.proof.halving {
		if span = span.Part(0.5); span.Err() != nil {
			return
		}
		half, round := len(lines)/2, &p.proof.halving[i]
		round.pairings[0] = curve.Pair(span.Part(0.4), lines[half:], generators[:half])
		round.pairings[1] = curve.Pair(span.Part(0.4), lines[:half], generators[half:])
		round.sums[0] = curve.DotG1(lines[half:], weights[:half])
		round.sums[1] = curve.DotG1(lines[:half], weights[half:])

		x := p.transcript.halvingRound(round)
		lines = curve.FoldG1(span.Part(0.06), lines[half:], lines[:half], x)
		generators = curve.FoldG2(span.Part(0.14), generators[:half], generators[half:], x)
		poly.AddScaled(weights, weights[half:], x.Scalar())
		weights = weights[:half]
	}
	p.proof.lastLine, p.proof.lastGenerator = lines[0], generators[0]
	p.transcript.lastLine(&p.proof.lastLine, &p.proof.lastGenerator)
}

// openColumns is the inner-product argument of Bulletproofs, with one vector
// public. Generators and weights count as zero beyond the matrix.
func (p *prover) openColumns(span work.Span) {
	values := make(fr.Vector, 1<<p.layout.columnRounds())
	copy(values, p.combined)
	p.layout.scaleQuotients(values, p.form.mix.commitments.Scalar())
	generators, weights := p.generators.columns[:p.layout.Columns], p.weights

	cross := func(values fr.Vector, generators []bls.G1Affine, weights fr.Vector) bls.G1Affine {
		sum := curve.DotG1(generators, values)
		product := curve.DotG1([]bls.G1Affine{p.generators.product}, fr.Vector{poly.Dot(values, weights)})
		return *sum.Add(&sum, &product)
	}
	for i := range p.proof.product {
		if span.Err() != nil {
			return
		}
		half, round := len(values)/2, &p.proof.product[i]
		// The upper half is cut at the matrix's edge, beyond which it is zero.
		round[0] = cross(values[half:len(generators)], generators[:half], weights[:half])
		round[1] = cross(values[:half], generators[half:], weights[half:])

		x := p.transcript.productRound(round)
		share := float64(len(generators)-half) / float64(p.layout.Columns)
		generators = curve.FoldG1(span.Part(share), generators[:half], generators[half:], x)
		poly.AddScaled(weights, weights[half:], x.Scalar())
		poly.AddScaled(values[half:], values[:half], x.Scalar())
		values, weights = values[half:], weights[:half]
	}
	p.proof.lastValue = values[0]
}
