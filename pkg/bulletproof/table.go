package bulletproof

import (
	"fmt"
	"slices"
)

// A Table has the same columns, constraints and messages in every row.
//
// A row is active or it is padding. A row of zeros is always valid padding, and
// no padding row can send or receive.
type Table struct {
	builder      *Builder
	name         string
	index        int
	columns      []columnInfo
	constraints  []constraint
	interactions []interaction
	// products counts the terms of degree 2 in the table's form, so that they can be allocated at
	// once.
	products int
}

// activeColumn is the first column of every table.
const activeColumn = 0

type columnInfo struct {
	name string
	// bit is the column's place in its Bits, or isField.
	bit int
}

const isField = -1

// A constraint holds when its terms sum to zero.
type constraint struct {
	name  string
	terms []term
}

// An interaction is a message that every row puts on the bus, count times. The count is negative
// for a message that is received.
type interaction struct {
	channel *Channel
	count   []term
	fields  [][]term
}

// A Column is one column of a table.
type Column struct {
	table *Table
	index int
}

// Bits is a run of columns that are each constrained to be 0 or 1.
type Bits struct {
	table    *Table
	first, n int
}

// Name returns the table's name.
func (t *Table) Name() string { return t.name }

// Active returns the column that is 1 in active rows and 0 in padding.
func (t *Table) Active() Column { return Column{t, activeColumn} }

// Columns returns the table's columns in the order they were added.
func (t *Table) Columns() []Column {
	columns := make([]Column, len(t.columns))
	for i := range columns {
		columns[i] = Column{t, i}
	}
	return columns
}

// Bits adds n columns of bits.
func (t *Table) Bits(name string, n int) Bits {
	t.builder.addConstraints(n)
	bits := Bits{t, len(t.columns), n}
	t.products += n
	for i := range n {
		t.columns = append(t.columns, columnInfo{name, i})
	}
	return bits
}

// Field adds a column that may hold any field element. It costs the prover as
// much as 255 bits, and the verifier as much as one.
func (t *Table) Field(name string) Column {
	t.builder.mustBeOpen()
	t.columns = append(t.columns, columnInfo{name, isField})
	return Column{t, len(t.columns) - 1}
}

// Assert requires that left equals right in every active row.
func (t *Table) Assert(name string, left, right Expr) {
	t.builder.addConstraints(1)
	terms := left.Sub(right).compile(t)
	t.constraints = append(t.constraints, constraint{name, terms})
	for i := range terms {
		if !terms[i].isLinear() {
			t.products++
		}
	}
}

// Send makes every active row send a message count times. The count and the
// fields must have a degree of at most 1.
//
// Counts add up modulo the field. Make them constants or [Bits], so that a
// sender cannot turn into a receiver.
func (t *Table) Send(channel *Channel, count Expr, fields ...Expr) {
	if !t.builder.circuit.hasChannel(channel) || len(fields) != channel.fields {
		panic("bulletproof: a message of table " + t.name + " does not fit its channel")
	}
	if slices.ContainsFunc(fields, func(e Expr) bool { return e.degree() > 1 }) {
		panic("bulletproof: a message of table " + t.name + " has a field of degree 2")
	}
	// A constant count is a multiple of the active column already.
	variable := Expr{table: count.table, terms: count.terms}
	t.Assert("padding is silent on "+channel.name, variable, variable.Mul(t.Active().Value()))

	t.builder.addConstraints(1)
	p := interaction{channel: channel, count: count.compile(t)}
	for _, field := range fields {
		terms := field.compile(t)
		p.fields, t.products = append(p.fields, terms), t.products+len(terms)
	}
	t.interactions = append(t.interactions, p)
}

// Receive is the opposite of [Table.Send].
func (t *Table) Receive(channel *Channel, count Expr, fields ...Expr) {
	t.Send(channel, count.Times(-1), fields...)
}

// width counts the table's columns in the committed matrix: its own, followed
// by a bus quotient for each interaction.
func (t *Table) width() int { return len(t.columns) + len(t.interactions) }

// Value returns the content of the column.
func (c Column) Value() Expr {
	return Expr{table: c.table, terms: []term{{int32(c.index), noColumn, Int(1).constant}}}
}

// String returns the column's name.
func (c Column) String() string {
	info := c.table.columns[c.index]
	if info.bit == isField {
		return info.name
	}
	return fmt.Sprintf("%s[%d]", info.name, info.bit)
}

// Len returns the number of bits.
func (b Bits) Len() int { return b.n }

// At returns the column of bit i.
func (b Bits) At(i int) Column { return Column{b.table, b.Slice(i, i+1).first} }

// Slice returns the bits with indices in [from, to).
func (b Bits) Slice(from, to int) Bits {
	if from < 0 || to < from || to > b.n {
		panic(fmt.Sprintf("bulletproof: bits %d to %d of %d are out of range", from, to, b.n))
	}
	return Bits{b.table, b.first + from, to - from}
}

// Value returns the number that the bits encode, lowest first.
func (b Bits) Value() Expr {
	digits := make([]Expr, b.n)
	for i := range digits {
		digits[i] = b.At(i).Value()
	}
	return Pack(1, digits...)
}
