package bulletproof

import (
	"errors"
	"fmt"
	"slices"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// A Claim is a statement and its alleged proof.
type Claim struct {
	Statement *Statement
	Proof     []byte
}

// Verify returns nil if the proof proves the statement. A refusal wraps
// [ErrStatement], [ErrMalformed] or [ErrFalse]. The verdict depends on neither
// the machine nor chance, and time and memory are bounded by the statement.
//
// The only other error is [ErrGenerators], which is the caller's fault and must
// not count against the prover. Generators of [MaxSize] rule it out.
func Verify(g *Generators, s *Statement, proof []byte) error {
	return VerifyBatch(g, []Claim{{s, proof}})
}

// VerifyBatch is [Verify] for several claims, of any circuits and sizes. It
// returns nil only if all hold, and refuses an empty batch. The error names the
// claim at fault, unless that is only found by the last step.
//
// All claims share that step, which is most of the cost of one. Each still adds
// time and memory of its own, so the caller must bound their number.
func VerifyBatch(g *Generators, claims []Claim) error {
	if len(claims) == 0 {
		return fmt.Errorf("%w: the batch is empty", ErrStatement)
	}
	nameClaim := func(i int, err error) error {
		if len(claims) == 1 {
			return err
		}
		return fmt.Errorf("claim %d of the batch: %w", i, err)
	}
	verifiers := make([]*verifier, len(claims))
	transcripts := make([]*transcript, len(claims))
	for i, claim := range claims {
		v, err := newVerifier(g, claim)
		if err != nil {
			return nameClaim(i, err)
		}
		verifiers[i], transcripts[i] = v, v.replay()
	}
	var shared sharedCheck
	for i, weight := range batchWeights(transcripts) {
		if err := verifiers[i].check(&shared, weight); err != nil {
			return nameClaim(i, fmt.Errorf("%w: %w", ErrFalse, err))
		}
	}
	if err := shared.check(g); err != nil {
		return fmt.Errorf("%w: %w", ErrFalse, err)
	}
	return nil
}

// A verifier holds one proof and its challenges.
type verifier struct {
	statement *Statement
	layout    *layout
	proof     *proof

	bus                    busChallenges
	mix                    mixChallenges
	linePoint, columnPoint []fr.Element
	eta, productScale      fr.Element
	lineFolds, columnFolds []fr.Element
}

func newVerifier(g *Generators, claim Claim) (*verifier, error) {
	l, err := claim.Statement.layout()
	if err != nil {
		return nil, err
	}
	if err := g.require(l.Size); err != nil {
		return nil, err
	}
	p, err := decodeProof(claim.Proof, l)
	if err != nil {
		return nil, err
	}
	return &verifier{statement: claim.Statement, layout: l, proof: p}, nil
}

// replay derives every challenge, and returns the finished transcript.
func (v *verifier) replay() *transcript {
	t, p := newTranscript(v.statement, v.layout), v.proof
	v.bus = t.commitWitness(p.witness)
	v.mix = t.commitQuotients(p.quotients, v.layout.lineRounds())
	for i := range p.zeroCheck {
		v.linePoint = append(v.linePoint, t.zeroCheckRound(&p.zeroCheck[i]))
	}
	for i := range p.columnCheck {
		v.columnPoint = append(v.columnPoint, t.columnCheckRound(&p.columnCheck[i]))
	}
	v.eta = t.evaluations(&p.evaluations)
	v.productScale = t.combinedLine(&p.combinedLine)
	for i := range p.halving {
		v.lineFolds = append(v.lineFolds, t.halvingRound(&p.halving[i]))
	}
	t.lastLine(&p.lastLine, &p.lastGenerator)
	for i := range p.product {
		v.columnFolds = append(v.columnFolds, t.productRound(&p.product[i]))
	}
	t.lastValue(&p.lastValue)
	return t
}

// check makes the checks that need no generators, cheapest first, and adds the
// others to the shared check with the given weight.
func (v *verifier) check(shared *sharedCheck, weight fr.Element) error {
	claim, ok := v.finalClaim()
	if !ok || claim != poly.Mul(v.proof.evaluations[0], v.proof.evaluations[1]) {
		return errors.New("the constraints or the bus do not hold")
	}
	if err := v.checkHalving(shared, weight); err != nil {
		return err
	}
	v.deferInnerProduct(shared, weight)
	return nil
}

// finalClaim follows the claim of the zero-check through both sumchecks.
func (v *verifier) finalClaim() (fr.Element, bool) {
	sum, ok := v.bus.expectedSum(v.statement.Messages)
	claim := poly.Mul(v.mix.bus, sum)
	for i, x := range v.linePoint {
		claim = nextClaim(claim, v.proof.zeroCheck[i][:], x)
	}
	for i, x := range v.columnPoint {
		claim = nextClaim(claim, v.proof.columnCheck[i][:], x)
	}
	return claim, ok
}

// nextClaim returns p(x) for the polynomial with p(0) + p(1) = claim, given all
// its coefficients but the linear one.
func nextClaim(claim fr.Element, sent fr.Vector, x fr.Element) fr.Element {
	linear := poly.Sub(poly.Sub(claim, sent[0]), sent.Sum())
	return poly.Eval(slices.Insert(slices.Clone(sent), 1, linear), x)
}

// checkHalving checks that the combined line is the committed lines, weighted by the line point. It
// leaves one part to the shared check: that the last generator is the right one.
func (v *verifier) checkHalving(shared *sharedCheck, weight fr.Element) error {
	p := v.proof
	folded := foldWeights(v.lineFolds)
	bandWeights, lineWeights := (&lineForm{layout: v.layout, mix: v.mix, point: v.linePoint}).bandWeights()

	sum := single(p.combinedLine)
	sum.fold(v.lineFolds, func(i int) [2]bls.G1Affine { return p.halving[i].sums })
	sum.add(p.lastLine, poly.Neg(poly.Dot(folded, lineWeights)))
	if rest := curve.DotG1(sum.points, sum.scalars); !rest.IsInfinity() {
		return errors.New("the combined line does not match the lines")
	}

	bands := combination[bls.GT]{slices.Concat(p.witness, p.quotients), bandWeights}
	bands.fold(v.lineFolds, func(i int) [2]bls.GT { return p.halving[i].pairings })
	commitment := curve.DotGT(bands.points, bands.scalars)
	paired, err := bls.Pair([]bls.G1Affine{p.lastLine}, []bls.G2Affine{p.lastGenerator})
	if err != nil || !paired.Equal(&commitment) {
		return errors.New("the lines do not match the commitment")
	}

	shared.lines = addScaled(shared.lines, folded, weight)
	shared.inG2.add(p.lastGenerator, weight)
	return nil
}

// deferInnerProduct adds the one equation that ends the inner-product argument.
func (v *verifier) deferInnerProduct(shared *sharedCheck, weight fr.Element) {
	p := v.proof
	form := lineForm{v.layout, newForms(v.layout, v.bus, v.mix.constraints), v.mix, v.linePoint}
	weights, value := form.openingClaim(v.columnPoint, p.evaluations, v.eta)
	folded := foldWeights(v.columnFolds)[:v.layout.Columns]

	// With U the product generator, the fold of combinedLine + ξ·value·U must be
	// lastValue·(<folded, generators> + ξ·<folded, weights>·U).
	left := single(p.combinedLine)
	left.fold(v.columnFolds, func(i int) [2]bls.G1Affine { return p.product[i] })
	for i, point := range left.points {
		shared.inG1.add(point, poly.Mul(left.scalars[i], weight))
	}
	shared.columns = addScaled(shared.columns, folded, poly.Mul(p.lastValue, weight))
	gap := poly.Sub(poly.Mul(left.scalars[0], value), poly.Mul(p.lastValue, poly.Dot(folded, weights)))
	shared.product = poly.Add(shared.product, poly.Mul(gap, poly.Mul(v.productScale, weight)))
}

// foldWeights returns the weight of each generator in the last one, when round
// i adds folds[i] times the upper half to the lower.
func foldWeights(folds []fr.Element) fr.Vector {
	lowestBitFirst := slices.Clone(folds)
	slices.Reverse(lowestBitFirst)
	return poly.SubsetProducts(lowestBitFirst)
}
