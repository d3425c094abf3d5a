package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// byteTotals computes the first three rounds of the zero-check for packed columns, without a
// multiplication for each row.
//
// Those rounds combine the eight bits of each byte with weights v, the same for
// every byte. A term's value then depends only on the small integers that its
// columns hold, so it is enough to total the weights of the terms by those.
type byteTotals struct {
	// linear and squares are indexed by the column's byte.
	linear, squares byteTable
	// products[2a+b] is indexed by nibble a of one column and nibble b of the other.
	products [4]byteTable
}

func (g *byteTotals) tables() []*byteTable {
	return []*byteTable{&g.linear, &g.squares, &g.products[0], &g.products[1], &g.products[2], &g.products[3]}
}

// A totalsWorker holds one goroutine's part of the totals.
type totalsWorker struct {
	byteTotals
	weights fr.Vector // one for each byte of a column
	keys    []byte
	scratch byteTable
}

// count adds the factors of a table that involve only packed columns.
func (g *byteTotals) count(span work.Span, f *tableFold, weights fr.Vector) {
	newWorker := func() *totalsWorker { return &totalsWorker{weights: weights, keys: make([]byte, len(weights))} }
	workers := work.Gather(span, len(f.bitFactors), newWorker, func(c *totalsWorker, i int) {
		x := &f.bitFactors[i]
		own := f.packed[x.column][:len(weights)]
		c.accumulate(own, weightedTotals{&c.linear, x.linear}, weightedTotals{&c.squares, x.square})
		for _, t := range x.partners {
			partner := f.packed[t.a][:len(own)]
			for k := range c.products {
				ownShift, partnerShift := k>>1&1*4, k&1*4
				for j := range own {
					c.keys[j] = own[j]>>ownShift<<4 | partner[j]>>partnerShift&15
				}
				c.accumulate(c.keys, weightedTotals{&c.products[k], t.weight})
			}
		}
	})
	for _, c := range workers {
		for k, table := range c.tables() {
			total := fr.Vector(g.tables()[k][:])
			total.Add(total, table[:])
		}
	}
}

// A weightedTotals is a table of totals, and the weight of the term that is added to it.
type weightedTotals struct {
	totals *byteTable
	weight fr.Element
}

// accumulate adds weight·c.weights[i] to totals[keys[i]] for each target. It multiplies before or
// after adding, whichever takes fewer products.
func (c *totalsWorker) accumulate(keys []byte, targets ...weightedTotals) {
	if len(keys) < len(c.scratch) {
		scaled := fr.Vector(c.scratch[:len(keys)])
		for _, s := range targets {
			scaled.ScalarMul(c.weights, &s.weight)
			s.totals.addAt(keys, scaled)
		}
		return
	}
	clear(c.scratch[:])
	c.scratch.addAt(keys, c.weights)
	for _, s := range targets {
		poly.AddScaled(s.totals[:], c.scratch[:], s.weight)
	}
}

func (t *byteTable) addAt(keys []byte, values fr.Vector) {
	for i, key := range keys {
		// Adding vectors of one element avoids the unpredictable branch in the addition of two
		// elements.
		total := fr.Vector(t[key:][:1])
		total.Add(total, values[i:i+1])
	}
}

// round returns the packed columns' part of the next round, when the earlier rounds have fixed
// their variables to point. The remaining variables of a byte are weighted by eq(later, ·).
func (g *byteTotals) round(point, later []fr.Element) quadratic {
	var q quadratic
	bound := poly.EqTable(point)
	for k, weight := range poly.EqTable(later) {
		var low, slope [8]fr.Element
		for i, b := range bound {
			at := 2*k*len(bound) + i
			low[at], slope[at], slope[at+len(bound)] = b, poly.Neg(b), b
		}
		linear, constant := g.evaluate(low)
		_, leading := g.evaluate(slope)
		q.add(quadratic{poly.Mul(weight, poly.Add(linear, constant)), poly.Mul(weight, leading)})
	}
	return q
}

// evaluate sums the linear and the other terms, with bits weighted by v.
func (g *byteTotals) evaluate(v [8]fr.Element) (linear, products fr.Element) {
	values := &newByteTables(v[:])[0]
	for key := range values {
		poly.AddProduct(&linear, &g.linear[key], &values[key])
		products = poly.Add(products, poly.Mul(g.squares[key], poly.Mul(values[key], values[key])))
		for k := range g.products {
			own, partner := values[key>>4<<(k>>1*4)], values[key&15<<(k&1*4)]
			products = poly.Add(products, poly.Mul(g.products[k][key], poly.Mul(own, partner)))
		}
	}
	return linear, products
}
