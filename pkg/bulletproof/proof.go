package bulletproof

import (
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

// A proof is all that the prover sends. A sumcheck round is a polynomial
// without its linear coefficient, which follows from the claim.
type proof struct {
	witness, quotients []bls.GT // one for each band
	zeroCheck          [][3]fr.Element
	columnCheck        [][2]fr.Element
	evaluations        [2]fr.Element
	combinedLine       bls.G1Affine
	halving            []halvingRound
	lastLine           bls.G1Affine
	lastGenerator      bls.G2Affine
	product            [][2]bls.G1Affine
	lastValue          fr.Element
}

// A halvingRound holds the cross terms of the pairing product and of the
// weighted sum of the lines.
type halvingRound struct {
	pairings [2]bls.GT
	sums     [2]bls.G1Affine
}

// newProof returns a blank proof of the only shape that the layout allows.
func newProof(l *layout) *proof {
	return &proof{
		witness:     make([]bls.GT, l.bands()),
		quotients:   make([]bls.GT, l.bands()),
		zeroCheck:   make([][3]fr.Element, l.lineRounds()),
		columnCheck: make([][2]fr.Element, l.columnRounds()),
		halving:     make([]halvingRound, l.halvingRounds()),
		product:     make([][2]bls.G1Affine, l.columnRounds()),
	}
}

// An element is a *fr.Element, *bls.G1Affine, *bls.G2Affine or *bls.GT.
type element any

// elements lists the parts of the proof in the order in which they are encoded.
func (p *proof) elements() []element {
	all := append(bandElements(p.witness), bandElements(p.quotients)...)
	for i := range p.zeroCheck {
		all = append(all, &p.zeroCheck[i][0], &p.zeroCheck[i][1], &p.zeroCheck[i][2])
	}
	for i := range p.columnCheck {
		all = append(all, &p.columnCheck[i][0], &p.columnCheck[i][1])
	}
	all = append(all, &p.evaluations[0], &p.evaluations[1], &p.combinedLine)
	for i := range p.halving {
		all = append(all, p.halving[i].elements()...)
	}
	all = append(all, &p.lastLine, &p.lastGenerator)
	for i := range p.product {
		all = append(all, &p.product[i][0], &p.product[i][1])
	}
	return append(all, &p.lastValue)
}

func bandElements(commitments []bls.GT) []element {
	all := make([]element, len(commitments))
	for i := range commitments {
		all[i] = &commitments[i]
	}
	return all
}

func (r *halvingRound) elements() []element {
	return []element{&r.pairings[0], &r.pairings[1], &r.sums[0], &r.sums[1]}
}
