package bulletproof

import (
	"fmt"
	"math/bits"
)

// A layout places the tables in the committed matrix, whose rows are called lines. Each table is
// cut into slabs, which are pieces with as many rows as the matrix has lines. All slabs stand side
// by side.
type layout struct {
	Size
	// Tables without rows have no region.
	regions []region
}

// A region is the part of the matrix that holds the slabs of one table. It starts at column first.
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
	// bandLines is the most lines that one element of GT commits to. A taller matrix is cut into
	// groups of that many lines, called bands, which share their generators.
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

// arrange returns the layout with the given number of lines, or nil if it is too wide.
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

// layoutFor returns the layout, and also checks that the witness fits the statement.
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
