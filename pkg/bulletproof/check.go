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
	// Row is the index of the row or of that message.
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
	var bus ledger
	for _, c := range w.tables {
		for i := range c.rows {
			for _, p := range c.table.ports {
				Row{c, i}.post(&bus, p, fr.One())
			}
		}
	}
	for i, m := range s.Messages {
		bus.post("", i, m.Channel, Int(m.Count).constant, m.Fields)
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

// post enters the row's message on a port, its count multiplied by sign.
func (r Row) post(bus *ledger, p port, sign fr.Element) {
	fields := make([]fr.Element, len(p.fields))
	for i, field := range p.fields {
		fields[i] = r.sum(field)
	}
	bus.post(r.table.name, r.index, p.channel, poly.Mul(sign, r.sum(p.count)), fields)
}

// A ledger keeps the exact balance of every message.
type ledger struct {
	byMessage map[string]*account
	accounts  []*account // in order of first use
}

type account struct {
	balance  fr.Element
	firstUse Violation
}

func (l *ledger) post(table string, row int, channel *Channel, count fr.Element, fields []fr.Element) {
	if count.IsZero() {
		return
	}
	if l.byMessage == nil {
		l.byMessage = map[string]*account{}
	}
	key := string(appendScalars(appendInts(nil, channel.index), fields...))
	a := l.byMessage[key]
	if a == nil {
		a = &account{firstUse: Violation{table, row, "channel " + channel.name + " balances"}}
		l.byMessage[key], l.accounts = a, append(l.accounts, a)
	}
	a.balance.Add(&a.balance, &count)
}

func (l *ledger) firstUnbalanced() *Violation {
	for _, a := range l.accounts {
		if !a.balance.IsZero() {
			return &a.firstUse
		}
	}
	return nil
}
