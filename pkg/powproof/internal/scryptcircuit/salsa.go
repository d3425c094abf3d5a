package scryptcircuit

import (
	"fmt"
	"slices"

	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

const (
	salsaWords  = 16
	salsaRounds = 8
	// stateWords is the size of ROMix's state, and of a cell of its memory.
	stateWords = 2 * salsaWords
)

// blockMix is scryptBlockMix for r = 1. The first half of the input may have
// degree 2.
func blockMix(p *word.Program, first, second []word.Word) []word.Word {
	y0 := salsa(p, "first salsa", xor(p, "first salsa input", first, second))
	y1 := salsa(p, "second salsa", xor(p, "second salsa input", y0, second))
	return slices.Concat(y0, y1)
}

func xor(p *word.Program, name string, a, b []word.Word) []word.Word {
	out := make([]word.Word, len(a))
	for i := range out {
		out[i] = p.Xor(fmt.Sprint(name, " ", i), a[i], b[i])
	}
	return out
}

// quarters lists the words of each quarter-round: by columns in even rounds,
// and by rows in odd ones.
var quarters = [2][4][4]int{
	{{0, 4, 8, 12}, {5, 9, 13, 1}, {10, 14, 2, 6}, {15, 3, 7, 11}},
	{{0, 1, 2, 3}, {5, 6, 7, 4}, {10, 11, 8, 9}, {15, 12, 13, 14}},
}

// salsa is the Salsa20/8 core.
func salsa(p *word.Program, name string, in []word.Word) []word.Word {
	x := slices.Clone(in)
	for round := range salsaRounds {
		step := func(target, a, b, rotation int) {
			x[target] = p.XorRotatedSum(fmt.Sprint(name, " round ", round, " word ", target), x[target], rotation, x[a], x[b])
		}
		for _, q := range quarters[round%2] {
			step(q[1], q[0], q[3], 7)
			step(q[2], q[1], q[0], 9)
			step(q[3], q[2], q[1], 13)
			step(q[0], q[3], q[2], 18)
		}
	}
	for i := range x {
		x[i] = p.Add(fmt.Sprint(name, " output ", i), x[i], in[i])
	}
	return x
}
