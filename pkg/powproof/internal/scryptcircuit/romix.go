package scryptcircuit

import (
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

const stateLimbs = stateWords / word.LimbWords

// romix is the two loops of scryptROMix, with one BlockMix in each row.
type romix struct {
	logN int
	// chain carries (hash, step, state before that step), for steps 0 to 2N.
	// memory carries (hash, cell, content).
	chain, memory *bp.Channel
	write, read   loop
	// reads counts how often the cell of a row of write is read.
	reads bp.Bits
}

// A loop is one of ROMix's two loops: a table in which each row advances the state by one step.
type loop struct {
	program *word.Program
	next    []word.Word
}

func newROMix(b *bp.Builder, logN int) *romix {
	r := &romix{logN: logN, chain: b.Channel("romix chain", 2+stateLimbs), memory: b.Channel("romix memory", 2+stateLimbs)}
	r.buildWrite(word.NewProgram(b.Table("romix write")))
	r.buildRead(word.NewProgram(b.Table("romix read")))
	return r
}

func (r *romix) n() int { return 1 << r.logN }

// buildWrite is the first loop: V[i] = X; X = BlockMix(X).
func (r *romix) buildWrite(p *word.Program) {
	id, i, x := p.Number("hash", idBits), p.Number("i", r.logN), p.Inputs("x", stateWords)
	r.reads = p.Table().Bits("reads", r.logN+1)
	p.Table().Send(r.memory, r.reads.Value(), message(id, i, x)...)

	r.write = loop{p, blockMix(p, x[:salsaWords], x[salsaWords:])}
	r.link(p.Table(), id, i, x, r.write.next)
}

// buildRead is the second loop: j = Integerify(X) mod N; X = BlockMix(X ^ V[j]).
func (r *romix) buildRead(p *word.Program) {
	id, i, x := p.Number("hash", idBits), p.Number("i", r.logN), p.Inputs("x", stateWords)
	v := p.Inputs("v", stateWords)
	p.Table().Receive(r.memory, bp.Int(1), message(id, x[salsaWords].Low(r.logN), v)...)

	first := make([]word.Word, salsaWords)
	for k := range first {
		first[k] = x[k].Xor(v[k])
	}
	r.read = loop{p, blockMix(p, first, xor(p, "x^v", x[salsaWords:], v[salsaWords:]))}
	r.link(p.Table(), id, i.Add(bp.Int(int64(r.n()))), x, r.read.next)
}

// link makes a row one step of the chain.
func (r *romix) link(t *bp.Table, id, step bp.Expr, before, after []word.Word) {
	t.Receive(r.chain, bp.Int(1), message(id, step, before)...)
	t.Send(r.chain, bp.Int(1), message(id, step.Add(bp.Int(1)), after)...)
}

// require makes every row of t claim that ROMix takes first to last.
func (r *romix) require(t *bp.Table, id bp.Expr, first, last []word.Word) {
	t.Send(r.chain, bp.Int(1), message(id, bp.Int(0), first)...)
	t.Receive(r.chain, bp.Int(1), message(id, bp.Int(int64(2*r.n())), last)...)
}

func message(id, number bp.Expr, state []word.Word) []bp.Expr {
	return word.Fields([]bp.Expr{id, number}, word.Pack(state...))
}

// fill writes the rows of one hash and returns its last state.
func (r *romix) fill(w *bp.Witness, id int, x []uint32) []uint32 {
	memory, reads := make([][]uint32, r.n()), make([]uint64, r.n())
	for i := range memory {
		memory[i] = x
		x = r.step(w, r.write, id, i, x)
	}
	for i := range memory {
		j := r.cell(x)
		reads[j]++
		x = r.step(w, r.read, id, i, x, memory[j])
	}
	for i, count := range reads {
		r.row(w, r.write, id, i).SetBits(r.reads, count)
	}
	return x
}

// cell returns the cell that a state reads.
func (r *romix) cell(x []uint32) int { return int(x[salsaWords] % uint32(r.n())) }

// step fills the row for step i of a loop, and returns the next state.
func (r *romix) step(w *bp.Witness, l loop, id, i int, states ...[]uint32) []uint32 {
	inputs := append([][]uint32{{uint32(id)}, {uint32(i)}}, states...)
	return l.program.Fill(w, id*r.n()+i, inputs...).Of(l.next)
}

func (r *romix) row(w *bp.Witness, l loop, id, i int) bp.Row {
	return w.Row(l.program.Table(), id*r.n()+i)
}
