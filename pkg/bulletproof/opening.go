package bulletproof

import (
	"slices"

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

// bandWeights splits the point where the zero-check ended. It returns the
// weights of the bands of both commitments, and those of the lines in a band.
func (f *lineForm) bandWeights() (bands, lines fr.Vector) {
	within := f.halvingRounds()
	bands = poly.EqTable(f.point[within:])
	return append(bands, addScaled(nil, bands, f.mix.commitments)...), poly.EqTable(f.point[:within])
}

// mergeBands sums the bands into one. The verifier does the same to their
// commitments, so nothing is sent.
func (p *prover) mergeBands(span work.Span) {
	weights, _ := p.form.bandWeights()
	p.band = curve.FoldG1(span, weights, slices.Concat(p.witnessBands, p.quotientBands)...)
}

// openLines shows that the combined line is the committed lines, weighted by
// the point where the zero-check ended.
func (p *prover) openLines(span work.Span) {
	_, weights := p.form.bandWeights()
	p.proof.combinedLine = curve.DotG1(p.band, weights)
	p.halveLines(span, weights)
}

func (p *prover) halveLines(span work.Span, weights fr.Vector) {
	lines, generators := p.band, p.generators.lines[:len(p.band)]
	scale := p.transcript.combinedLine(&p.proof.combinedLine)
	p.weights.ScalarMul(p.weights, &scale)

	for i := range p.proof.halving {
		span = span.Part(0.5)
		if span.Err() != nil {
			return
		}
		half, round := len(lines)/2, &p.proof.halving[i]
		round.pairings[0] = curve.Pair(span.Part(0.4), generators[:half], lines[half:])[0]
		round.pairings[1] = curve.Pair(span.Part(0.4), generators[half:], lines[:half])[0]
		round.sums[0] = curve.DotG1(lines[half:], weights[:half])
		round.sums[1] = curve.DotG1(lines[:half], weights[half:])

		x := p.transcript.halvingRound(round)
		lines = curve.FoldG1(span.Part(0.06), fr.Vector{fr.One(), x}, lines[half:], lines[:half])
		generators = curve.FoldG2(span.Part(0.14), fr.Vector{fr.One(), x}, generators[:half], generators[half:])
		poly.AddScaled(weights, weights[half:], x)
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
	p.layout.scaleQuotients(values, p.form.mix.commitments)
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
		generators = curve.FoldG1(span.Part(share), fr.Vector{fr.One(), x}, generators[:half], generators[half:])
		poly.AddScaled(weights, weights[half:], x)
		poly.AddScaled(values[half:], values[:half], x)
		values, weights = values[half:], weights[:half]
	}
	p.proof.lastValue = values[0]
}
