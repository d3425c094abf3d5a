// Package gadget writes integer arithmetic as tables. Each gadget adds columns,
// the constraints that fix them, and a step that computes them from the columns
// before, so one description yields the constraints and the witness.
//
// Filling a row checks nothing. A value that does not fit is truncated, and the row then breaks a
// constraint.
package gadget

import (
	"fmt"
	"math/big"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// A Table is a table that can complete a row from its inputs. Its inputs are
// the columns that no gadget added.
type Table struct {
	*bp.Table
	steps []func(Row)
}

// A Filler hands out the rows of a witness in order, to be filled.
type Filler struct {
	Witness *bp.Witness
	// AlterHint, if set, may change each hint before the later steps run. It lets tests play a
	// prover who lies once and stays consistent.
	AlterHint func(table, hint string, value *big.Int)

	used map[*bp.Table]int
}

// NextRow returns the number of the table's next unused row.
func (f *Filler) NextRow(t *bp.Table) int {
	if f.used == nil {
		f.used = map[*bp.Table]int{}
	}
	f.used[t]++
	return f.used[t] - 1
}

// A Row is a row that is being filled.
type Row struct {
	bp.Row
	Filler *Filler
}

// Fill takes the table's next row, calls setInputs on it, and computes the other columns.
func (t *Table) Fill(f *Filler, setInputs func(Row)) {
	row := Row{f.Witness.Row(t.Table, f.NextRow(t.Table)), f}
	setInputs(row)
	for _, step := range t.steps {
		step(row)
	}
}

// Step adds a step that runs after those before it.
func (t *Table) Step(step func(Row)) { t.steps = append(t.steps, step) }

// Hint adds a number that a function computes. Only its width constrains it.
func (t *Table) Hint(name string, width int, compute func(Row) *big.Int) bp.Bits {
	bits := t.Bits(name, width)
	t.Step(func(r Row) {
		value := compute(r)
		if r.Filler.AlterHint != nil {
			r.Filler.AlterHint(t.Name(), name, value)
		}
		r.SetInt(bits, value)
	})
	return bits
}

// Fields adds n columns that may hold any field element.
func (t *Table) Fields(name string, n int) []bp.Column {
	columns := make([]bp.Column, n)
	for i := range columns {
		columns[i] = t.Field(fmt.Sprint(name, " ", i))
	}
	return columns
}

var (
	modulus     = fr.Modulus()
	halfModulus = new(big.Int).Rsh(modulus, 1)
)

// Int returns the value of e as the integer that is nearest to zero.
func (r Row) Int(e bp.Expr) *big.Int {
	element := r.Eval(e)
	n := element.BigInt(new(big.Int))
	if n.Cmp(halfModulus) > 0 {
		n.Sub(n, modulus)
	}
	return n
}

// SetInt stores the lowest bits of n, in two's complement.
func (r Row) SetInt(bits bp.Bits, n *big.Int) {
	for i := range bits.Len() {
		r.SetBits(bits.Slice(i, i+1), uint64(n.Bit(i)))
	}
}

// SetFlag stores 1 for true.
func (r Row) SetFlag(bit bp.Bits, flag bool) { r.SetBits(bit, Flag(flag)) }

// Flag returns 1 for true and 0 for false.
func Flag(flag bool) uint64 {
	if flag {
		return 1
	}
	return 0
}
