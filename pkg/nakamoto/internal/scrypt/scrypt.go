// Package scrypt computes Dogecoin's proof-of-work hash: scrypt (RFC 7914) with
// N = 1024 and r = p = 1, of an 80-byte header that is both password and salt.
//
// It hashes many headers at once in vector registers where the processor allows.
// Every path gives the same hashes, and must show so on known answers before it
// is used. Memory access depends on the input, which must not be a secret.
package scrypt

import "sync"

//go:generate go run -C _asm . -out ../romix_amd64.s -stubs ../romix_amd64.go -pkg scrypt

const (
	// InputSize is the length of a header.
	InputSize = 80
	// Size is the length of a hash.
	Size = 32
)

// Sum returns the hash of one input. [SumAll] is several times faster for many.
func Sum(input *[InputSize]byte) [Size]byte {
	var hash [1][Size]byte
	SumAll(hash[:], [][InputSize]byte{*input})
	return hash[0]
}

// SumAll writes the hash of each input to the same place in hashes, which must be
// as long. It runs on the caller's goroutine and is safe for concurrent use.
func SumAll(hashes [][Size]byte, inputs [][InputSize]byte) { chosen().sumAll(hashes, inputs) }

// BatchSize returns the fewest inputs that [SumAll] hashes at its full speed.
func BatchSize() int { return chosen().lanes }

// A block is the 128 bytes that ROMix works on, as little-endian words.
type block [blockWords]uint32

const (
	blockWords = 32
	steps      = 1024 // N
	// maxBatch is the largest batch of any path.
	maxBatch = 32
)

// A path is one way to run ROMix.
type path struct {
	name string
	// lanes is the most hashes that roMix takes.
	lanes int
	// roMix replaces each of the first count blocks of w by its ROMix.
	roMix func(w *workspace, count int)
}

// A workspace is all the memory that a batch needs.
type workspace struct {
	blocks [maxBatch]block
	keys   [maxBatch]key
	memory []block
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// reserve returns so many blocks, with any content. Go starts an allocation this
// large on a page, so no vector straddles two cache lines.
func (w *workspace) reserve(blocks int) []block {
	if len(w.memory) < blocks {
		w.memory = make([]block, blocks)
	}
	return w.memory[:blocks]
}

func (p *path) sumAll(hashes [][Size]byte, inputs [][InputSize]byte) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for len(inputs) > 0 {
		count := min(len(inputs), p.lanes)
		for i := range count {
			w.keys[i] = newKey(&inputs[i])
			w.keys[i].expand(&w.blocks[i], &inputs[i])
		}
		p.roMix(w, count)
		for i := range count {
			hashes[i] = w.keys[i].condense(&w.blocks[i])
		}
		hashes, inputs = hashes[count:], inputs[count:]
	}
}
