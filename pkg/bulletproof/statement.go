package bulletproof

import (
	"errors"
	"fmt"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

// A Statement claims that the circuit's tables can be filled so that every
// constraint holds and the bus, with the public messages on it, balances.
type Statement struct {
	Circuit *Circuit
	// Rows is the number of rows that each table has room for. A table that is left out has none.
	// The number sets the cost of a proof and is rounded up, so it does not bound the active rows
	// exactly: only messages can do that.
	Rows map[*Table]int
	// Messages are the public inputs and outputs.
	Messages []Message
	// Context is anything else that the proof should be tied to.
	Context []byte
}

// A Message is put on the bus by the statement.
type Message struct {
	Channel *Channel
	// Count is how often the statement sends the message or, if it is negative,
	// receives it.
	Count  int64
	Fields []fr.Element
}

// Size returns the size of the statement's matrix, which tells what generators
// it needs. The verifier's time is close to linear in the columns.
func (s *Statement) Size() (Size, error) {
	l, err := s.layout()
	if err != nil {
		return Size{}, err
	}
	return l.Size, nil
}

func (s *Statement) validate() error {
	if s == nil || s.Circuit == nil {
		return errors.New("it has no circuit")
	}
	known := 0
	for _, t := range s.Circuit.tables {
		rows, listed := s.Rows[t]
		if rows < 0 {
			return fmt.Errorf("table %q has %d rows", t.name, rows)
		}
		if listed {
			known++
		}
	}
	if known != len(s.Rows) {
		return errors.New("it has rows in a table of another circuit")
	}
	for i, m := range s.Messages {
		if !s.Circuit.hasChannel(m.Channel) {
			return fmt.Errorf("message %d is on no channel of the circuit", i)
		}
		if len(m.Fields) != m.Channel.fields {
			return fmt.Errorf("message %d has %d fields, not %d", i, len(m.Fields), m.Channel.fields)
		}
	}
	return nil
}

// ProofSize returns the length in bytes of every proof of the statement.
func (s *Statement) ProofSize() (int, error) {
	l, err := s.layout()
	if err != nil {
		return 0, err
	}
	size := headerSize
	for _, e := range newProof(l).elements() {
		size += encodedSize(e)
	}
	return size, nil
}
