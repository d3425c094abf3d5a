package bulletproof

import (
	"bytes"
	"errors"
	"flag"
	"math/big"
	"os"
	"slices"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the stored proof")

const (
	storedProof = "testdata/walk-v1.proof"
	storedSteps = 100
)

func storedClaim(t testing.TB) Claim {
	t.Helper()
	s, _ := newWalk().assign(t, storedSteps)
	proof, err := os.ReadFile(storedProof)
	require.NoError(t, err)
	return Claim{s, proof}
}

func TestTheStoredProofPinsTheFormat(t *testing.T) {
	fresh := provenWalk(t, storedSteps)
	if *update {
		require.NoError(t, os.WriteFile(storedProof, fresh.Proof, 0o600))
	}
	stored := storedClaim(t)
	require.NoError(t, stored.verify(t))
	require.Equal(t, stored.Proof, fresh.Proof)

	// The length that the protocol's page gives.
	l, err := stored.Statement.layout()
	require.NoError(t, err)
	require.Len(t, stored.Proof, 292+576*l.bands()+96*l.lineRounds()+672*l.halvingRounds()+160*l.columnRounds())
}

func requireMalformed(t *testing.T, s *Statement, proof []byte, cause string) {
	t.Helper()
	err := Claim{s, proof}.verify(t)
	require.ErrorIs(t, err, ErrMalformed)
	require.NotErrorIs(t, err, ErrFalse)
	require.ErrorContains(t, err, cause)
}

func TestProofsOfTheWrongLengthOrVersionAreMalformed(t *testing.T) {
	c := storedClaim(t)
	for n := range len(c.Proof) {
		requireMalformed(t, c.Statement, c.Proof[:n], "")
	}
	requireMalformed(t, c.Statement, append(slices.Clone(c.Proof), 0), "a proof of this statement has")
	requireMalformed(t, c.Statement, slices.Concat([]byte("WBP\x02"), c.Proof[headerSize:]), "version is 2")
	requireMalformed(t, c.Statement, slices.Concat([]byte("XBP\x01"), c.Proof[headerSize:]), "does not start with")
}

// badEncodings returns encodings that must not pass for an element like e.
func badEncodings(t *testing.T, e element) [][]byte {
	t.Helper()
	good := appendElements(nil, []element{e})
	plus := func(modulus *big.Int, size int) []byte { // the same value, not reduced
		bad := slices.Clone(good)
		last := bad[len(bad)-size:]
		new(big.Int).Add(new(big.Int).SetBytes(last), modulus).FillBytes(last)
		return bad
	}
	flags := func(first byte) []byte { return append([]byte{good[0]&0x1f | first}, good[1:]...) }
	ones := bytes.Repeat([]byte{0xff}, len(good))
	// Uncompressed, infinity with a coordinate, and infinity with a sign.
	badFlags := [][]byte{flags(0), flags(0xc0), append([]byte{0xe0}, make([]byte, len(good)-1)...), ones}

	switch e.(type) {
	case *fr.Element:
		return [][]byte{plus(fr.Modulus(), fr.Bytes), ones}
	case *bls.G1Affine:
		outside := bls.GeneratePointNotInG1(fp.NewElement(5))
		require.True(t, outside.IsOnCurve())
		unreduced := fp.Modulus().Bytes()
		unreduced[0] |= 0x80
		return append(badFlags, unreduced, appendElements(nil, []element{new(bls.G1Affine).FromJacobian(&outside)}))
	case *bls.G2Affine:
		outside := bls.GeneratePointNotInG2(bls.E2{A0: fp.NewElement(5)})
		require.True(t, outside.IsOnCurve())
		return append(badFlags, plus(fp.Modulus(), fp.Bytes), appendElements(nil, []element{new(bls.G2Affine).FromJacobian(&outside)}))
	default:
		// The easy part of the final exponentiation lands in the cyclotomic
		// group, of which GT is a small subgroup.
		var z, cyclotomic bls.GT
		z.MustSetRandom()
		z.Div(new(bls.GT).Conjugate(&z), &z)
		cyclotomic.FrobeniusSquare(&z).Mul(&cyclotomic, &z)
		return [][]byte{plus(fp.Modulus(), fp.Bytes), ones, appendGT(nil, &z), appendGT(nil, &cyclotomic)}
	}
}

func TestNonCanonicalAndOffSubgroupElementsAreMalformed(t *testing.T) {
	c := storedClaim(t)
	offset := headerSize
	for _, e := range c.decode(t).elements() {
		for _, bad := range badEncodings(t, e) {
			proof := slices.Clone(c.Proof)
			copy(proof[offset:], bad)
			requireMalformed(t, c.Statement, proof, "the element at byte")
		}
		offset += encodedSize(e)
	}
}

// neutralProof is well formed, with zero for every element.
func neutralProof(t testing.TB, s *Statement) []byte {
	t.Helper()
	l, err := s.layout()
	require.NoError(t, err)
	return newProof(l).encode()
}

func TestAProofOfNeutralElementsIsFalse(t *testing.T) {
	s := storedClaim(t).Statement
	require.ErrorIs(t, Claim{s, neutralProof(t, s)}.verify(t), ErrFalse)
}

func FuzzVerify(f *testing.F) {
	stored := storedClaim(f)
	l, err := stored.Statement.layout()
	require.NoError(f, err)
	g := testGenerators(f)
	f.Add(stored.Proof)
	f.Add(neutralProof(f, stored.Statement))
	f.Add([]byte(magic))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := decodeProof(data, l)
		if err != nil {
			require.ErrorIs(t, err, ErrMalformed)
			return
		}
		require.Equal(t, data, p.encode(), "a proof has one encoding")
		err = Verify(g, stored.Statement, data)
		require.Equal(t, !bytes.Equal(data, stored.Proof), errors.Is(err, ErrFalse))
	})
}
