package bulletproof

import (
	"fmt"
	"slices"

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
	var bus ledger
	for _, c := range w.tables {
		for i := range c.rows {
			row := Row{c, i}
			if broken := row.brokenConstraint(); broken != "" {
				return &Violation{c.table.name, i, broken}
			}
			for _, p := range c.table.ports {
				row.post(&bus, p, fr.One())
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

func (r Row) brokenConstraint() string {
	for column, values := range r.wide {
		if values != nil && r.table.columns[column].bit != isField && !isBit(values[r.index]) {
			return Column{r.table, column}.String() + " is a bit"
		}
	}
	for _, c := range r.table.constraints {
		if !r.satisfies(c) {
			return c.name + " holds"
		}
	}
	return ""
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

// LooseColumns changes each column of the row in turn, and returns those for
// which every constraint still holds and the bus carries what it did before. A
// test of a circuit should find none in a typical row of a valid witness. Bits
// are flipped, field elements are increased by 1, and the row is restored.
func (r Row) LooseColumns() []Column {
	t, one := r.table, fr.One()
	constraints, ports := t.uses()
	var loose []Column
	for index, info := range t.columns {
		column := Column{t, index}
		original := r.Get(column)
		changed := poly.Sub(one, original)
		if info.bit == isField {
			changed = poly.Add(original, one)
		}
		var bus ledger
		r.Set(column, changed)
		broken := slices.ContainsFunc(constraints[index], func(i int) bool { return !r.satisfies(t.constraints[i]) })
		if broken {
			r.Set(column, original)
			continue
		}
		for _, i := range ports[index] {
			r.post(&bus, t.ports[i], one)
		}
		r.Set(column, original)
		for _, i := range ports[index] {
			r.post(&bus, t.ports[i], poly.Neg(one))
		}
		if bus.firstUnbalanced() == nil {
			loose = append(loose, column)
		}
	}
	return loose
}

// uses lists, for every column, the constraints and the ports that read it.
func (t *Table) uses() (constraints, ports [][]int) {
	note := func(users [][]int, user int, terms []term) {
		for _, term := range terms {
			for _, column := range [...]int32{term.a, term.b} {
				if column != noColumn && !slices.Contains(users[column], user) {
					users[column] = append(users[column], user)
				}
			}
		}
	}
	constraints, ports = make([][]int, len(t.columns)), make([][]int, len(t.columns))
	for i, c := range t.constraints {
		note(constraints, i, c.terms)
	}
	for i, p := range t.ports {
		note(ports, i, append(slices.Concat(p.fields...), p.count...))
	}
	return constraints, ports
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
