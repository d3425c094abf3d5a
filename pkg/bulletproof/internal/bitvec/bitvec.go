// Package bitvec stores columns of bits, and converts between rows and columns.
package bitvec

import (
	"encoding/binary"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A Column holds the bit of row i in bit i%8 of byte i/8. It is padded with
// zeros to a multiple of [Alignment] rows.
type Column []byte

// Alignment is the unit of rows in which columns are allocated.
const Alignment = 512

// MaxDigitBits is the most columns that [Digits] reads at once.
const MaxDigitBits = 16

// Transpose returns the columns of a matrix whose rows take stride words each,
// lowest bit first.
func Transpose(span work.Span, matrix []uint64, stride int) []Column {
	rows := len(matrix) / stride
	size := work.Count(rows, Alignment) * Alignment / 8
	store := make([]byte, 64*stride*size)
	columns := make([]Column, 64*stride)
	for c := range columns {
		columns[c] = store[c*size : (c+1)*size : (c+1)*size]
	}
	// A chunk of Alignment rows fills one cache line of each column.
	span.Chunks(rows, Alignment, func(from, to int) {
		var tile [64]uint64
		for word := range stride {
			for first := from; first < to; first += 64 {
				clear(tile[:])
				for i := range min(64, to-first) {
					tile[i] = matrix[(first+i)*stride+word]
				}
				transposeSquares(tile[:])
				for i, bits := range &tile {
					binary.LittleEndian.PutUint64(columns[64*word+i][first/8:], bits)
				}
			}
		}
	})
	return columns
}

// Planes returns the columns that hold bit 0, bit 1 and so on of the values.
func Planes(values fr.Vector) []Column {
	matrix := make([]uint64, 0, fr.Limbs*len(values))
	for i := range values {
		limbs := values[i].Bits()
		matrix = append(matrix, limbs[:]...)
	}
	return Transpose(work.Span{}, matrix, fr.Limbs)[:fr.Bits]
}

// Digits sets bit k of digits[i] to row first+i of columns[k]. Both first and
// len(digits) must be multiples of 64.
func Digits(digits []uint16, columns []Column, first int) {
	var tile [MaxDigitBits]uint64
	for at := 0; at < len(digits); at += 64 {
		clear(tile[len(columns):])
		for k, column := range columns {
			tile[k] = binary.LittleEndian.Uint64(column[(first+at)/8:])
		}
		transposeSquares(tile[:])
		out := digits[at : at+64]
		for i, four := range &tile {
			out[i], out[i+16], out[i+32], out[i+48] = uint16(four), uint16(four>>16), uint16(four>>32), uint16(four>>48)
		}
	}
}

// transposeSquares reads n words as 64/n squares of n by n bits, side by side,
// and transposes each by swapping ever larger blocks across its diagonal.
func transposeSquares(words []uint64) {
	masks := [...]uint64{
		0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
		0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff,
	}
	for level, mask := range masks {
		size := 1 << level
		for block := 0; block+size < len(words); block += 2 * size {
			upper, lower := words[block:block+size], words[block+size:block+2*size]
			for i := range upper {
				swap := (upper[i]>>(size&63) ^ lower[i]) & mask
				upper[i] ^= swap << (size & 63)
				lower[i] ^= swap
			}
		}
	}
}
