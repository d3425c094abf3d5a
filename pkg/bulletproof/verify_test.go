package bulletproof

import (
	"slices"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// change moves an element to another member of its group.
func change(t *testing.T, e element) {
	t.Helper()
	_, _, g1, g2 := bls.Generators()
	switch e := e.(type) {
	case *fr.Element:
		*e = poly.Add(*e, fr.One())
	case *bls.G1Affine:
		e.Add(e, &g1)
	case *bls.G2Affine:
		e.Add(e, &g2)
	case *bls.GT:
		gt, err := bls.Pair([]bls.G1Affine{g1}, []bls.G2Affine{g2})
		require.NoError(t, err)
		e.Mul(e, &gt)
	}
}

// replayed returns a verifier that has drawn every challenge, and its transcript.
func replayed(t *testing.T, c Claim) (*verifier, *transcript) {
	t.Helper()
	v, err := newVerifier(testGenerators(t), c)
	require.NoError(t, err)
	return v, v.replay()
}

func finishedTranscript(t *testing.T, c Claim) *transcript {
	t.Helper()
	_, finished := replayed(t, c)
	return finished
}

// requireFalse also requires that the transcript noticed the difference.
func requireFalse(t *testing.T, good, changed Claim, what any) {
	t.Helper()
	require.ErrorIs(t, changed.verify(t), ErrFalse, what)
	require.NotEqual(t, finishedTranscript(t, good), finishedTranscript(t, changed), what)
}

func TestChangingAnyElementOfAProofMakesItFalse(t *testing.T) {
	good := provenWalk(t, 100)
	for i := range good.decode(t).elements() {
		p := good.decode(t)
		change(t, p.elements()[i])
		requireFalse(t, good, Claim{good.Statement, p.encode()}, i)
	}
}

func TestChangingAnyElementOfAStatementMakesItFalse(t *testing.T) {
	c := newWalk()
	s, w := c.assign(t, 100)
	good := Claim{s, prove(t, s, w)}
	requireBound := func(changed *Statement, name string) {
		claim := Claim{changed, good.Proof}
		requireFalse(t, good, claim, name)
		before, _ := replayed(t, good)
		after, _ := replayed(t, claim)
		require.NotEqual(t, before.bus.compress, after.bus.compress, "the first challenge ignores the %s", name)
	}
	changes := map[string]func(*Statement){
		"context":            func(s *Statement) { s.Context = append(s.Context, 0) },
		"rows of steps":      func(s *Statement) { s.Rows[c.steps]++ },
		"rows of squares":    func(s *Statement) { s.Rows[c.squares]-- },
		"message order":      func(s *Statement) { slices.Reverse(s.Messages) },
		"message dropped":    func(s *Statement) { s.Messages = s.Messages[1:] },
		"message of count 0": func(s *Statement) { s.Messages = append(s.Messages, Message{c.chain, 0, scalars(0, 0)}) },
	}
	for i, which := range []string{"first ", "last "} {
		changes[which+"channel"] = func(s *Statement) { s.Messages[i].Channel = c.lookup }
		changes[which+"count"] = func(s *Statement) { s.Messages[i].Count *= 2 }
		changes[which+"number"] = func(s *Statement) { change(t, &s.Messages[i].Fields[0]) }
		changes[which+"value"] = func(s *Statement) { change(t, &s.Messages[i].Fields[1]) }
	}
	for name, change := range changes {
		changed, _ := c.assign(t, 100)
		change(changed)
		requireBound(changed, name)
	}

	// The same witness satisfies this circuit too.
	other := newWalk()
	other.squares.constraints = append(other.squares.constraints, other.squares.constraints[0])
	other.circuit.digest = circuitDigest(other.circuit)
	s, _ = other.assign(t, 100)
	requireBound(s, "circuit")
}

func TestABatchHoldsOnlyIfEveryClaimDoes(t *testing.T) {
	slow.Test(t)
	g := testGenerators(t)
	good := []Claim{provenWalk(t, 10), provenWalk(t, 3000), provenWalk(t, 300)}
	require.NoError(t, VerifyBatch(g, good))
	require.NoError(t, VerifyBatch(g, slices.Concat(good, good)))
	require.ErrorIs(t, VerifyBatch(g, nil), ErrStatement)

	for i, claim := range good {
		p := claim.decode(t)
		for _, e := range []element{&p.witness[0], &p.lastLine, &p.lastGenerator, &p.product[0][1], &p.lastValue} {
			original := appendElements(nil, []element{e})
			change(t, e)
			batch := slices.Clone(good)
			batch[i].Proof = p.encode()
			require.ErrorIs(t, VerifyBatch(g, batch), ErrFalse)
			require.NoError(t, decodeElement(e, original))
		}
	}
}

func TestOppositeErrorsDoNotCancelInABatch(t *testing.T) {
	// No challenge follows the last value, so these two differ in nothing else.
	good := provenWalk(t, 10)
	shifted := func(deltas []fr.Element) (batch []Claim, weights []fr.Element) {
		var transcripts []*transcript
		for _, delta := range deltas {
			p := good.decode(t)
			p.lastValue.Add(&p.lastValue, &delta)
			claim := Claim{good.Statement, p.encode()}
			batch, transcripts = append(batch, claim), append(transcripts, finishedTranscript(t, claim))
		}
		return batch, batchWeights(transcripts)
	}
	equal, _ := shifted(scalars(1, -1))
	require.ErrorIs(t, VerifyBatch(testGenerators(t), equal), ErrFalse)

	// A cheat may compute the weights first, and then fit one error to the other.
	for fitted := range 2 {
		deltas := scalars(1, 1)
		_, weights := shifted(deltas)
		deltas[fitted] = poly.Neg(poly.Mul(weights[1-fitted], poly.Inverse(weights[fitted])))
		batch, changed := shifted(deltas)
		require.ErrorIs(t, VerifyBatch(testGenerators(t), batch), ErrFalse)
		require.NotEqual(t, weights[1-fitted], changed[1-fitted], "a weight ignores the other proof")
	}
}

func TestABatchIsDecodedWholeBeforeAnyClaimIsJudged(t *testing.T) {
	good := provenWalk(t, 10)
	p := good.decode(t)
	change(t, &p.witness[0])
	err := VerifyBatch(testGenerators(t), []Claim{{good.Statement, p.encode()}, {good.Statement, good.Proof[:100]}})
	require.ErrorIs(t, err, ErrMalformed)
	require.ErrorContains(t, err, "claim 1 of the batch")
}
