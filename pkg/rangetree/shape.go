// Package rangetree is a Merkle tree whose leaves sit at absolute positions, such as block heights.
//
// A range splits where the binary forms of its two ends first differ. So an aligned run of 2^k
// leaves has the same hash in every tree that contains it, and trees over overlapping ranges share
// their nodes. The range and the position fix the shape of a proof, so a leaf proves at one
// position only.
package rangetree

import (
	"crypto/sha256"
	"errors"
	"math/bits"
)

// ErrProof marks a proof or a list of nodes that does not fit its range or its root.
var ErrProof = errors.New("invalid range proof")

// Hash is the hash of a leaf, a node or a whole tree.
type Hash = [sha256.Size]byte

// Range is the positions from First to Last, both included.
type Range struct{ First, Last uint32 }

// Len returns the number of positions, which is zero if Last is before First.
func (r Range) Len() uint64 {
	if r.Last < r.First {
		return 0
	}
	return uint64(r.Last-r.First) + 1
}

// Contains reports whether the position is in the range.
func (r Range) Contains(position uint32) bool { return r.First <= position && position <= r.Last }

// Split returns the two children of a range of more than one position.
func (r Range) Split() (left, right Range) {
	shift := r.level() - 1
	middle := r.Last >> shift << shift
	return Range{r.First, middle - 1}, Range{middle, r.Last}
}

// level returns k for the smallest aligned run of 2^k positions that holds the range.
func (r Range) level() int { return bits.Len32(r.First ^ r.Last) }

func (r Range) aligned() bool { return r.Len() == 1<<r.level() }

// Cover returns the fewest aligned ranges that tile r, in order. An aligned range is 2^k positions
// that start at a multiple of 2^k.
func (r Range) Cover() []Range {
	switch {
	case r.Len() == 0:
		return nil
	case r.aligned():
		return []Range{r}
	}
	left, right := r.Split()
	return append(left.Cover(), right.Cover()...)
}

// Leaf returns the hash of a leaf: SHA-256 of a zero byte and the data.
func Leaf(data []byte) Hash { return sha256.Sum256(append([]byte{0}, data...)) }

// parent returns SHA-256 of the range's level, which is never zero, and its children.
func (r Range) parent(left, right Hash) Hash {
	var preimage [1 + 2*sha256.Size]byte
	preimage[0] = byte(r.level())
	copy(preimage[1:], left[:])
	copy(preimage[1+sha256.Size:], right[:])
	return sha256.Sum256(preimage[:])
}
