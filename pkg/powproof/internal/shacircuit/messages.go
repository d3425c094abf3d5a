package shacircuit

import (
	"bytes"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// Messages is the table that hashes hidden messages of public length, with one
// block and one compression in each row.
type Messages struct {
	program *word.Program
	caller  *Caller
	next    []word.Limb
	// chain carries (message, block number, state before that block), and
	// shape (message, block number, mask of the padding, padding).
	chain, shape *bp.Channel
}

// NewMessages adds the table to a circuit.
func NewMessages(b *bp.Builder, compressor *Compressor) *Messages {
	t := b.Table("sha256 block")
	p := word.NewProgram(t)
	m := &Messages{
		program: p,
		caller:  compressor.Caller(p),
		chain:   b.Channel("sha256 chain", 2+StateLimbs),
		shape:   b.Channel("sha256 shape", 2+2*BlockLimbs),
	}
	id, number := p.Number("message", word.Size), p.Number("number", word.Size)
	state, block, mask := p.InputLimbs("state", StateLimbs), p.Inputs("block", BlockWords), p.Inputs("mask", BlockWords)
	masked := make([]word.Word, BlockWords)
	for i := range masked {
		masked[i] = block[i].And(mask[i])
	}
	tail := p.StoreLimbs("padding", word.Pack(masked...))
	m.next = m.caller.Compress("next", state, word.Pack(block...))

	once, here, after := bp.Int(1), []bp.Expr{id, number}, []bp.Expr{id, number.Add(bp.Int(1))}
	t.Receive(m.shape, once, word.Fields(here, word.Pack(mask...), tail)...)
	t.Receive(m.chain, once, word.Fields(here, state)...)
	t.Send(m.chain, once, word.Fields(after, m.next)...)
	return m
}

// Table returns the table of blocks.
func (m *Messages) Table() *bp.Table { return m.program.Table() }

// Public returns what a statement puts on the bus to claim that some message
// of this length has this digest. Every claim needs an id of its own.
func (m *Messages) Public(id uint32, length int, digest [32]byte) []bp.Message {
	message := func(channel *bp.Channel, count int64, number int, words ...[]uint32) bp.Message {
		labels := []fr.Element{fr.NewElement(uint64(id)), fr.NewElement(uint64(number))}
		return bp.Message{Channel: channel, Count: count, Fields: append(labels, word.Elements(slices.Concat(words...))...)}
	}
	messages := []bp.Message{
		message(m.chain, 1, 0, initialState),
		message(m.chain, -1, Blocks(length), word.BigEndian(digest[:])),
	}
	tails, masks := split(make([]byte, length))
	for i := range tails {
		messages = append(messages, message(m.shape, 1, i, masks[i], tails[i]))
	}
	return messages
}

// split pads a message and returns its blocks, with the masks of the padding.
func split(message []byte) (blocks, masks [][]uint32) {
	tail := PaddingBytes(len(message))
	cut := func(head, tail []byte) [][]uint32 {
		return slices.Collect(slices.Chunk(word.BigEndian(slices.Concat(head, tail)), BlockWords))
	}
	return cut(message, tail), cut(make([]byte, len(message)), bytes.Repeat([]byte{0xff}, len(tail)))
}

// Fill writes the rows of one message into the tables of blocks and of compressions, starting at
// row first in both.
func (m *Messages) Fill(w *bp.Witness, first int, id uint32, message []byte) {
	blocks, masks := split(message)
	state := initialState
	for i := range blocks {
		v := m.program.Fill(w, first+i, []uint32{id}, []uint32{uint32(i)}, state, blocks[i], masks[i])
		m.caller.Fill(w, first+i, v)
		state = v.OfLimbs(m.next)
	}
}
