package shacircuit

import (
	"encoding/binary"
	"fmt"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// A Caller lets every row of a table use a fixed number of compressions.
type Caller struct {
	compressor *Compressor
	program    *word.Program
	calls      []call
}

type call struct{ state, block []word.Limb }

// Caller returns a caller for the table of a program.
func (c *Compressor) Caller(p *word.Program) *Caller {
	return &Caller{compressor: c, program: p}
}

// InitialState returns the state before the first block.
func InitialState() []word.Limb {
	return word.Pack(word.Map(initialState, word.Const)...)
}

// Compress returns the state after one more block.
func (c *Caller) Compress(name string, state, block []word.Limb) []word.Limb {
	next := c.program.HintLimbs(name, StateLimbs, func(v word.Values) []uint32 {
		return c.compressor.program.Eval(v.OfLimbs(state), v.OfLimbs(block)).Of(c.compressor.next)
	})
	c.program.Table().Receive(c.compressor.channel, bp.Int(1), word.Fields(nil, state, block, next)...)
	c.calls = append(c.calls, call{state, block})
	return next
}

// Absorb returns the state after some whole blocks.
func (c *Caller) Absorb(name string, state, blocks []word.Limb) []word.Limb {
	for i, block := range slices.Collect(slices.Chunk(blocks, BlockLimbs)) {
		state = c.Compress(fmt.Sprint(name, " block ", i), state, block)
	}
	return state
}

// Padding returns the words that follow a message of so many words.
func Padding(words int) []word.Word {
	return word.Map(word.BigEndian(PaddingBytes(4*words)), word.Const)
}

// PaddingBytes returns the bytes that follow a message of the given length.
func PaddingBytes(length int) []byte {
	tail := make([]byte, Blocks(length)*BlockBytes-length)
	tail[0] = 0x80
	binary.BigEndian.PutUint64(tail[len(tail)-8:], 8*uint64(length))
	return tail
}

// Blocks returns the number of compressions in the hash of so many bytes.
func Blocks(length int) int { return (length+8)/BlockBytes + 1 }

// Calls returns the number of compressions that one row uses.
func (c *Caller) Calls() int { return len(c.calls) }

// Fill writes the compressions that one row uses into the compressor's table, starting at row
// first. v holds the values that the row's program computed.
func (c *Caller) Fill(w *bp.Witness, first int, v word.Values) {
	for i, call := range c.calls {
		c.compressor.program.Fill(w, first+i, v.OfLimbs(call.state), v.OfLimbs(call.block))
	}
}
