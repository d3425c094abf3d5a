package word

import (
	"fmt"
	"math/bits"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// A Program adds columns and constraints to a table, and remembers how to fill
// the columns. Apart from inputs and hints, each column is fixed by those
// before it.
type Program struct {
	table  *bp.Table
	size   int // of Values
	inputs []extent
	steps  []func(Values)
	words  []stored[bp.Bits]
	limbs  []stored[bp.Column]
}

// An extent is a range of Values.
type extent struct{ from, to int }

// stored ties columns to the place of their content in Values.
type stored[C any] struct {
	columns C
	at      int
}

// NewProgram returns an empty program for a table.
func NewProgram(table *bp.Table) *Program { return &Program{table: table} }

// Table returns the program's table.
func (p *Program) Table() *bp.Table { return p.table }

// Eval runs the program. It takes one slice for each call that declared inputs,
// in the order of those calls, and panics if they do not fit.
func (p *Program) Eval(inputs ...[]uint32) Values {
	v := make(Values, p.size)
	for i, input := range p.inputs {
		if len(inputs) != len(p.inputs) || len(inputs[i]) != input.to-input.from {
			panic("word: wrong inputs for table " + p.table.Name())
		}
		copy(v[input.from:], inputs[i])
	}
	for _, step := range p.steps {
		step(v)
	}
	return v
}

// Fill is [Program.Eval], and also writes the program's columns in a row.
func (p *Program) Fill(w *bp.Witness, index int, inputs ...[]uint32) Values {
	row, v := w.Row(p.table, index), p.Eval(inputs...)
	for _, word := range p.words {
		row.SetBits(word.columns, uint64(v[word.at]))
	}
	for _, limb := range p.limbs {
		row.Set(limb.columns, Elements(v[limb.at:][:LimbWords])[0])
	}
	return v
}

// newWord adds a word of n columns, whose higher bits are zero.
func (p *Program) newWord(name string, n int) (w Word, at int) {
	columns := p.table.Bits(name, n)
	at = p.size
	p.size++
	p.words = append(p.words, stored[bp.Bits]{columns, at})
	bit := func(i int) bp.Expr {
		if i < n {
			return columns.At(i).Value()
		}
		return bp.Int(0)
	}
	return build(bit, func(v Values) uint32 { return v[at] }), at
}

func (p *Program) newWords(name string, n int) ([]Word, extent) {
	words, from := make([]Word, n), p.size
	for i := range words {
		words[i], _ = p.newWord(fmt.Sprint(name, " ", i), Size)
	}
	return words, extent{from, p.size}
}

func (p *Program) newLimbs(name string, n int) ([]Limb, extent) {
	limbs, from := make([]Limb, n), p.size
	for i := range limbs {
		column, at := p.table.Field(fmt.Sprint(name, " limb ", i)), p.size
		p.size += LimbWords
		p.limbs = append(p.limbs, stored[bp.Column]{column, at})
		limbs[i] = Limb{column.Value(), func(v Values) []uint32 { return v[at:][:LimbWords] }}
	}
	return limbs, extent{from, p.size}
}

// Inputs declares n words of input.
func (p *Program) Inputs(name string, n int) []Word {
	words, place := p.newWords(name, n)
	p.inputs = append(p.inputs, place)
	return words
}

// Number declares one input below 2^width, and panics if that exceeds a word.
func (p *Program) Number(name string, width int) bp.Expr {
	if width > Size {
		panic("word: number " + name + " is wider than a word")
	}
	w, at := p.newWord(name, width)
	p.inputs = append(p.inputs, extent{at, at + 1})
	return w.Value()
}

// InputLimbs declares n limbs of input. Nothing constrains them, not even to 128 bits, until a
// message equates them with limbs that are constrained.
func (p *Program) InputLimbs(name string, n int) []Limb {
	limbs, place := p.newLimbs(name, n)
	p.inputs = append(p.inputs, place)
	return limbs
}

// HintLimbs adds n limbs that a function computes from earlier values. Like those of
// [Program.InputLimbs], they are not constrained.
func (p *Program) HintLimbs(name string, n int, compute func(Values) []uint32) []Limb {
	limbs, place := p.newLimbs(name, n)
	p.steps = append(p.steps, func(v Values) { copy(v[place.from:place.to], compute(v)) })
	return limbs
}

// StoreLimbs returns a copy of limbs, of degree 1.
func (p *Program) StoreLimbs(name string, limbs []Limb) []Limb {
	copies := p.HintLimbs(name, len(limbs), func(v Values) []uint32 { return v.OfLimbs(limbs) })
	p.assertEqual(name, copies, limbs)
	return copies
}

// Unpack returns the words of limbs.
func (p *Program) Unpack(name string, limbs []Limb) []Word {
	words, place := p.newWords(name, LimbWords*len(limbs))
	p.steps = append(p.steps, func(v Values) { copy(v[place.from:place.to], v.OfLimbs(limbs)) })
	p.assertEqual(name, Pack(words...), limbs)
	return words
}

func (p *Program) assertEqual(name string, a, b []Limb) {
	for i := range a {
		p.table.Assert(fmt.Sprint(name, " limb ", i), a[i].value, b[i].value)
	}
}

// Xor returns a ^ b with degree 1, where a may have degree 2.
func (p *Program) Xor(name string, a, b Word) Word {
	out, at := p.newWord(name, Size)
	x, y := a.eval, b.eval
	p.steps = append(p.steps, func(v Values) { v[at] = x(v) ^ y(v) })
	// Two numbers made of bits are equal only if all their bits are.
	p.table.Assert(name, a.Value(), out.Xor(b).Value())
	return out
}

// Add returns the sum of the words modulo 2^32, with degree 1.
func (p *Program) Add(name string, words ...Word) Word {
	return p.XorRotatedSum(name, Const(0), 0, words...)
}

// XorRotatedSum returns base ^ (the sum of the words, rotated left by n), with
// degree 1. The sum needs no columns, as the result and base give it back.
func (p *Program) XorRotatedSum(name string, base Word, n int, words ...Word) Word {
	out, at := p.newWord(name, Size)
	carry, carryAt := p.newWord(name+" carry", bits.Len(uint(len(words)-1)))
	mask, addends := base.eval, Map(words, func(w Word) func(Values) uint32 { return w.eval })
	p.steps = append(p.steps, func(v Values) {
		var sum uint64
		for _, addend := range addends {
			sum += uint64(addend(v))
		}
		v[at], v[carryAt] = mask(v)^bits.RotateLeft32(uint32(sum), n), uint32(sum>>Size)
	})
	sum := out.Xor(base).RotateRight(n)
	p.table.Assert(name, bp.Sum(Map(words, Word.Value)...), bp.Pack(Size, sum.Value(), carry.Value()))
	return out
}
