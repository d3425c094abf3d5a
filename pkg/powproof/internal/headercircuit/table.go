package headercircuit

import (
	"fmt"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// A table is a table of gadgets that can also hash.
type table struct {
	gadget.Table
	bus *channels
	sha *shacircuit.Compressor
	// compressions counts the rows that each row needs in the table of sha.
	compressions int
}

func newTable(b *bp.Builder, name string, sha *shacircuit.Compressor, bus *channels) *table {
	return &table{Table: gadget.Table{Table: b.Table(name)}, bus: bus, sha: sha}
}

// fields returns the fields of a message: some single values, then limbs.
func fields(labels []bp.Expr, limbs ...[]bp.Expr) []bp.Expr {
	return slices.Concat(labels, slices.Concat(limbs...))
}

func limbsOf(bytes bp.Bits) []bp.Expr { return gadget.LittleEndian(bytes).Limbs() }

func initialState() []bp.Expr { return word.Fields(nil, shacircuit.InitialState()) }

// compress returns the state of SHA-256 after one more block.
func (t *table) compress(name string, state, block []bp.Expr) []bp.Expr {
	next := t.Fields(name, hashLimbs)
	t.sha.Require(t.Table.Table, state, block, gadget.Values(next))
	t.compressions++
	t.Step(func(r gadget.Row) {
		row := r.Filler.NextRow(t.sha.Table())
		result := t.sha.Fill(r.Filler.Witness, row, word.BigEndian(r.Bytes(state)), word.BigEndian(r.Bytes(block)))
		for i, limb := range word.Elements(result) {
			r.Set(next[i], limb)
		}
	})
	return gadget.Values(next)
}

// hash returns the SHA-256 of a message: some whole limbs, then any bytes.
func (t *table) hash(name string, limbs []bp.Expr, tail gadget.Bytes) []bp.Expr {
	padding := gadget.Constant(shacircuit.PaddingBytes(len(limbs)*gadget.LimbBytes + len(tail))...)
	padded, state := slices.Concat(limbs, slices.Concat(tail, padding).Limbs()), initialState()
	for i, block := range slices.Collect(slices.Chunk(padded, shacircuit.BlockLimbs)) {
		state = t.compress(fmt.Sprint(name, " block ", i), state, block)
	}
	return state
}

func (t *table) doubleHash(name string, limbs []bp.Expr) []bp.Expr {
	return t.hash(name, t.hash(name+" first pass", limbs, nil), nil)
}
