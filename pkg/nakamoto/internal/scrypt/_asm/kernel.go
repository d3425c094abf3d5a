package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	steps     = 1024 // scrypt's N
	blockSize = 128
	rowSize   = 16
	rows      = blockSize / rowSize
	half      = rows / 2
	cacheLine = 64
)

// A kernel is ROMix (RFC 7914, section 5) for several groups of hashes.
//
// A row is one diagonal of Salsa20's matrix, so a round is four steps on whole
// rows. A chain is the rows of the hashes that share vectors. Each step waits for
// the one before, so a group weaves several chains to keep the vector units busy.
// Groups take turns, so that one computes while the next blocks of the others
// come from the outer caches.
//
// The state is vectors in the order group, chain, row. The scratchpad is whole
// blocks in the order step, group, chain, part: a read then touches two cache
// lines, and needs no gather and no transposition.
type kernel struct {
	isa
	chains int
}

// quad is the four rows of half a chain, in registers.
type quad [half]reg.VecVirtual

func (k kernel) lanes() int { return k.chains * k.parts }

func (k kernel) groupSize() int { return k.lanes() * blockSize }

// row addresses a vector in the state of a group.
func (k kernel) row(group reg.Register, chain, row int) Mem {
	return Mem{Base: group, Disp: (chain*rows + row) * k.parts * rowSize}
}

func (k kernel) emit() {
	name := fmt.Sprintf("roMix%sx%d", k.name, k.lanes())
	TEXT(name, NOSPLIT, "func(state, scratchpad *uint32, groups int)")
	Doc(fmt.Sprintf("%s runs ROMix on groups of %d hashes.", name, k.lanes()))
	Pragma("noescape")

	first, end := Load(Param("state"), GP64()), GP64()
	scratchpad := Load(Param("scratchpad"), GP64())
	stride := Load(Param("groups"), GP64()) // from one step's blocks to the next
	IMUL3Q(U32(k.groupSize()), stride, stride)
	LEAQ(Mem{Base: first, Index: stride, Scale: 1}, end)

	// eachTurn emits the loops over steps and groups. blocks starts a step at the
	// scratchpad's start, or runs on through it.
	blocks := GP64()
	eachTurn := func(label string, startStep func(), turn func(group reg.Register)) {
		left, group := GP32(), GP64()
		MOVL(U32(steps), left)
		Label(label + "Step")
		MOVQ(first, group)
		startStep()
		Label(label + "Group")
		turn(group)
		ADDQ(U32(k.groupSize()), group)
		ADDQ(U32(k.groupSize()), blocks)
		CMPQ(group, end)
		JB(LabelRef(label + "Group"))
		DECL(left)
		JNZ(LabelRef(label + "Step"))
	}

	MOVQ(scratchpad, blocks)
	eachTurn("write", func() {}, func(group reg.Register) {
		k.blockMix("write", group, k.write(group, blocks))
	})
	eachTurn("read", func() { MOVQ(scratchpad, blocks) }, func(group reg.Register) {
		k.blockMix("read", group, k.read(group, blocks, stride))
		k.prefetch(group, blocks, stride)
	})
	VZEROUPPER()
	RET()
}

// write saves the state in the scratchpad, and returns the XOR of its halves.
func (k kernel) write(group, blocks reg.Register) []quad {
	Comment("V[i] = X")
	return k.foldHalves(func(chain int) func(int) reg.VecVirtual {
		saved := make([]Mem, k.parts)
		for part := range saved {
			saved[part] = Mem{Base: blocks, Disp: (chain*k.parts + part) * blockSize}
		}
		return func(row int) reg.VecVirtual {
			v := k.vector()
			k.move(k.row(group, chain, row), v)
			k.scatter(v, rowOf(saved, row))
			return v
		}
	})
}

