package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A Witness holds the content of every table of a circuit.
type Witness struct {
	circuit *Circuit
	tables  []*cells
}

// cells holds the values of one table, row by row. A column is packed, with one bit for each row,
// unless it is wide, which means that it has a field element for each row.
type cells struct {
	table  *Table
	rows   int
	stride int // words of packed for each row
	packed []uint64
	wide   []fr.Vector
}

// A Row is one row of a witness. Different rows may be filled concurrently. Its
// methods panic on a column of another table.
type Row struct {
	*cells
	index int
}

// NewWitness returns a witness with the statement's number of rows in every
// table. All rows are active and otherwise zero.
func NewWitness(s *Statement) (*Witness, error) {
	if _, err := s.layout(); err != nil {
		return nil, err
	}
	w := &Witness{circuit: s.Circuit}
	for _, t := range s.Circuit.tables {
		c := &cells{table: t, rows: s.Rows[t], stride: work.Count(len(t.columns), 64)}
		c.packed = make([]uint64, c.rows*c.stride)
		c.wide = make([]fr.Vector, len(t.columns))
		for column, info := range t.columns {
			if info.bit == isField {
				c.wide[column] = make(fr.Vector, c.rows)
			}
		}
		for i := range c.rows {
			c.packed[i*c.stride] = 1 << activeColumn
		}
		w.tables = append(w.tables, c)
	}
	return w, nil
}

// Row returns row i of a table, and panics if there is none.
func (w *Witness) Row(t *Table, i int) Row {
	if !w.circuit.hasTable(t) || i < 0 || i >= w.tables[t.index].rows {
		panic("bulletproof: the witness has no such row")
	}
	return Row{w.tables[t.index], i}
}

// SetBits stores the lowest bits of value in at most 64 columns.
func (r Row) SetBits(b Bits, value uint64) {
	if b.table != r.table || b.n > 64 {
		panic("bulletproof: SetBits takes at most 64 bits of the row's own table")
	}
	if b.n == 0 {
		return
	}
	mask := uint64(1)<<b.n - 1
	words, shift := r.packed[r.index*r.stride+b.first/64:], b.first%64
	words[0] = words[0]&^(mask<<shift) | value&mask<<shift
	if shift+b.n > 64 {
		words[1] = words[1]&^(mask>>(64-shift)) | value&mask>>(64-shift)
	}
}

// Set stores a value in any column.
//
// Tests may store a value other than 0 or 1 in a column of bits. That unpacks
// the whole column, so it must not run beside other calls, and [Row.SetBits] no
// longer reaches the column.
func (r Row) Set(c Column, value fr.Element) {
	commonTable(c.table, r.table)
	if r.wide[c.index] == nil {
		if isBit(value) {
			r.SetBits(Bits{c.table, c.index, 1}, value.Uint64())
			return
		}
		unpacked := make(fr.Vector, r.rows)
		for i := range unpacked {
			unpacked[i] = Row{r.cells, i}.Get(c)
		}
		r.wide[c.index] = unpacked
	}
	r.wide[c.index][r.index] = value
}

// Get returns the value of a column.
func (r Row) Get(c Column) fr.Element {
	return r.Eval(c.Value())
}

// Eval returns the value of an expression.
func (r Row) Eval(e Expr) fr.Element {
	commonTable(e.table, r.table)
	return poly.Add(e.constant, r.sum(e.terms))
}

func (r Row) sum(terms []term) fr.Element {
	var sum fr.Element
	for i := range terms {
		t := &terms[i]
		product := t.weight
		if r.multiply(&product, t.a) && (t.isLinear() || r.multiply(&product, t.b)) {
			sum.Add(&sum, &product)
		}
	}
	return sum
}

// multiply multiplies x by a column, or returns false if the product is zero.
func (r Row) multiply(x *fr.Element, column int32) bool {
	if values := r.wide[column]; values != nil {
		x.Mul(x, &values[r.index])
		return true
	}
	return r.packed[r.index*r.stride+int(column/64)]>>(column%64)&1 == 1
}

func isBit(x fr.Element) bool { return x.IsZero() || x.IsOne() }
