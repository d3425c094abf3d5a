package headercircuit

import (
	"fmt"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
)

const (
	positionBits     = 11
	maxCoinbaseBytes = 1<<positionBits - 1

	blockBytes = shacircuit.BlockBytes
	// lengthAt is where SHA-256 puts the length in the last block.
	lengthAt = blockBytes - 8
	// readBits is the width of the count of how often a byte is read. The tree size and the nonce
	// are read twice.
	readBits = 2
)

// blockTable has one row for each block of a padded coinbase. It hashes them,
// and offers their bytes to the tables that parse the coinbase.
type blockTable struct {
	*table
	id, before bp.Bits // before counts the coinbase's bytes in earlier blocks
	open       bp.Bits // 1 if the padding has not begun
	state      []bp.Column
	bytes      bp.Bits
	isData     bp.Bits // for each byte, 1 if it is not padding
	reads      bp.Bits
	next       []bp.Expr // the state after the block
}

func newBlockTable(base *table) *blockTable {
	t := &blockTable{
		table: base, id: base.Bits("id", idBits), before: base.Bits("before", positionBits), open: base.Bits("open", 1),
		state: base.Fields("state", hashLimbs), bytes: base.Bits("bytes", 8*blockBytes),
		isData: base.Bits("is data", blockBytes), reads: base.Bits("reads", readBits*blockBytes),
	}
	id, before, bytes := t.id.Value(), t.before.Value(), gadget.LittleEndian(t.bytes)
	// A block is the last unless its data leaves no room for the padding.
	continues := t.isData.At(lengthAt - 1).Value()
	length, open := before, t.open.Value()
	for i, value := range bytes {
		isData := t.isData.At(i).Value()
		isPadding := gadget.Not(isData)
		if i >= lengthAt {
			isPadding = continues.Sub(isData) // in the last block, this is the length
		}
		t.AssertIf(fmt.Sprint("no data follows padding at ", i), isData, open, bp.Int(1))
		t.Assert(fmt.Sprint("padding at ", i), isPadding.Mul(value), open.Sub(isData).Times(0x80))
		t.Send(t.bus.byteAt, t.readsOf(i).Value(), id, before.Add(bp.Int(int64(i))), value)
		length, open = length.Add(isData), isData
	}
	t.AssertIf("padding ends in the length", gadget.Not(continues), bytes[lengthAt:].Value(), length.Times(8))

	state := gadget.Values(t.state)
	next := t.compress("next", state, bytes.Limbs())
	t.Receive(t.bus.hashing, once, fields([]bp.Expr{id, before, t.open.Value()}, state)...)
	t.Send(t.bus.hashing, continues, fields([]bp.Expr{id, length, open}, next)...)
	t.Send(t.bus.coinbase, gadget.Not(continues), fields([]bp.Expr{id, length}, next)...)
	t.next = next
	return t
}

func (t *blockTable) readsOf(i int) bp.Bits { return t.reads.Slice(readBits*i, readBits*(i+1)) }

// requireCoinbase makes every row of t claim that the blocks with its id hold a
// message of this length and digest.
func (t *table) requireCoinbase(id, length bp.Expr, digest []bp.Expr) {
	t.Send(t.bus.hashing, once, fields([]bp.Expr{id, bp.Int(0), bp.Int(1)}, initialState())...)
	t.Receive(t.bus.coinbase, once, fields([]bp.Expr{id, length}, digest)...)
}

// requireByte makes every row of t claim a byte of the coinbase with its id.
func (t *table) requireByte(id, position, value bp.Expr) {
	t.Receive(t.bus.byteAt, once, id, position, value)
}

// fill must be called after all reads of the coinbase, because the rows hold their counts.
func (t *blockTable) fill(filler *gadget.Filler, id uint64, c *coinbaseReader) {
	length := len(c.bytes)
	padded := slices.Concat(c.bytes, shacircuit.PaddingBytes(length))
	var previous *gadget.Row
	for start := 0; start < len(padded); start += blockBytes {
		t.Fill(filler, func(r gadget.Row) {
			r.SetBits(t.id, id)
			r.SetBits(t.before, uint64(min(start, length)))
			r.SetFlag(t.open, start <= length)
			if previous == nil {
				r.SetLimbs(t.state, r.Bytes(initialState()))
			} else {
				r.SetLimbs(t.state, previous.Bytes(t.next))
			}
			r.SetBytes(t.bytes, padded[start:start+blockBytes])
			for i := range blockBytes {
				r.SetFlag(t.isData.Slice(i, i+1), start+i < length)
				r.SetBits(t.readsOf(i), c.reads[start+i])
			}
			previous = &r
		})
	}
}

// A coinbaseReader reads a coinbase, and counts how often each byte is read. The block table must
// send each byte that often.
type coinbaseReader struct {
	bytes []byte
	reads map[int]uint64
}

func newCoinbaseReader(coinbase []byte) *coinbaseReader {
	return &coinbaseReader{coinbase, map[int]uint64{}}
}

// read returns zero beyond the end.
func (c *coinbaseReader) read(position int) byte {
	c.reads[position]++
	if position < 0 || position >= len(c.bytes) {
		return 0
	}
	return c.bytes[position]
}

func (c *coinbaseReader) readBytes(position, n int) []byte {
	bytes := make([]byte, n)
	for i := range bytes {
		bytes[i] = c.read(position + i)
	}
	return bytes
}
