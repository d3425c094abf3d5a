// Package shacircuit holds the tables of SHA-256 (FIPS 180-4). Words are
// big-endian, as in the standard.
package shacircuit

import (
	"fmt"
	"math/big"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// Sizes of the hash's state and of a block.
const (
	StateWords = 8
	BlockWords = 16
	StateLimbs = StateWords / word.LimbWords
	BlockLimbs = BlockWords / word.LimbWords
	BlockBytes = 4 * BlockWords
)

// A Compressor is the table with one compression in each row. Other tables use
// it through a [Caller].
//
// A row sends (state, block, next state). The message needs no label: it states
// a fact about a function, which is true whoever receives it.
type Compressor struct {
	program *word.Program
	channel *bp.Channel
	next    []word.Word
}

// NewCompressor adds the table to a circuit.
func NewCompressor(b *bp.Builder) *Compressor {
	p := word.NewProgram(b.Table("sha256 compression"))
	state, block := p.Inputs("state", StateWords), p.Inputs("block", BlockWords)
	c := &Compressor{p, b.Channel("sha256 compression", 2*StateLimbs+BlockLimbs), compress(p, state, block)}
	p.Table().Send(c.channel, bp.Int(1), word.Fields(nil, word.Pack(slices.Concat(state, block, c.next)...))...)
	return c
}

// Table returns the table of compressions.
func (c *Compressor) Table() *bp.Table { return c.program.Table() }

func compress(p *word.Program, state, block []word.Word) []word.Word {
	// sigma returns x rotated by r1, xor x rotated by r2, xor third.
	sigma := func(name string, x word.Word, r1, r2 int, third word.Word) word.Word {
		return p.Xor(name, x.RotateRight(r1), x.RotateRight(r2)).Xor(third)
	}
	w := slices.Clone(block)
	for t := BlockWords; t < len(roundConstants); t++ {
		name := fmt.Sprint("schedule ", t)
		s0 := sigma(name+" σ0", w[t-15], 7, 18, w[t-15].ShiftRight(3))
		s1 := sigma(name+" σ1", w[t-2], 17, 19, w[t-2].ShiftRight(10))
		w = append(w, p.Add(name, s1, w[t-7], s0, w[t-16]))
	}

	a, b, c, d, e, f, g, h := state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7]
	for t, k := range roundConstants {
		name := fmt.Sprint("round ", t)
		s1 := sigma(name+" Σ1", e, 6, 11, e.RotateRight(25))
		newE := p.Add(name+" e", d, h, s1, e.Choose(f, g), word.Const(k), w[t])

		s0 := sigma(name+" Σ0", a, 2, 13, a.RotateRight(22))
		majority := p.Xor(name+" a^b", a, b).Choose(c, b)
		// The standard's T1 is newE - d, and -d is ^d + 1.
		newA := p.Add(name+" a", newE, d.Not(), word.Const(1), s0, majority)
		a, b, c, d, e, f, g, h = newA, a, b, c, newE, e, f, g
	}

	next := []word.Word{a, b, c, d, e, f, g, h}
	for i := range next {
		next[i] = p.Add(fmt.Sprint("next ", i), state[i], next[i])
	}
	return next
}

// The standard defines its constants by the roots of the first primes.
var (
	initialState   = rootFractions(2, StateWords)
	roundConstants = rootFractions(3, 64)
)

// rootFractions returns the first 32 bits after the point of the roots of the
// first n primes.
func rootFractions(degree int64, n int) []uint32 {
	var fractions []uint32
	for prime := big.NewInt(2); len(fractions) < n; prime.Add(prime, big.NewInt(1)) {
		if !prime.ProbablyPrime(0) { // exact for small numbers
			continue
		}
		scaled := new(big.Int).Lsh(prime, uint(degree)*word.Size)
		var root int64
		for bit := int64(1) << (word.Size + 4); bit > 0; bit >>= 1 {
			if new(big.Int).Exp(big.NewInt(root|bit), big.NewInt(degree), nil).Cmp(scaled) <= 0 {
				root |= bit
			}
		}
		fractions = append(fractions, uint32(root))
	}
	return fractions
}
