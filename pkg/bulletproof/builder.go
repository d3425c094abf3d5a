package bulletproof

import (
	"fmt"
	"slices"
)

// The chance of a forgery in docs/proof-protocol.md is calculated for circuits within these limits.
const (
	maxFields      = 255
	maxConstraints = 1 << 24
)

// A Builder describes a [Circuit]. A circuit comes from code and never from input, so the builder
// and its tables panic when misused. The zero Builder is ready to use.
type Builder struct {
	circuit Circuit
	built   bool
	// constraints counts the assertions, the columns of bits and the messages of all tables.
	constraints int
}

// A Circuit is a set of tables and the channels between them. It is immutable
// and safe for concurrent use.
type Circuit struct {
	tables   []*Table
	channels []*Channel
	digest   [32]byte
}

// A Channel is a kind of message on the bus.
//
// The bus shows only that each message is sent as often as it is received. It
// knows no order, no sender and no addressee, so a message must itself carry
// every label that its meaning depends on.
type Channel struct {
	name   string
	index  int
	fields int
}

// Channel adds a channel whose messages have the given number of fields, which is at most 255.
func (b *Builder) Channel(name string, fields int) *Channel {
	b.mustBeOpen()
	if fields < 0 || fields > maxFields {
		panic(fmt.Sprintf("bulletproof: channel %s has %d fields, not 0 to %d", name, fields, maxFields))
	}
	channel := &Channel{name: name, index: len(b.circuit.channels), fields: fields}
	b.circuit.channels = append(b.circuit.channels, channel)
	return channel
}

// Table adds a table.
func (b *Builder) Table(name string) *Table {
	b.mustBeOpen()
	table := &Table{builder: b, name: name, index: len(b.circuit.tables)}
	b.circuit.tables = append(b.circuit.tables, table)
	table.Bits("active", 1)
	return table
}

// Build returns the circuit. Nothing can be added to it afterwards.
func (b *Builder) Build() *Circuit {
	b.mustBeOpen()
	b.built = true
	b.circuit.digest = circuitDigest(&b.circuit)
	return &b.circuit
}

func (b *Builder) mustBeOpen() {
	if b.built {
		panic("bulletproof: the circuit is already built")
	}
}

func (b *Builder) addConstraints(count int) {
	b.mustBeOpen()
	if count < 0 || count > maxConstraints-b.constraints {
		panic(fmt.Sprintf("bulletproof: a circuit with %d constraints cannot take %d more: the limit is %d", b.constraints, count, maxConstraints))
	}
	b.constraints += count
}

// Tables returns the tables in the order they were added.
func (c *Circuit) Tables() []*Table { return slices.Clone(c.tables) }

func (c *Circuit) hasTable(t *Table) bool {
	return t != nil && t.index < len(c.tables) && c.tables[t.index] == t
}

func (c *Circuit) hasChannel(ch *Channel) bool {
	return ch != nil && ch.index < len(c.channels) && c.channels[ch.index] == ch
}
