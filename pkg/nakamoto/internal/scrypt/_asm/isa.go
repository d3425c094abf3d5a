package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is all that differs between the instruction sets. A vector has one
// 16-byte part for each hash that it holds.
type isa struct {
	name   string
	parts  int
	vector func() reg.VecVirtual
	move   func(...Op)
	xor    func(...Op)
	// xorRotated sets to ^= x <<< bits, and may spoil x.
	xorRotated func(x, to Op, bits uint8)
	// gather fills each part of a vector from its own address, and scatter is the reverse.
	gather  func(from []Mem, to reg.VecVirtual)
	scatter func(from reg.VecVirtual, to []Mem)
}

var avx2 = isa{
	name:   "AVX2",
	parts:  2,
	vector: YMM,
	move:   func(ops ...Op) { VMOVDQU(ops[0], ops[1]) },
	xor:    func(ops ...Op) { VPXOR(ops[0], ops[1], ops[2]) },
	xorRotated: func(x, to Op, bits uint8) {
		high := YMM()
		VPSLLD(U8(bits), x, high)
		VPSRLD(U8(32-bits), x, x)
		VPXOR(high, to, to)
		VPXOR(x, to, to)
	},
	gather: func(from []Mem, to reg.VecVirtual) {
		VBROADCASTI128(from[0], to)
		VINSERTI128(U8(1), from[1], to, to)
	},
	scatter: func(from reg.VecVirtual, to []Mem) {
		VMOVDQU(from.AsX(), to[0])
		VEXTRACTI128(U8(1), from, to[1])
	},
}

var avx512 = isa{
	name:   "AVX512",
	parts:  4,
	vector: ZMM,
	move:   VMOVDQU32,
	xor:    VPXORD,
	xorRotated: func(x, to Op, bits uint8) {
		VPROLD(U8(bits), x, x)
		VPXORD(x, to, to)
	},
	gather: func(from []Mem, to reg.VecVirtual) {
		VBROADCASTI32X4(from[0], to)
		for part := 1; part < len(from); part++ {
			VINSERTI32X4(U8(part), from[part], to, to)
		}
	},
	scatter: func(from reg.VecVirtual, to []Mem) {
		for part := range to {
			VEXTRACTI32X4(U8(part), from, to[part])
		}
	},
}
