package bulletproof

import (
	"context"
	"slices"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// Prove returns a proof of the statement. It uses every core, leaves the
// witness unchanged, and gives the same bytes for the same arguments.
//
// It does not test the witness: a bad one gives a proof that [Verify] refuses,
// and [Check] tells why.
//
// If progress is not nil, it is called with the estimated fraction of the work
// that is done, which grows to 1. Calls come from any goroutine, but one at a
// time. If ctx is cancelled, Prove soon returns its error.
func Prove(ctx context.Context, g *Generators, s *Statement, w *Witness, progress func(done float64)) ([]byte, error) {
	p, err := newProver(g, s, w)
	if err != nil {
		return nil, err
	}
	if err := run(work.Start(ctx, progress), p.steps()); err != nil {
		return nil, err
	}
	if progress != nil {
		progress(1)
	}
	return p.proof.encode(), nil
}

// A prover holds what the steps of a proof hand to each other.
type prover struct {
	generators *Generators
	layout     *layout
	tables     []*cells // of the witness, until they are arranged
	transcript *transcript
	proof      *proof

	columnTables []*columnTable
	bus          busChallenges
	// Each band is a list of the Pedersen commitments to its lines.
	witnessBands, quotientBands [][]bls.G1Affine
	band                        []bls.G1Affine // all bands, merged
	form                        lineForm
	// combined is the lines of the matrix, combined at form.point.
	combined fr.Vector
	// weights is the public vector of the last claim: the verifier knows its inner product with
	// combined.
	weights fr.Vector
}

func newProver(g *Generators, s *Statement, w *Witness) (*prover, error) {
	l, err := s.layoutFor(w)
	if err != nil {
		return nil, err
	}
	if err := g.require(l.Size); err != nil {
		return nil, err
	}
	return &prover{generators: g, layout: l, tables: slices.Clone(w.tables), transcript: newTranscript(s, l), proof: newProof(l)}, nil
}

// A step is a part of the protocol, with a guess at its cost.
type step struct {
	run  func(work.Span)
	cost float64
}

// These rough costs are in microseconds. They only pace the progress reports.
const (
	costPerBit     = 0.02
	costPerPairing = 100.0
)

func (p *prover) steps() []step {
	var bits, quotientBits float64
	for _, c := range p.tables {
		bits += float64(c.rows) * float64(len(c.table.columns))
		quotientBits += float64(c.rows) * float64(len(c.table.interactions)*fr.Bits)
	}
	lines, columns := float64(p.layout.Lines), float64(p.layout.Columns)
	return []step{
		{p.arrange, bits * costPerBit / 100},
		{p.commitWitness, bits*costPerBit + lines*costPerPairing},
		{p.commitQuotients, quotientBits*costPerBit + lines*costPerPairing},
		{p.zeroCheck, bits * costPerBit / 2},
		{p.columnCheck, 0},
		{p.mergeBands, lines * costPerPairing / 2},
		{p.openLines, float64(p.layout.bandHeight()) * costPerPairing * 4.5},
		{p.openColumns, columns * costPerPairing / 2},
	}
}

// run takes the steps in turn. A step that is cancelled leaves the prover in no
// useful state.
func run(span work.Span, steps []step) error {
	var total float64
	for _, s := range steps {
		total += s.cost
	}
	for _, s := range steps {
		s.run(span.Part(s.cost / total))
		if err := span.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (p *prover) arrange(span work.Span) {
	for _, r := range p.layout.regions {
		part := span.Part(1 / float64(len(p.layout.regions)))
		p.columnTables = append(p.columnTables, newColumnTable(part, r, p.tables[r.table.index]))
		p.tables[r.table.index] = nil // frees the rows, unless the caller keeps the witness
	}
}

func (p *prover) commitWitness(span work.Span) {
	p.witnessBands, p.proof.witness = p.commit(span, p.witnessBlocks())
	p.bus = p.transcript.commitWitness(p.proof.witness)
}

func (p *prover) witnessBlocks() (blocks []curve.Block) {
	for _, s := range p.columnTables {
		blocks = append(blocks, s.blocks(p.generators, p.layout.Lines, 0, len(s.table.columns))...)
	}
	return blocks
}

func (p *prover) commitQuotients(span work.Span) {
	p.sendQuotients(span, p.quotientBlocks(span.Part(0)))
}

func (p *prover) quotientBlocks(span work.Span) (blocks []curve.Block) {
	for _, s := range p.columnTables {
		s.computeQuotients(span, p.bus)
		blocks = append(blocks, s.blocks(p.generators, p.layout.Lines, len(s.table.columns), s.table.width())...)
	}
	return blocks
}

func (p *prover) sendQuotients(span work.Span, blocks []curve.Block) {
	p.quotientBands, p.proof.quotients = p.commit(span, blocks)
	mix := p.transcript.commitQuotients(p.proof.quotients, p.layout.lineRounds())
	p.form = lineForm{layout: p.layout, forms: newForms(p.layout, p.bus, mix.constraints), mix: mix}
}

// commit commits to the blocks. For each band it returns the commitments to its lines, and the one
// commitment to all of those.
func (p *prover) commit(span work.Span, blocks []curve.Block) ([][]bls.G1Affine, []bls.GT) {
	var summing float64
	for _, b := range blocks {
		summing += float64(len(b.Bases)) * float64(b.Count) * costPerBit
	}
	share, height := summing/(summing+float64(p.layout.Lines)*costPerPairing), p.layout.bandHeight()
	bands := slices.Collect(slices.Chunk(curve.SumLines(span.Part(share), blocks, p.layout.Lines), height))
	return bands, curve.Pair(span.Part(1-share), p.generators.lines[:height], bands...)
}

// columnCheck is the sumcheck for <u, M·u + ℓ>, with u the combined line.
func (p *prover) columnCheck(work.Span) {
	p.claimEvaluations(p.sumColumns())
}

func (p *prover) sumColumns() (point []fr.Element, evaluations [2]fr.Element) {
	u, y := slices.Clone(p.combined), p.form.linear()
	p.form.addProduct(y, u, false)

	for i := range p.proof.columnCheck {
		half := (len(u) + 1) / 2
		uLow, uSlope := make(fr.Vector, half), make(fr.Vector, half)
		yLow, ySlope := make(fr.Vector, half), make(fr.Vector, half)
		poly.Split(uLow, uSlope, u)
		poly.Split(yLow, ySlope, y)
		p.proof.columnCheck[i] = [2]fr.Element{poly.Dot(uLow, yLow), poly.Dot(uSlope, ySlope)}

		x := p.transcript.columnCheckRound(&p.proof.columnCheck[i])
		u, y, point = poly.Bind(u, x), poly.Bind(y, x), append(point, x)
	}
	return point, [2]fr.Element{u[0], y[0]}
}

func (p *prover) claimEvaluations(point []fr.Element, evaluations [2]fr.Element) {
	p.proof.evaluations = evaluations
	p.weights, _ = p.form.openingClaim(point, evaluations, p.transcript.evaluations(&p.proof.evaluations))
}
