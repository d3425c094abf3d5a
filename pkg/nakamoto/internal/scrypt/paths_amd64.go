//go:build !purego

package scrypt

import "golang.org/x/sys/cpu"

// vectorPaths returns the paths that the processor and GODEBUG allow, fastest first.
func vectorPaths() []*path {
	switch {
	case !cpu.X86.HasAVX2:
		return nil
	case !cpu.X86.HasAVX512F:
		return []*path{avx2.path()}
	default:
		return []*path{avx512.path(), avx2.path()}
	}
}

// A kernel is generated ROMix. _asm/kernel.go describes its memory.
type kernel func(state, scratchpad *uint32, groups int)

// An isa is the kernels for one instruction set.
type isa struct {
	name string
	// narrow takes the hashes of one vector, and finishes them soonest.
	narrow    kernel
	perVector int
	// wide takes groups of several vectors, and does the most for its time.
	wide     kernel
	perGroup int
}

var (
	avx2   = isa{name: "avx2", narrow: roMixAVX2x2, perVector: 2, wide: roMixAVX2x6, perGroup: 6}
	avx512 = isa{name: "avx512", narrow: roMixAVX512x4, perVector: 4, wide: roMixAVX512x16, perGroup: 16}
)

// maxGroups is enough to hide the wait for the scratchpad. More only fill the cache.
const maxGroups = 2

func (s isa) path() *path {
	return &path{name: s.name, lanes: maxGroups * s.perGroup, roMix: s.roMix}
}

func (s isa) roMix(w *workspace, count int) {
	run, lanes := s.wide, s.perGroup
	if count <= s.perVector {
		run, lanes = s.narrow, s.perVector
	}
	// Spare lanes mix what the last batch left in them, which touches no other lane.
	groups := (count + lanes - 1) / lanes
	memory := w.reserve(groups * lanes * (1 + steps))
	state, scratchpad := memory[:groups*lanes], memory[groups*lanes:]
	s.eachWord(w.blocks[:count], state, func(plain, woven *uint32) { *woven = *plain })
	run(&state[0][0], &scratchpad[0][0], groups)
	s.eachWord(w.blocks[:count], state, func(plain, woven *uint32) { *plain = *woven })
}

// eachWord pairs the words of blocks with their places in a kernel's state.
func (s isa) eachWord(blocks, state []block, pair func(plain, woven *uint32)) {
	for lane := range blocks {
		part := lane % s.perVector
		chain := state[lane-part:]
		for i := range uint(blockWords) {
			row, column := i/4, i%4
			diagonal := i&16 | (4*row+5*column)%16
			place := (row*uint(s.perVector)+uint(part))*4 + column
			pair(&blocks[lane][diagonal], &chain[place/blockWords][place%blockWords])
		}
	}
}
