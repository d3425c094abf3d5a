package scrypt

import "math/bits"

// plainGo runs everywhere, one hash at a time.
var plainGo = &path{name: "go", lanes: 1, roMix: roMixGo}

// half is the matrix of Salsa20.
type half = [blockWords / 2]uint32

func roMixGo(w *workspace, _ int) {
	x, scratchpad := &w.blocks[0], (*[steps]block)(w.reserve(steps))
	first, second := (*half)(x[:]), (*half)(x[len(half{}):])
	for i := range scratchpad {
		scratchpad[i] = *x
		salsa(first, second)
		salsa(second, first)
	}
	for range steps {
		for i, word := range &scratchpad[second[0]%steps] {
			x[i] ^= word
		}
		salsa(first, second)
		salsa(second, first)
	}
}

// salsa sets x to Salsa20/8 of x ^ y.
func salsa(x, y *half) {
	x0, x1, x2, x3 := x[0]^y[0], x[1]^y[1], x[2]^y[2], x[3]^y[3]
	x4, x5, x6, x7 := x[4]^y[4], x[5]^y[5], x[6]^y[6], x[7]^y[7]
	x8, x9, x10, x11 := x[8]^y[8], x[9]^y[9], x[10]^y[10], x[11]^y[11]
	x12, x13, x14, x15 := x[12]^y[12], x[13]^y[13], x[14]^y[14], x[15]^y[15]
	x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] = x0, x1, x2, x3, x4, x5, x6, x7
	x[8], x[9], x[10], x[11], x[12], x[13], x[14], x[15] = x8, x9, x10, x11, x12, x13, x14, x15
	for range 4 {
		x0, x4, x8, x12 = quarterRound(x0, x4, x8, x12)
		x5, x9, x13, x1 = quarterRound(x5, x9, x13, x1)
		x10, x14, x2, x6 = quarterRound(x10, x14, x2, x6)
		x15, x3, x7, x11 = quarterRound(x15, x3, x7, x11)

		x0, x1, x2, x3 = quarterRound(x0, x1, x2, x3)
		x5, x6, x7, x4 = quarterRound(x5, x6, x7, x4)
		x10, x11, x8, x9 = quarterRound(x10, x11, x8, x9)
		x15, x12, x13, x14 = quarterRound(x15, x12, x13, x14)
	}
	x[0], x[1], x[2], x[3] = x[0]+x0, x[1]+x1, x[2]+x2, x[3]+x3
	x[4], x[5], x[6], x[7] = x[4]+x4, x[5]+x5, x[6]+x6, x[7]+x7
	x[8], x[9], x[10], x[11] = x[8]+x8, x[9]+x9, x[10]+x10, x[11]+x11
	x[12], x[13], x[14], x[15] = x[12]+x12, x[13]+x13, x[14]+x14, x[15]+x15
}

func quarterRound(a, b, c, d uint32) (_, _, _, _ uint32) {
	b ^= bits.RotateLeft32(a+d, 7)
	c ^= bits.RotateLeft32(b+a, 9)
	d ^= bits.RotateLeft32(c+b, 13)
	a ^= bits.RotateLeft32(d+c, 18)
	return a, b, c, d
}
