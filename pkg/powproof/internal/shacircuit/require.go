package shacircuit

import (
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// The methods in this file serve tables that are not written as a word.Program.

// Require makes every row of t claim that a block takes one state to the next. All three are given
// as limbs, and the claim limits each limb to 128 bits.
func (c *Compressor) Require(t *bp.Table, state, block, next []bp.Expr) {
	t.Receive(c.channel, bp.Int(1), slices.Concat(state, block, next)...)
}

// Fill writes the row that answers one such claim, and returns the next state.
func (c *Compressor) Fill(w *bp.Witness, row int, state, block []uint32) []uint32 {
	return c.program.Fill(w, row, state, block).Of(c.next)
}
