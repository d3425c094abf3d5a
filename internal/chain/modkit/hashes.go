package modkit

import (
	"context"
	"crypto/sha256"
	"fmt"
)

// gasPerTreeHash pays for one node of a tree of SHA-256.
const gasPerTreeHash = 50

// ChargeHashes consumes the gas for that many nodes of a tree.
func ChargeHashes(ctx context.Context, count int, work string) {
	Charge(ctx, gasPerTreeHash*uint64(count), work)
}

// ParseHash decodes a hash as messages carry it.
func ParseHash(raw []byte) ([sha256.Size]byte, error) {
	if len(raw) != sha256.Size {
		return [sha256.Size]byte{}, fmt.Errorf("a hash has %d bytes, not %d", sha256.Size, len(raw))
	}
	return [sha256.Size]byte(raw), nil
}

// ParseHashes decodes a list of hashes that may be no longer than most.
func ParseHashes[H ~[sha256.Size]byte](raw [][]byte, most int) ([]H, error) {
	if len(raw) > most {
		return nil, fmt.Errorf("it has at most %d hashes, not %d", most, len(raw))
	}
	hashes := make([]H, len(raw))
	for i := range raw {
		hash, err := ParseHash(raw[i])
		if err != nil {
			return nil, err
		}
		hashes[i] = H(hash)
	}
	return hashes, nil
}
