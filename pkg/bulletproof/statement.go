package bulletproof

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
)

// A Statement claims that the circuit's tables can be filled so that every
// constraint holds and the bus, with the public messages on it, balances.
type Statement struct {
	Circuit *Circuit
	// Rows is the room in each table; one that is left out has none. It sets the
	// cost of a proof and is rounded up, so it does not bound the active rows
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

// A layout places the tables in the committed matrix. Each table is cut into
// slabs of as many rows as the matrix has lines, and all slabs stand side by
// side.
type layout struct {
	Size
	// Tables without rows have no region.
	regions []region
}

// A region is the slabs of one table, from a column of the matrix on.
type region struct {
	table        *Table
	first, slabs int
}

// slab returns the part of a vector, indexed by matrix column, that belongs to
// one slab of the region.
func slab[T any](v []T, r region, i int) []T {
	width := r.table.width()
	return v[r.first+i*width : r.first+(i+1)*width]
}

const (
	minLines = 1 << 6
	maxLines = 1 << 16
	// bandLines is the most lines that one element of GT commits to. A taller
	// matrix is cut into bands, which share their generators.
	bandLines = 1 << 12
)

func (s Size) bandHeight() int { return min(s.Lines, bandLines) }

func (l *layout) bands() int         { return l.Lines / l.bandHeight() }
func (l *layout) halvingRounds() int { return bits.Len(uint(l.bandHeight() - 1)) }
func (l *layout) lineRounds() int    { return bits.Len(uint(l.Lines - 1)) }
func (l *layout) columnRounds() int  { return bits.Len(uint(l.Columns - 1)) }

// layout checks the statement and returns its cheapest layout.
func (s *Statement) layout() (*layout, error) {
	if err := s.validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrStatement, err)
	}
	// Columns cost the verifier time, and lines cost the prover time.
	cost := func(l *layout) int { return l.Columns + l.Lines }
	var best *layout
	for lines := minLines; lines <= maxLines; lines *= 2 {
		if l := s.arrange(lines); l != nil && (best == nil || cost(l) < cost(best)) {
			best = l
		}
	}
	if best == nil {
		return nil, fmt.Errorf("%w: the tables do not fit in %d columns of %d lines", ErrStatement, maxColumns, maxLines)
	}
	if best.Columns == 0 {
		return nil, fmt.Errorf("%w: no table has a row", ErrStatement)
	}
	return best, nil
}

// arrange returns the layout with so many lines, or nil if it is too wide.
func (s *Statement) arrange(lines int) *layout {
	l := &layout{Size: Size{Lines: lines}}
	for _, t := range s.Circuit.tables {
		if s.Rows[t] == 0 {
			continue
		}
		slabs := (s.Rows[t]-1)/lines + 1
		if slabs > (maxColumns-l.Columns)/t.width() {
			return nil
		}
		l.regions = append(l.regions, region{t, l.Columns, slabs})
		l.Columns += slabs * t.width()
	}
	return l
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

// layoutFor is layout for a statement that must have room for the witness.
func (s *Statement) layoutFor(w *Witness) (*layout, error) {
	l, err := s.layout()
	if err != nil {
		return nil, err
	}
	if w == nil || w.circuit != s.Circuit {
		return nil, fmt.Errorf("%w: the witness is not for its circuit", ErrStatement)
	}
	for _, c := range w.tables {
		if room := s.Rows[c.table]; c.rows > room {
			return nil, fmt.Errorf("%w: table %q has room for %d rows, not %d", ErrStatement, c.table.name, room, c.rows)
		}
	}
	return l, nil
}
