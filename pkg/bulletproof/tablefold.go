package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/bitvec"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A tableFold holds one table while the zero-check folds it in half, round by round. It has the
// table's form as a sum of factors.
type tableFold struct {
	*columnTable
	// bitFactors involve only packed columns, and wideFactors only wide ones.
	bitFactors, wideFactors []factor
}

// A factor is column·(linear + square·column + Σ weight·partner). The partners are other columns,
// each stored with its weight as a linear term.
type factor struct {
	column         int32
	linear, square fr.Element
	partners       []term
}

func newTableFold(span work.Span, s *columnTable, f *form) *tableFold {
	factors := make([]factor, len(f.linear))
	for _, t := range f.products {
		owner, partner := t.a, t.b
		if s.wide[owner] == nil && s.wide[partner] != nil {
			owner, partner = partner, owner
		}
		if x := &factors[owner]; owner == partner {
			x.square.Add(&x.square, &t.weight)
		} else {
			x.partners = append(x.partners, term{partner, noColumn, t.weight})
		}
	}
	fold := &tableFold{columnTable: s}
	for c, x := range factors {
		x.column, x.linear = int32(c), f.linear[c]
		if s.wide[c] == nil {
			fold.bitFactors = append(fold.bitFactors, x)
			continue
		}
		// A quotient has a partner for every bit of its message. Their sum is
		// folded as one extra column.
		s.wide = append(s.wide, s.combine(span, x.partners))
		x.partners = []term{{int32(len(s.wide) - 1), noColumn, fr.One()}}
		fold.wideFactors = append(fold.wideFactors, x)
	}
	return fold
}

// round returns the table's part of the next round, when the earlier rounds have fixed their
// variables to point. It leaves out what [byteTotals] computes. There is a weight for each pair of
// entries.
func (f *tableFold) round(span work.Span, point []fr.Element, weights fr.Vector) quadratic {
	q := f.sumFactors(span.Part(0), f.wideFactors, nil, weights)
	if len(point) >= countedRounds {
		q.add(f.sumFactors(span, f.bitFactors, f.foldTables(point), weights))
	}
	return q
}

// foldTables returns the look-up tables that bind packed columns to the point, or nil if no column
// is packed any more.
func (f *tableFold) foldTables(point []fr.Element) []byteTable {
	if f.packed == nil {
		return nil
	}
	return newByteTables(poly.EqTable(point))
}

// runLength is the number of entries handled at once, which keeps a worker's
// vectors in its cache.
const runLength = 256

// A split is a run of a column, as low + X·slope in the round's variable.
type split struct{ low, slope fr.Vector }

// A roundWorker sums factors over one run at a time.
type roundWorker struct {
	*columnTable
	tables  []byteTable
	sum     quadratic
	buffers [7][runLength]fr.Element
}

func (f *tableFold) sumFactors(span work.Span, factors []factor, tables []byteTable, weights fr.Vector) quadratic {
	perTask := max(1, (1<<16)/max(runLength, len(weights)))
	newWorker := func() *roundWorker { return &roundWorker{columnTable: f.columnTable, tables: tables} }
	workers := work.Gather(span, work.Count(len(factors), perTask), newWorker, func(w *roundWorker, task int) {
		for i := task * perTask; i < min(len(factors), (task+1)*perTask); i++ {
			for first := 0; first < len(weights); first += runLength {
				w.addFactor(&factors[i], first, weights[first:min(len(weights), first+runLength)])
			}
		}
	})
	var q quadratic
	for _, w := range workers {
		q.add(w.sum)
	}
	return q
}

func (w *roundWorker) addFactor(x *factor, first int, weights fr.Vector) {
	n := len(weights)
	own := split{w.buffers[0][:n], w.buffers[1][:n]}
	weighted := split{w.buffers[2][:n], w.buffers[3][:n]}
	partner := split{w.buffers[4][:n], w.buffers[5][:n]}

	w.load(own, x.column, first)
	weighted.low.Mul(own.low, weights)
	weighted.slope.Mul(own.slope, weights)
	sum := weighted.low.Sum()
	poly.AddProduct(&w.sum.constant, &x.linear, &sum)
	w.addProduct(weighted, own, &x.square)
	for i := range x.partners {
		w.load(partner, x.partners[i].a, first)
		w.addProduct(weighted, partner, &x.partners[i].weight)
	}
}

func (w *roundWorker) addProduct(a, b split, weight *fr.Element) {
	constant, leading := a.low.InnerProduct(b.low), a.slope.InnerProduct(b.slope)
	poly.AddProduct(&w.sum.constant, weight, &constant)
	poly.AddProduct(&w.sum.leading, weight, &leading)
}

// load reads pairs of entries of a column, starting at pair number first.
func (w *roundWorker) load(into split, column int32, first int) {
	if values := w.wide[column]; values != nil {
		poly.Split(into.low, into.slope, values[2*first:])
		return
	}
	size := len(w.tables) // bytes in an entry
	bits, scratch := w.packed[column][2*first*size:], w.buffers[6][:len(into.low)]
	foldBytes(into.low, scratch, w.tables, bits, 2*size)
	foldBytes(into.slope, scratch, w.tables, bits[size:], 2*size)
	into.slope.Sub(into.slope, into.low)
}

// foldBytes sets entries[i] to the sum of tables[k][bits[i·stride + k]].
func foldBytes(entries, scratch fr.Vector, tables []byteTable, bits bitvec.Column, stride int) {
	for k := range tables {
		lookedUp, table := scratch, &tables[k]
		if k == 0 {
			lookedUp = entries
		}
		for i := range lookedUp {
			lookedUp[i] = table[bits[i*stride+k]]
		}
		if k > 0 {
			entries.Add(entries, lookedUp)
		}
	}
}

// bind fixes the last variable of the point in the wide columns. If unpack is
// set, it also turns the packed columns into wide ones, bound to the whole point.
func (f *tableFold) bind(span work.Span, point []fr.Element, unpack bool) {
	var tables []byteTable
	if unpack {
		tables = f.foldTables(point)
	}
	entries := work.Count(f.rows, 1<<len(point))
	span.Chunks(len(f.wide), 64, func(from, to int) {
		var scratch fr.Vector
		if unpack {
			scratch = make(fr.Vector, entries)
		}
		for c := from; c < to; c++ {
			if f.wide[c] != nil {
				f.wide[c] = poly.Bind(f.wide[c], point[len(point)-1])
			} else if unpack {
				f.wide[c] = make(fr.Vector, entries)
				foldBytes(f.wide[c], scratch, tables, f.packed[c], len(tables))
			}
		}
	})
	if unpack {
		f.packed = nil
	}
}
