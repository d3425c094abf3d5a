package powproof

import (
	"bytes"
	"context"
	"encoding/hex"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
)

var update = flag.Bool("update", false, "rewrite the stored proof")

func generatorsFor(t testing.TB, h Hashes) *bp.Generators {
	t.Helper()
	s, err := h.Statement()
	require.NoError(t, err)
	return circuittest.Generators(t, s)
}

func hashesOf(t testing.TB, p Preimages) Hashes {
	t.Helper()
	h, err := p.Hashes()
	require.NoError(t, err)
	return h
}

func decodeHex(t *testing.T, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(text)
	require.NoError(t, err)
	return data
}

func TestScryptVectorsProveAtFullSize(t *testing.T) {
	slow.Test(t)
	vectors := shareddata.Fields(t, "scrypt-vectors.txt")
	vectors = slow.LongSize(vectors[:1], vectors)
	var p Preimages
	var h Hashes
	for _, vector := range vectors {
		p.Scrypt = append(p.Scrypt, [80]byte(decodeHex(t, vector[0])))
		h.Scrypt = append(h.Scrypt, [32]byte(decodeHex(t, vector[1])))
	}
	g := generatorsFor(t, h)
	proof, err := ProveHashes(t.Context(), g, p, nil)
	require.NoError(t, err)
	require.NoError(t, VerifyHashes(g, h, proof))

	for i := range h.Scrypt {
		changed := Hashes{Scrypt: slices.Clone(h.Scrypt)}
		changed.Scrypt[i][i*13%32] ^= 1 << (i % 8)
		require.ErrorIs(t, VerifyHashes(g, changed, proof), bp.ErrFalse, "vector %d", i)
	}
}

// The stored proof pins the circuit as well as the format.
func TestTheStoredProofHoldsForItsHashesAlone(t *testing.T) {
	const path = "testdata/hashes-v1.proof"
	p := Preimages{Scrypt: [][80]byte{{1}}, SHA256: [][]byte{[]byte("abc"), nil}}
	h := hashesOf(t, p)
	g := generatorsFor(t, h)
	if *update {
		proof, err := ProveHashes(t.Context(), g, p, nil)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, proof, 0o600))
	}
	proof, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, VerifyHashes(g, h, proof))
	require.ErrorIs(t, VerifyHashes(g, h, proof[1:]), bp.ErrMalformed)

	for name, change := range map[string]func(*Hashes){
		"scrypt output": func(h *Hashes) { h.Scrypt[0][31] ^= 0x80 },
		"digest":        func(h *Hashes) { h.SHA256[1].Digest[0] ^= 1 },
		"length":        func(h *Hashes) { h.SHA256[0].Length++ },
		"order":         func(h *Hashes) { slices.Reverse(h.SHA256) },
		"one dropped":   func(h *Hashes) { h.SHA256 = h.SHA256[:1] },
	} {
		changed := hashesOf(t, p)
		change(&changed)
		require.ErrorIs(t, VerifyHashes(g, changed, proof), bp.ErrFalse, name)
	}
}

func TestSHA256ProvesAtEveryPaddingBoundary(t *testing.T) {
	var p Preimages
	for _, length := range []int{0, 1, 54, 55, 56, 63, 64, 65, 119, 120, 128, 1000} {
		p.SHA256 = append(p.SHA256, bytes.Repeat([]byte{0xff, 0x80, byte(length)}, length)[:length])
	}
	h := hashesOf(t, p)
	g := generatorsFor(t, h)
	var done float64
	proof, err := ProveHashes(t.Context(), g, p, func(fraction float64) { done = fraction })
	require.NoError(t, err)
	require.Equal(t, 1.0, done)
	require.NoError(t, VerifyHashes(g, h, proof))
}

func TestCancelledProvingReturnsTheCause(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := ProveHashes(ctx, nil, Preimages{Scrypt: make([][80]byte, 4)}, nil)
	require.ErrorIs(t, err, context.Canceled)
}

func TestHashesBeyondTheLimitsAreRefusedWithTheirCause(t *testing.T) {
	for cause, h := range map[string]Hashes{
		"no hash":                    {},
		"129 scrypt hashes":          {Scrypt: make([][32]byte, MaxScryptHashes+1)},
		"message 0 has length -1":    {SHA256: []SHA256Hash{{Length: -1}}},
		"message 0 passes the limit": {SHA256: []SHA256Hash{{Length: math.MaxInt}}},
		"message 1 passes the limit": {SHA256: []SHA256Hash{{Length: 64*MaxSHA256Blocks - 9}, {}}},
	} {
		err := VerifyHashes(nil, h, nil)
		require.ErrorIs(t, err, bp.ErrStatement)
		require.ErrorContains(t, err, cause)
	}
	_, err := ProveHashes(t.Context(), nil, Preimages{Scrypt: make([][80]byte, MaxScryptHashes+1)}, nil)
	require.ErrorIs(t, err, bp.ErrStatement)
	require.ErrorIs(t, VerifyHashes(nil, Hashes{SHA256: []SHA256Hash{{}}}, nil), bp.ErrGenerators)
}

func TestBothLimitsFitInOneProof(t *testing.T) {
	s, err := Hashes{Scrypt: make([][32]byte, MaxScryptHashes), SHA256: make([]SHA256Hash, MaxSHA256Blocks)}.Statement()
	require.NoError(t, err)
	_, err = s.Size()
	require.NoError(t, err)
}
