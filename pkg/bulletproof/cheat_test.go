package bulletproof

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

func TestBadWitnessesAreNamedByTheCheckerAndRefusedByTheVerifier(t *testing.T) {
	c := newWalk()
	const n = 300 // several slabs
	for name, cheat := range map[string]struct {
		spoil func(*Statement, *Witness)
		want  Violation
	}{
		"a non-bit that keeps the sum": {func(_ *Statement, w *Witness) {
			row := w.Row(c.steps, 200)
			low, high := c.carry.At(0), c.carry.At(1)
			row.Set(low, row.Eval(low.Value().Add(Int(2))))
			row.Set(high, row.Eval(high.Value().Sub(Int(1))))
		}, Violation{"steps", 200, "carry[0] is a bit"}},
		"a wrong carry": {func(_ *Statement, w *Witness) {
			flip(w.Row(c.steps, n-1), c.carry.At(0))
		}, Violation{"steps", n - 1, "step holds"}},
		"errors that cancel between rows of one line": {func(_ *Statement, w *Witness) {
			for i, delta := range map[int]int64{0: 1, 128: -1} {
				row := w.Row(c.squares, i)
				row.Set(c.rootSquared, row.Eval(c.rootSquared.Value().Add(Int(delta))))
			}
		}, Violation{"squares", 0, "square holds"}},
		"a wrong count": {func(_ *Statement, w *Witness) {
			flip(w.Row(c.squares, walkStart), c.uses.At(9))
		}, Violation{"steps", 0, "channel lookup balances"}},
		"a counted message from padding": {func(_ *Statement, w *Witness) {
			flip(w.Row(c.squares, walkStart), c.squares.Active())
		}, Violation{"squares", walkStart, "padding is silent on lookup holds"}},
		"a step from padding": {func(_ *Statement, w *Witness) {
			flip(w.Row(c.steps, 0), c.steps.Active())
		}, Violation{"steps", 1, "channel chain balances"}},
		"a message on the wrong channel": {func(s *Statement, _ *Witness) {
			s.Messages = append(s.Messages, Message{c.chain, 1, scalars(999, 1)}, Message{c.lookup, -1, scalars(999, 1)})
		}, Violation{"", 2, "channel chain balances"}},
		"a message with its fields swapped": {func(s *Statement, _ *Witness) {
			s.Messages[0].Fields = scalars(walkStart, 0)
		}, Violation{"steps", 0, "channel chain balances"}},
	} {
		t.Run(name, func(t *testing.T) {
			s, w := c.assign(t, n)
			cheat.spoil(s, w)
			require.Equal(t, &cheat.want, Check(s, w))
			require.ErrorIs(t, Claim{s, prove(t, s, w)}.verify(t), ErrFalse)
		})
	}
}

func flip(row Row, c Column) { row.Set(c, row.Eval(Int(1).Sub(c.Value()))) }

// The test above would show nothing about non-bits if unpacking a column broke
// the prover.
func TestUnpackedColumnsOfBitsStillProve(t *testing.T) {
	c := newWalk()
	s, w := c.assign(t, 300)
	for _, column := range []Column{c.x.At(1), c.key.At(1), c.x.At(2), c.key.At(3), c.steps.Active()} {
		row := w.Row(c.steps, 7)
		bit := row.Get(column)
		row.Set(column, fr.NewElement(2))
		row.Set(column, bit)
	}
	require.NoError(t, Claim{s, prove(t, s, w)}.verify(t))
}

// The cheats below depart from the protocol to get past the sumchecks, so that
// each later check of the verifier has to stop one of them alone.

var idle work.Span

// falseWalk returns the prover of a statement with a wrong carry in its witness.
// Calling mend corrects that carry in the prover, and returns the new blocks.
func falseWalk(t *testing.T) (s *Statement, p *prover, mend func() []curve.Block) {
	t.Helper()
	c := newWalk()
	s, w := c.assign(t, 50)
	flip(w.Row(c.steps, 9), c.carry.At(0))
	p, err := newProver(testGenerators(t), s, w)
	require.NoError(t, err)
	return s, p, func() []curve.Block {
		flip(w.Row(c.steps, 9), c.carry.At(0))
		return p.swapWitness(w)
	}
}

func finish(t *testing.T, s *Statement, p *prover, steps ...func(work.Span)) error {
	t.Helper()
	for _, step := range steps {
		step(idle)
	}
	err := Claim{s, p.proof.encode()}.verify(t)
	require.ErrorIs(t, err, ErrFalse)
	return err
}

func TestALieAboutTheEvaluationsFailsTheInnerProduct(t *testing.T) {
	s, p, _ := falseWalk(t)
	lie := func(work.Span) {
		point, evaluations := p.sumColumns()
		v := &verifier{statement: s, layout: p.layout, proof: p.proof}
		v.replay()
		claim, _ := v.finalClaim()
		evaluations[1] = poly.Mul(claim, poly.Inverse(evaluations[0]))
		p.claimEvaluations(point, evaluations)
	}
	err := finish(t, s, p, p.arrange, p.commitWitness, p.commitQuotients, p.zeroCheck, lie, p.mergeBands, p.openLines, p.openColumns)
	require.ErrorContains(t, err, "an inner product does not match")
}

