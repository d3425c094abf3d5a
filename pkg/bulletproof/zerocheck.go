package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// The zero-check is the sumcheck, over the lines i of the matrix, of
//
//	eq(τ, i) · Σ σ^slab · form(row of that slab in line i)  +  κ · (quotients in line i)
//
// It binds the lowest bit of i first. In each round the left part is a known
// linear factor times a quadratic q, so the prover only has to find q's constant
// and leading coefficients: the third follows from the round before.
//
// Columns of bits are handled in three ways as the rounds go on, so that they never take more
// memory as field elements than they did as bits.
const (
	// Rounds below countedRounds come from one count of the bytes: see byteTotals.
	countedRounds = 3
	// Rounds below streamedRounds fold the bits afresh, through byte tables.
	// Later ones work on stored field elements.
	streamedRounds = 8
)

// A quadratic holds the constant and leading coefficients of q.
type quadratic struct{ constant, leading fr.Element }

func (q *quadratic) add(other quadratic) {
	q.constant, q.leading = poly.Add(q.constant, other.constant), poly.Add(q.leading, other.leading)
}

func (p *prover) zeroCheck(span work.Span) {
	mix, rounds := p.form.mix, p.layout.lineRounds()
	busSums := p.busSums()
	folds, counts := make([]*tableFold, len(p.columnTables)), new(byteTotals)
	for i, s := range p.columnTables {
		folds[i] = newTableFold(span.Part(0), s, &p.form.forms[i])
		counts.count(p.tableSpan(span, s).Part(0.25), folds[i], p.rowWeights(s, countedRounds))
	}

	var claim fr.Element // the sum of the left part, without its known factor
	for round := 0; round < rounds && span.Err() == nil; round++ {
		var q quadratic
		if round < countedRounds {
			q = counts.round(p.form.point, mix.lines[round+1:countedRounds])
		}
		share := 0.0
		if round >= countedRounds && round < streamedRounds {
			share = 0.75 / (streamedRounds - countedRounds)
		}
		for _, f := range folds {
			q.add(f.round(p.tableSpan(span, f.columnTable).Part(share), p.form.point, p.rowWeights(f.columnTable, round+1)))
		}

		// claim = (1 - τ)·q(0) + τ·q(1)
		tau := mix.lines[round]
		linear := poly.Sub(poly.Mul(poly.Sub(claim, q.constant), poly.Inverse(tau)), q.leading)
		coefficients := [3]fr.Element{q.constant, linear, q.leading}
		p.proof.zeroCheck[round] = roundPolynomial(coefficients, tau, poly.Eq(p.form.point, mix.lines), busSums)

		x := p.transcript.zeroCheckRound(&p.proof.zeroCheck[round])
		claim, busSums = poly.Eval(coefficients[:], x), poly.Bind(busSums, x)
		p.form.point = append(p.form.point, x)
		for _, f := range folds {
			f.bind(span.Part(0), p.form.point, round+1 == min(rounds, streamedRounds))
		}
	}
	if span.Err() == nil {
		p.collectCombined()
	}
}

// roundPolynomial returns the coefficients 0, 2 and 3 of bound·eq(τ, X)·q(X) + busSums(X), with
// busSums summed over its other variables.
func roundPolynomial(q [3]fr.Element, tau, bound fr.Element, busSums fr.Vector) [3]fr.Element {
	low := poly.Mul(bound, poly.Sub(fr.One(), tau))
	slope := poly.Sub(poly.Mul(bound, tau), low)
	constant := poly.Mul(low, q[0])
	for i := 0; i < len(busSums); i += 2 {
		constant.Add(&constant, &busSums[i])
	}
	return [3]fr.Element{constant, poly.Add(poly.Mul(low, q[2]), poly.Mul(slope, q[1])), poly.Mul(slope, q[2])}
}

// busSums returns κ times the sum of the quotients in each line.
func (p *prover) busSums() fr.Vector {
	lines := p.layout.Lines
	busSums := make(fr.Vector, lines)
	for _, s := range p.columnTables {
		for _, quotients := range s.wide[len(s.table.columns):s.table.width()] {
			for first := 0; first < s.rows; first += lines {
				poly.AddScaled(busSums, quotients[first:min(s.rows, first+lines)], p.form.mix.bus)
			}
		}
	}
	return busSums
}

// rowWeights returns the weight of each run of 2^skip rows of a table: the
// factors of eq(τ, i)·σ^slab that are the same throughout the run.
func (p *prover) rowWeights(s *columnTable, skip int) fr.Vector {
	eq := poly.EqTable(p.form.mix.lines[skip:])
	weights := make(fr.Vector, work.Count(s.rows, 1<<skip))
	for i, power := range poly.Powers(p.form.mix.slabs, work.Count(len(weights), len(eq))) {
		poly.AddScaled(weights[i*len(eq):], eq[:min(len(eq), len(weights)-i*len(eq))], power)
	}
	return weights
}

// tableSpan returns a part of the span in proportion to the table's size.
func (p *prover) tableSpan(span work.Span, s *columnTable) work.Span {
	cells := func(s *columnTable) float64 { return float64(s.rows) * float64(s.table.width()) }
	total := 1.0
	for _, other := range p.columnTables {
		total += cells(other)
	}
	return span.Part(cells(s) / total)
}

// collectCombined builds the combined line from the tables, whose columns now have one value for
// each slab, and releases the tables.
func (p *prover) collectCombined() {
	p.combined = make(fr.Vector, p.layout.Columns)
	for _, s := range p.columnTables {
		for c, values := range s.wide[:s.table.width()] {
			for i, value := range values {
				slab(p.combined, s.region, i)[c] = value
			}
		}
	}
	p.columnTables = nil
}
