package powproof

import (
	"context"
	"crypto/sha256"
	"fmt"

	"golang.org/x/crypto/scrypt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// Limits of one proof. Both may be reached at once.
const (
	// MaxScryptHashes is the largest number of scrypt hashes.
	MaxScryptHashes = 128
	// MaxSHA256Blocks is the largest number of 64-byte blocks, padding included, in all the SHA-256
	// messages together.
	MaxSHA256Blocks = 1 << 15
)

// scryptLogN gives the N = 1024 of proof of work.
const scryptLogN = 10

// Hashes is the public side of a proof: the claim that the prover knows inputs
// with these hashes.
type Hashes struct {
	// Scrypt holds results of scrypt with N = 1024 and r = p = 1, for 80 bytes
	// that are both password and salt.
	Scrypt [][32]byte
	SHA256 []SHA256Hash
}

// A SHA256Hash is the digest and the length in bytes of a hidden message.
type SHA256Hash struct {
	Digest [sha256.Size]byte
	Length int
}

// Preimages is the hidden side of a proof.
type Preimages struct {
	Scrypt [][80]byte
	SHA256 [][]byte
}

// Hashes hashes the preimages.
func (p Preimages) Hashes() (Hashes, error) { return p.hashes(scryptLogN) }

func (p Preimages) hashes(logN int) (Hashes, error) {
	var h Hashes
	for i, input := range p.Scrypt {
		result, err := scrypt.Key(input[:], input[:], 1<<logN, 1, 1, 32)
		if err != nil {
			return Hashes{}, fmt.Errorf("hash scrypt input %d: %w", i, err)
		}
		h.Scrypt = append(h.Scrypt, [32]byte(result))
	}
	for _, message := range p.SHA256 {
		h.SHA256 = append(h.SHA256, SHA256Hash{sha256.Sum256(message), len(message)})
	}
	return h, nil
}

// Statement returns the claim in the terms of the proof system. Use it to learn
// which generators the claim needs, and to verify proofs in a batch. An error
// wraps [bp.ErrStatement].
func (h Hashes) Statement() (*bp.Statement, error) { return fullCircuit().statement(h) }

// ProveHashes returns a proof of p.Hashes(). It reports progress and can be
// cancelled like [bp.Prove].
func ProveHashes(ctx context.Context, g *bp.Generators, p Preimages, progress func(done float64)) ([]byte, error) {
	s, w, err := fullCircuit().assign(ctx, p)
	if err != nil {
		return nil, err
	}
	return bp.Prove(ctx, g, s, w, progress)
}

// VerifyHashes returns nil if the proof proves the hashes. Its errors are those
// of [bp.Verify].
func VerifyHashes(g *bp.Generators, h Hashes, proof []byte) error {
	s, err := h.Statement()
	if err != nil {
		return err
	}
	return bp.Verify(g, s, proof)
}
