package word

import (
	"encoding/binary"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// LimbWords is the number of words in a limb.
const LimbWords = 4

// A Limb is four words in one field element, lowest first. Messages carry
// limbs, and a table that only passes words on can hold them in one column.
type Limb struct {
	value bp.Expr
	eval  func(Values) []uint32
}

// Pack returns the limbs of a multiple of four words.
func Pack(words ...Word) []Limb {
	return Map(fours(words), func(four []Word) Limb {
		return Limb{bp.Pack(Size, Map(four, Word.Value)...), func(v Values) []uint32 { return v.Of(four) }}
	})
}

// Elements returns the values of the limbs that [Pack] makes of these words.
func Elements(words []uint32) []fr.Element {
	return Map(fours(words), func(four []uint32) (limb fr.Element) {
		var encoded [fr.Bytes]byte
		for i, w := range four {
			binary.BigEndian.PutUint32(encoded[fr.Bytes-4*(i+1):], w)
		}
		return *limb.SetBytes(encoded[:])
	})
}

func fours[T any](words []T) [][]T {
	if len(words)%LimbWords != 0 {
		panic("word: the words do not fill their limbs")
	}
	return slices.Collect(slices.Chunk(words, LimbWords))
}

// Fields returns the fields of a message: its labels, then the limbs.
func Fields(labels []bp.Expr, limbs ...[]Limb) []bp.Expr {
	return slices.Concat(labels, Map(slices.Concat(limbs...), func(l Limb) bp.Expr { return l.value }))
}

// OfLimbs returns the words that limbs hold.
func (v Values) OfLimbs(limbs []Limb) []uint32 {
	return slices.Concat(Map(limbs, func(l Limb) []uint32 { return l.eval(v) })...)
}

// BigEndian returns the words of a multiple of four bytes.
func BigEndian(data []byte) []uint32 {
	return Map(fours(data), binary.BigEndian.Uint32)
}
