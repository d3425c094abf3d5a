package headercircuit

import (
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// These constants give the layout of a transaction that has one input, and no count above maxCount.
const (
	// maxCount is the largest CompactSize that takes one byte.
	maxCount = 0xfc

	inputCountAt  = 4
	scriptSizeAt  = inputCountAt + 1 + 36
	scriptAt      = scriptSizeAt + 1
	sequenceBytes = 4
	valueBytes    = 8
	lockTimeBytes = 4
)

// outputTable has one row for each output of a coinbase. No rule reads an output,
// but a node refuses an AuxPoW whose coinbase is not exactly one transaction.
type outputTable struct {
	*table
	id, start, left, scriptSize bp.Bits
}

func newOutputTable(base *table) *outputTable {
	t := &outputTable{base, base.Bits("id", idBits), base.Bits("start", positionBits), base.Bits("left", 8), base.Bits("script size", 8)}
	id, start, left := t.id.Value(), t.start.Value(), t.left.Value()
	t.requireCount("script size", id, start.Add(bp.Int(valueBytes)), t.scriptSize)
	t.Receive(t.bus.outputs, once, id, start, left)
	t.Send(t.bus.outputs, once, id, bp.Sum(start, bp.Int(valueBytes+1), t.scriptSize.Value()), left.Sub(bp.Int(1)))
	return t
}

// requireCount is requireByte for a CompactSize.
func (t *table) requireCount(name string, id, position bp.Expr, count bp.Bits) {
	t.requireByte(id, position, count.Value())
	t.AtMost(name+" takes one byte", 8, count.Value(), bp.Int(maxCount))
}

// requireOutputs makes every row of t claim that so many outputs fill the
// coinbase from one position to another.
func (t *table) requireOutputs(id, from, to, count bp.Expr) {
	t.Send(t.bus.outputs, once, id, from, count)
	t.Receive(t.bus.outputs, once, id, to, bp.Int(0))
}

func (t *outputTable) fill(filler *gadget.Filler, id uint64, c *coinbaseReader, start int, count byte) {
	for left := count; left > 0; left-- {
		size := c.read(start + valueBytes)
		t.Fill(filler, func(r gadget.Row) {
			r.SetBits(t.id, id)
			r.SetBits(t.start, uint64(start))
			r.SetBits(t.left, uint64(left))
			r.SetBits(t.scriptSize, uint64(size))
		})
		start += valueBytes + 1 + int(size)
	}
}

// coinbaseCounts holds the counts from which the positions of the parts of a coinbase follow.
type coinbaseCounts struct{ scriptSize, outputs byte }

func (c *coinbaseReader) readCounts() coinbaseCounts {
	c.read(inputCountAt)
	s := coinbaseCounts{scriptSize: c.read(scriptSizeAt)}
	s.outputs = c.read(s.outputsAt() - 1)
	return s
}

func (s coinbaseCounts) outputsAt() int { return scriptAt + int(s.scriptSize) + sequenceBytes + 1 }