// read XORs the state with the blocks that it selects, and returns the XOR of its
// halves. It stores only the second half, as BlockMix reads no more.
func (k kernel) read(group, blocks, stride reg.Register) []quad {
	Comment("X ^= V[Integerify(X)]")
	return k.foldHalves(func(chain int) func(int) reg.VecVirtual {
		selected := make([]Mem, k.parts)
		for part := range selected {
			selected[part] = k.selected(group, blocks, stride, chain, part)
		}
		return func(row int) reg.VecVirtual {
			v := k.vector()
			k.gather(rowOf(selected, row), v)
			k.xor(k.row(group, chain, row), v, v)
			if row >= half {
				k.move(v, k.row(group, chain, row))
			}
			return v
		}
	})
}

func rowOf(blocks []Mem, row int) []Mem {
	parts := make([]Mem, len(blocks))
	for i, block := range blocks {
		parts[i] = block.Offset(row * rowSize)
	}
	return parts
}

// foldHalves XORs the two halves of each chain, whose rows come from a loader.
func (k kernel) foldHalves(loader func(chain int) func(row int) reg.VecVirtual) []quad {
	x := make([]quad, k.chains)
	for chain := range x {
		load := loader(chain)
		for row := range half {
			x[chain][row] = load(row)
		}
		for row, v := range x[chain] {
			k.xor(load(half+row), v, v)
		}
	}
	return x
}

// selected addresses the block that one hash reads next.
func (k kernel) selected(group, blocks, stride reg.Register, chain, part int) Mem {
	offset := GP64()
	MOVL(k.row(group, chain, half).Offset(part*rowSize), offset.As32())
	ANDL(U32(steps-1), offset.As32())
	IMULQ(stride, offset)
	return Mem{Base: blocks, Index: offset, Scale: 1, Disp: (chain*k.parts + part) * blockSize}
}

func (k kernel) prefetch(group, blocks, stride reg.Register) {
	Comment("Fetch the next blocks during the other groups' turns.")
	for lane := range k.lanes() {
		block := k.selected(group, blocks, stride, lane/k.parts, lane%k.parts)
		for line := 0; line < blockSize; line += cacheLine {
			PREFETCHT0(block.Offset(line))
		}
	}
}

// blockMix finishes BlockMix, given the XOR of the halves.
func (k kernel) blockMix(label string, group reg.Register, x []quad) {
	Comment("X = BlockMix(X)")
	k.salsa(label+"First", group, 0, x)
	k.eachRow(group, half, x, func(home Mem, v Op) { k.xor(home, v, v) })
	k.salsa(label+"Second", group, half, x)
}

func (k kernel) eachRow(group reg.Register, firstRow int, x []quad, do func(home Mem, v Op)) {
	for chain := range x {
		for row, v := range x[chain] {
			do(k.row(group, chain, firstRow+row), v)
		}
	}
}

// salsa applies Salsa20/8 to x, and also stores the result in one half of the state.
func (k kernel) salsa(label string, group reg.Register, firstRow int, x []quad) {
	k.eachRow(group, firstRow, x, func(home Mem, v Op) { k.move(v, home) })
	left := GP32()
	MOVL(U32(4), left)
	Label(label)
	k.round(x)
	k.round(x)
	DECL(left)
	JNZ(LabelRef(label))
	k.eachRow(group, firstRow, x, func(home Mem, v Op) {
		VPADDD(home, v, v)
		k.move(v, home)
	})
}

// round mixes the columns, then transposes the matrix for the next round. On
// diagonals, that turns three of them and swaps two.
func (k kernel) round(x []quad) {
	const turnBy1, turnBy2, turnBy3 = U8(0b00_11_10_01), U8(0b01_00_11_10), U8(0b10_01_00_11)
	for step, bits := range []uint8{7, 9, 13, 18} {
		for _, q := range x {
			sum := k.vector()
			VPADDD(q[step], q[(step+3)%half], sum)
			k.xorRotated(sum, q[(step+1)%half], bits)
			// Each row turns once its last reader has started.
			switch step {
			case 2:
				VPSHUFD(turnBy3, q[1], q[1])
			case 3:
				VPSHUFD(turnBy1, q[3], q[3])
				VPSHUFD(turnBy2, q[2], q[2])
			}
		}
	}
	for chain := range x {
		x[chain][1], x[chain][3] = x[chain][3], x[chain][1]
	}
}
