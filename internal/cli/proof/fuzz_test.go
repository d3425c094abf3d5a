package proof

import (
	"bytes"
	"errors"
	"math/bits"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// The proof itself is 20 kB that the file's reader only counts, so the search gets what lies around it.
func FuzzProofFile(f *testing.F) {
	stored, err := os.ReadFile("../../../pkg/powproof/testdata/run-v1.proof")
	require.NoError(f, err)
	piece, err := powproof.ParseRunProof(stored)
	require.NoError(f, err)
	siblings := make([]rangetree.Hash, bits.TrailingZeros64(piece.Statement.Nodes[0].Len()))
	raw, err := (&file{pieces: []powproof.RunProof{piece}, first: piece.Statement.End, siblings: siblings}).encode()
	require.NoError(f, err)
	head, tail, _ := bytes.Cut(raw, piece.Proof)
	f.Add(head, tail)
	f.Add([]byte(magic), []byte{})

	f.Fuzz(func(t *testing.T, head, tail []byte) {
		raw := bytes.Join([][]byte{head, tail}, piece.Proof)
		decoded, err := decodeFile(bytes.NewBuffer(raw))
		if err != nil {
			require.True(t, errors.Is(err, bp.ErrMalformed) || errors.Is(err, bp.ErrStatement), err)
			return
		}
		again, err := decoded.encode()
		require.NoError(t, err)
		require.Equal(t, raw, again, "a file has one encoding")
		if err := decoded.checkLinks(); err != nil {
			require.ErrorIs(t, err, bp.ErrFalse)
		}
	})
}
