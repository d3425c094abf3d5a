// Package scryptcircuit holds the tables of scrypt (RFC 7914) as proof of work
// uses it: r = p = 1, 32 bytes of output, and 80 bytes of input that are both
// password and salt.
package scryptcircuit

import (
	"fmt"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/shacircuit"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// InputBytes is the size of an input.
const InputBytes = 80

const (
	inputWords = InputBytes / 4
	idBits     = 16
)

// A Circuit is the three tables that compute scrypt.
//
// Table has one row for each hash. It is not connected to the rest of the circuit until its owner
// adds a message built from ID, Input and Output. That message must make sure that no two active
// rows share an ID, because only the ID keeps the steps and the memory of one hash apart from those
// of another.
type Circuit struct {
	Table *bp.Table
	ID    bp.Expr
	// Input and Output are the bytes as big-endian words.
	Input  []word.Word
	Output []word.Limb

	program *word.Program
	sha     *shacircuit.Caller
	romix   *romix
	first   []word.Word // ROMix's first state
}

// New adds the tables for N = 2^logN to a circuit.
func New(b *bp.Builder, compressor *shacircuit.Compressor, logN int) *Circuit {
	p := word.NewProgram(b.Table("scrypt"))
	c := &Circuit{Table: p.Table(), program: p, sha: compressor.Caller(p), romix: newROMix(b, logN)}
	c.ID, c.Input = p.Number("hash", idBits), p.Inputs("input", inputWords)
	last := p.Inputs("last state", stateWords)

	// ROMix reads bytes as little-endian words, and SHA-256 as big-endian ones.
	mac := c.newHMAC(c.Input)
	expanded := p.Unpack("first state", mac.pbkdf2("expand", c.Input, stateWords))
	c.first = word.Map(expanded, word.Word.ReverseBytes)
	c.romix.require(c.Table, c.ID, c.first, last)
	c.Output = mac.pbkdf2("output", word.Map(last, word.Word.ReverseBytes), shacircuit.StateWords)
	return c
}

// An hmac holds the inner and outer states of HMAC-SHA256 after they have absorbed the key.
type hmac struct {
	sha          *shacircuit.Caller
	inner, outer []word.Limb
}

// newHMAC takes a password longer than a block, whose hash is then the key.
func (c *Circuit) newHMAC(password []word.Word) hmac {
	padded := word.Pack(slices.Concat(password, shacircuit.Padding(len(password)))...)
	key := c.program.Unpack("key", c.sha.Absorb("password", shacircuit.InitialState(), padded))
	key = append(key, slices.Repeat([]word.Word{word.Const(0)}, shacircuit.BlockWords-len(key))...)
	start := func(name string, pad uint32) []word.Limb {
		return c.sha.Compress(name, shacircuit.InitialState(), word.Pack(word.Map(key, word.Const(pad).Xor)...))
	}
	return hmac{c.sha, start("inner key", 0x36363636), start("outer key", 0x5c5c5c5c)}
}

// pbkdf2 derives so many words with one iteration: HMAC(salt ‖ 1) ‖ HMAC(salt ‖ 2) ‖ …
func (h hmac) pbkdf2(name string, salt []word.Word, words int) []word.Limb {
	const blockWords, stateWords = shacircuit.BlockWords, shacircuit.StateWords
	// The whole blocks of the salt are the same for every counter.
	whole := len(salt) / blockWords * blockWords
	salted := h.sha.Absorb(name+" salt", h.inner, word.Pack(salt[:whole]...))
	innerPadding := shacircuit.Padding(blockWords + len(salt) + 1)
	outerPadding := word.Pack(shacircuit.Padding(blockWords + stateWords)...)

	var derived []word.Limb
	for counter := 1; counter <= words/stateWords; counter++ {
		part := fmt.Sprint(name, " ", counter)
		rest := slices.Concat(salt[whole:], []word.Word{word.Const(uint32(counter))}, innerPadding)
		inner := h.sha.Absorb(part+" inner", salted, word.Pack(rest...))
		derived = append(derived, h.sha.Absorb(part+" outer", h.outer, slices.Concat(inner, outerPadding))...)
	}
	return derived
}

// Rows returns the rows that so many hashes take in the three tables.
func (c *Circuit) Rows(hashes int) map[*bp.Table]int {
	return map[*bp.Table]int{
		c.Table:                       hashes,
		c.romix.write.program.Table(): hashes * c.romix.n(),
		c.romix.read.program.Table():  hashes * c.romix.n(),
	}
}

// Compressions returns the rows that one hash takes in the compressor's table.
func (c *Circuit) Compressions() int { return c.sha.Calls() }

// Fill writes the hash with this ID, which counts from 0. The compressions of
// all hashes follow each other from row firstCompression on. Different hashes
// may be filled concurrently.
func (c *Circuit) Fill(w *bp.Witness, firstCompression, id int, input [InputBytes]byte) {
	c.fillEnds(w, firstCompression, id, input, c.romix.fill(w, id, c.firstState(input)))
}

func (c *Circuit) firstState(input [InputBytes]byte) []uint32 {
	// The first state depends on neither the ID nor the last state.
	return c.program.Eval([]uint32{0}, word.BigEndian(input[:]), make([]uint32, stateWords)).Of(c.first)
}

// fillEnds writes all that comes before and after ROMix.
func (c *Circuit) fillEnds(w *bp.Witness, firstCompression, id int, input [InputBytes]byte, last []uint32) word.Values {
	v := c.program.Fill(w, id, []uint32{uint32(id)}, word.BigEndian(input[:]), last)
	c.sha.Fill(w, firstCompression+id*c.Compressions(), v)
	return v
}
