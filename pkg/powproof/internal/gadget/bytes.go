package gadget

import (
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/word"
)

// LimbBytes is the number of bytes in a limb.
const LimbBytes = 4 * word.LimbWords

// Bytes is a string of values that are each known to be below 256.
type Bytes []bp.Expr

// LittleEndian returns the bytes of a number, lowest first. A string of bytes
// is stored in this order too.
func LittleEndian(bits bp.Bits) Bytes {
	bytes := make(Bytes, bits.Len()/8)
	for i := range bytes {
		bytes[i] = bits.Slice(8*i, 8*i+8).Value()
	}
	return bytes
}

// BigEndian returns the bytes of a number, highest first.
func BigEndian(bits bp.Bits) Bytes {
	bytes := LittleEndian(bits)
	slices.Reverse(bytes)
	return bytes
}

// Constant returns constant bytes.
func Constant(data ...byte) Bytes {
	return word.Map(data, func(b byte) bp.Expr { return bp.Int(int64(b)) })
}

// Value returns the number that the bytes encode, highest first.
func (b Bytes) Value() bp.Expr {
	digits := slices.Clone(b)
	slices.Reverse(digits)
	return bp.Pack(8, digits...)
}

// Limbs packs a multiple of 16 bytes as SHA-256 takes them: a limb is four
// big-endian words, lowest first.
func (b Bytes) Limbs() []bp.Expr {
	return word.Map(slices.Collect(slices.Chunk(b, LimbBytes)), func(limb Bytes) bp.Expr {
		return bp.Pack(word.Size, word.Map(slices.Collect(slices.Chunk(limb, 4)), Bytes.Value)...)
	})
}

// Elements returns the values that [Bytes.Limbs] has for these bytes.
func Elements(data []byte) []fr.Element { return word.Elements(word.BigEndian(data)) }

// Values returns the content of columns.
func Values(columns []bp.Column) []bp.Expr { return word.Map(columns, bp.Column.Value) }

// AssertLimbsIf requires that two lists are equal wherever the flag is 1.
func (t *Table) AssertLimbsIf(name string, flag bp.Expr, left, right []bp.Expr) {
	for i := range left {
		t.AssertIf(name, flag, left[i], right[i])
	}
}

// Unpack returns the string of bytes that limbs hold.
func (t *Table) Unpack(name string, limbs []bp.Expr) bp.Bits {
	bits := t.Hint(name, 8*LimbBytes*len(limbs), func(r Row) *big.Int {
		data := r.Bytes(limbs)
		slices.Reverse(data)
		return new(big.Int).SetBytes(data)
	})
	t.AssertLimbsIf(name, bp.Int(1), LittleEndian(bits).Limbs(), limbs)
	return bits
}

// Bytes returns the bytes that limbs hold.
func (r Row) Bytes(limbs []bp.Expr) []byte {
	var data []byte
	for _, limb := range limbs {
		value := r.Eval(limb)
		encoded := value.Bytes()
		for i := range word.LimbWords {
			data = binary.BigEndian.AppendUint32(data, binary.BigEndian.Uint32(encoded[fr.Bytes-4*(i+1):]))
		}
	}
	return data
}

// SetBytes stores a string of bytes.
func (r Row) SetBytes(bits bp.Bits, data []byte) {
	for i, b := range data {
		r.SetBits(bits.Slice(8*i, 8*i+8), uint64(b))
	}
}

// SetLimbs stores a string of bytes as limbs.
func (r Row) SetLimbs(columns []bp.Column, data []byte) {
	for i, limb := range Elements(data) {
		r.Set(columns[i], limb)
	}
}
