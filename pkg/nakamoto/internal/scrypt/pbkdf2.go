package scrypt

import (
	"crypto/sha256"
	"encoding/binary"
)

// A key is the password as HMAC-SHA-256 uses it: hashed, as it is longer than a
// SHA-256 block. crypto/pbkdf2 would allocate for every hash.
type key [sha256.Size]byte

func newKey(password *[InputSize]byte) key { return sha256.Sum256(password[:]) }

// expand is the first PBKDF2, from the header to a block.
func (k *key) expand(b *block, salt *[InputSize]byte) {
	const words = sha256.Size / 4
	for i := range blockWords / words {
		part := k.derive(salt[:], uint32(i+1))
		for j := range words {
			b[i*words+j] = binary.LittleEndian.Uint32(part[4*j:])
		}
	}
}

// condense is the second PBKDF2, from the mixed block to the hash.
func (k *key) condense(b *block) [Size]byte {
	var salt [4 * blockWords]byte
	for i, word := range b {
		binary.LittleEndian.PutUint32(salt[4*i:], word)
	}
	return k.derive(salt[:], 1)
}

// derive returns one numbered part of PBKDF2's output, with one iteration.
func (k *key) derive(salt []byte, number uint32) [sha256.Size]byte {
	const innerPad, outerPad = 0x3636363636363636, 0x5c5c5c5c5c5c5c5c
	var buffer [sha256.BlockSize + 4*blockWords + 4]byte
	inner := sha256.Sum256(binary.BigEndian.AppendUint32(append(k.appendPadded(buffer[:0], innerPad), salt...), number))
	return sha256.Sum256(append(k.appendPadded(buffer[:0], outerPad), inner[:]...))
}

func (k *key) appendPadded(message []byte, pad uint64) []byte {
	for i := 0; i < sha256.BlockSize; i += 8 {
		word := pad
		if i < len(k) {
			word ^= binary.LittleEndian.Uint64(k[i:])
		}
		message = binary.LittleEndian.AppendUint64(message, word)
	}
	return message
}
