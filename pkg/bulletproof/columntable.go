package bulletproof

import (
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/bitvec"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A columnTable is the prover's copy of one table, stored column by column. Column c is in wide[c],
// as field elements, unless that is nil. It is then in packed[c], as bits. The rows of padding that
// complete the last slab are zero, and are neither stored nor visited.
type columnTable struct {
	region
	rows   int
	packed []bitvec.Column
	wide   []fr.Vector
}

func newColumnTable(span work.Span, r region, c *cells) *columnTable {
	s := &columnTable{region: r, rows: c.rows, wide: make([]fr.Vector, r.table.width())}
	s.packed = bitvec.Transpose(span, c.packed, c.stride)
	for column, values := range c.wide {
		s.wide[column] = slices.Clone(values)
	}
	return s
}

// computeQuotients fills one column of quotients for each message that a row sends or receives.
func (s *columnTable) computeQuotients(span work.Span, bus busChallenges) {
	for k, p := range s.table.interactions {
		constant, terms := bus.denominator(p)
		denominators, quotients := s.combine(span, terms), s.combine(span, p.count)
		span.Chunks(s.rows, 1<<12, func(from, to int) {
			for i := from; i < to; i++ {
				denominators[i].Add(&denominators[i], &constant)
			}
			part := quotients[from:to]
			part.Mul(part, fr.BatchInvert(denominators[from:to]))
		})
		s.wide[len(s.table.columns)+k] = quotients
	}
}

// combine returns the sum of the linear terms in every row. It reads packed
// columns eight at a time, through a table of the sums of their weights.
func (s *columnTable) combine(span work.Span, terms []term) fr.Vector {
	sums := make(fr.Vector, s.rows)
	var columns []bitvec.Column
	var weights fr.Vector
	for _, t := range terms {
		if s.wide[t.a] != nil {
			poly.AddScaled(sums, s.wide[t.a], t.weight)
		} else {
			columns, weights = append(columns, s.packed[t.a]), append(weights, t.weight)
		}
	}
	tables := newByteTables(weights)
	span.Chunks(s.rows, bitvec.Alignment, func(from, to int) {
		var digits [bitvec.Alignment]uint16
		part, lookedUp := sums[from:to], make(fr.Vector, to-from)
		for k := range tables {
			bitvec.Digits(digits[:], columns[8*k:min(8*k+8, len(columns))], from)
			for i := range lookedUp {
				lookedUp[i] = tables[k][byte(digits[i])]
			}
			part.Add(part, lookedUp)
		}
	})
	return sums
}

// A byteTable maps eight bits to the sum of their weights.
type byteTable [256]fr.Element

func newByteTables(weights fr.Vector) []byteTable {
	tables := make([]byteTable, work.Count(len(weights), 8))
	for k := range tables {
		poly.SubsetSums(tables[k][:], weights[8*k:min(8*k+8, len(weights))])
	}
	return tables
}

// blocks prepares the table's columns in a range for the commitment. It returns a block for each
// slab, which pairs each column of bits with its generator. A wide column becomes one column for
// each bit of its values, paired with the doublings of its generator.
func (s *columnTable) blocks(g *Generators, lines, from, to int) []curve.Block {
	blocks := make([]curve.Block, work.Count(s.rows, lines))
	for i := range blocks {
		blocks[i].First, blocks[i].Count = i*lines, min(lines, s.rows-i*lines)
	}
	for c := from; c < to; c++ {
		var planes []bitvec.Column
		if s.wide[c] != nil {
			planes = bitvec.Planes(s.wide[c])
		}
		for i := range blocks {
			b, generator := &blocks[i], slab(g.columns, s.region, i)[c]
			if planes == nil {
				b.Bases, b.Columns = append(b.Bases, generator), append(b.Columns, s.packed[c])
			} else {
				b.Bases, b.Columns = append(b.Bases, curve.Doublings(generator, len(planes))...), append(b.Columns, planes...)
			}
		}
	}
	return blocks
}