func (p *prover) swapWitness(w *Witness) []curve.Block {
	p.tables, p.columnTables = slices.Clone(w.tables), nil
	p.arrange(idle)
	return p.witnessBlocks()
}

func TestAWitnessSwappedAfterCommittingFails(t *testing.T) {
	t.Run("keeping the lines", func(t *testing.T) {
		s, p, mend := falseWalk(t)
		swap := func(work.Span) { mend() }
		err := finish(t, s, p, p.arrange, p.commitWitness, swap, p.commitQuotients, p.zeroCheck, p.columnCheck, p.mergeBands, p.openLines, p.openColumns)
		require.ErrorContains(t, err, "an inner product does not match")
	})
	t.Run("with its lines", func(t *testing.T) {
		s, p, mend := falseWalk(t)
		swap := func(work.Span) { p.witnessBands, _ = p.commit(idle, mend()) }
		err := finish(t, s, p, p.arrange, p.commitWitness, swap, p.commitQuotients, p.zeroCheck, p.columnCheck, p.mergeBands, p.openLines, p.openColumns)
		require.ErrorContains(t, err, "the lines do not match the commitment")
	})
	t.Run("in the combined line only", func(t *testing.T) {
		s, p, mend := falseWalk(t)
		swap := func(work.Span) { mend() }
		open := func(work.Span) {
			committed := slices.Clone(p.combined)
			p.layout.scaleQuotients(committed, p.form.mix.commitments)
			p.proof.combinedLine = curve.DotG1(p.generators.columns, committed)
			p.halveLines(idle, poly.EqTable(p.form.point))
		}
		err := finish(t, s, p, p.arrange, p.commitWitness, swap, p.commitQuotients, p.zeroCheck, p.columnCheck, p.mergeBands, open, p.openColumns)
		require.ErrorContains(t, err, "the combined line does not match")
	})
}

func TestAWitnessHeldBackUntilTheSecondCommitmentFails(t *testing.T) {
	// Even a good witness must not get in once the bus challenges are known.
	s, p, mend := falseWalk(t)
	commitNothing := func(work.Span) {
		p.witnessBands, p.proof.witness = p.commit(idle, nil)
		p.bus = p.transcript.commitWitness(p.proof.witness)
	}
	commitAll := func(work.Span) { p.sendQuotients(idle, append(mend(), p.quotientBlocks(idle)...)) }
	err := finish(t, s, p, commitNothing, commitAll, p.zeroCheck, p.columnCheck, p.mergeBands, p.openLines, p.openColumns)
	require.ErrorContains(t, err, "an inner product does not match")
}

func TestAQuotientForgedToBalanceTheBusFails(t *testing.T) {
	c := newWalk()
	s, w := c.assign(t, 50)
	s.Messages[1].Fields[1].SetUint64(256)
	p, err := newProver(testGenerators(t), s, w)
	require.NoError(t, err)
	forge := func(work.Span) {
		p.quotientBlocks(idle)
		missing, _ := p.bus.expectedSum(s.Messages)
		var blocks []curve.Block
		for i, ct := range p.columnTables {
			own := len(ct.table.columns)
			for _, quotients := range ct.wide[own:] {
				missing = poly.Sub(missing, quotients.Sum())
			}
			if i == len(p.columnTables)-1 {
				ct.wide[own][0].Add(&ct.wide[own][0], &missing)
			}
			blocks = append(blocks, ct.blocks(p.generators, p.layout.Lines, own, ct.table.width())...)
		}
		p.sendQuotients(idle, blocks)
	}
	err = finish(t, s, p, p.arrange, p.commitWitness, forge, p.zeroCheck, p.columnCheck, p.mergeBands, p.openLines, p.openColumns)
	require.ErrorContains(t, err, "the constraints or the bus do not hold")
}

func TestLinesCommittedOnOtherGeneratorsFail(t *testing.T) {
	s, w := newWalk().assign(t, 50)
	shifted := *testGenerators(t)
	shifted.lines = shifted.lines[1:]
	proof, err := Prove(t.Context(), &shifted, s, w, nil)
	require.NoError(t, err)
	require.ErrorContains(t, Claim{s, proof}.verify(t), "a folded generator is wrong")

	// Only the last step finds this fault, wherever it stands in a batch.
	good, bad := Claim{s, prove(t, s, w)}, Claim{s, proof}
	for _, batch := range [][]Claim{{good, bad}, {bad, good}} {
		require.ErrorContains(t, VerifyBatch(testGenerators(t), batch), "a folded generator is wrong")
	}
}
