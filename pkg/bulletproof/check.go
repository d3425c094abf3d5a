package bulletproof

import (
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// A Violation is a place where a witness breaks its circuit.
type Violation struct {
	// Table is empty if the violation is a message of the statement.
	Table string
	// Row is the index of the row in its table, or of the message in the statement.
	Row        int
	Constraint string
}

// Error describes the violation.
func (v *Violation) Error() string {
	if v.Table == "" {
		return fmt.Sprintf("message %d of the statement breaks %q", v.Row, v.Constraint)
	}
	return fmt.Sprintf("row %d of table %q breaks %q", v.Row, v.Table, v.Constraint)
}

// Check returns nil if the witness satisfies the statement, and otherwise a
// [*Violation]: the first broken constraint or, failing that, the first message
// that is not received as often as it is sent. It uses no cryptography.
func Check(s *Statement, w *Witness) error {
	if _, err := s.layoutFor(w); err != nil {
		return err
	}
	for _, c := range w.tables {
		if v := c.firstViolation(); v != nil {
			return v
		}
	}
	var bus busBalances
	for _, c := range w.tables {
		for i := range c.rows {
			for _, p := range c.table.interactions {
				Row{c, i}.recordMessage(&bus, p, fr.One())
			}
		}
	}
	for i, m := range s.Messages {
		bus.add("", i, m.Channel, Int(m.Count).constant, m.Fields)
	}
	if v := bus.firstUnbalanced(); v != nil {
		return v
	}
	return nil
}

func (r Row) satisfies(c constraint) bool {
	sum := r.sum(c.terms)
	return sum.IsZero()
}

// recordMessage adds the message that the row puts on the bus, with its count multiplied by sign.
func (r Row) recordMessage(bus *busBalances, p interaction, sign fr.Element) {
	fields := make([]fr.Element, len(p.fields))
	for i, field := range p.fields {
		fields[i] = r.sum(field)
	}
	bus.add(r.table.name, r.index, p.channel, poly.Mul(sign, r.sum(p.count)), fields)
}

// busBalances holds, for every message, how much more often it was sent than received.
type busBalances struct {
	byMessage map[string]*messageBalance
	inOrder   []*messageBalance // by first use
}

type messageBalance struct {
	balance  fr.Element
	firstUse Violation
}

func (b *busBalances) add(table string, row int, channel *Channel, count fr.Element, fields []fr.Element) {
	if count.IsZero() {
		return
	}
	if b.byMessage == nil {
		b.byMessage = map[string]*messageBalance{}
	}
	key := string(appendScalars(appendInts(nil, channel.index), fields...))
	entry := b.byMessage[key]
	if entry == nil {
		entry = &messageBalance{firstUse: Violation{table, row, "channel " + channel.name + " balances"}}
		b.byMessage[key], b.inOrder = entry, append(b.inOrder, entry)
	}
	entry.balance.Add(&entry.balance, &count)
}

func (b *busBalances) firstUnbalanced() *Violation {
	for _, entry := range b.inOrder {
		if !entry.balance.IsZero() {
			return &entry.firstUse
		}
	}
	return nil
}
