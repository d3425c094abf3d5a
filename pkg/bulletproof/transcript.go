package bulletproof

import (
	"crypto/sha512"
	"encoding/binary"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
)

// A transcript derives the verifier's challenges from all that was said before
// them (Fiat-Shamir). Its methods are the steps of the protocol, in order: each
// takes what the prover sends and returns what the verifier answers. Prover and
// verifier call the same methods, and no other file draws a challenge.
type transcript struct {
	state [sha512.Size]byte
}

func newTranscript(s *Statement, l *layout) *transcript {
	t := new(transcript)
	t.absorb("protocol", []byte("wowbridge bulletproof"))
	t.absorb("version", appendInts(nil, formatVersion))
	t.absorb("circuit", s.Circuit.digest[:])
	t.absorb("context", s.Context)
	t.absorb("size", appendInts(nil, l.Columns, l.Lines))
	for _, table := range s.Circuit.tables {
		t.absorb("rows", appendInts(nil, s.Rows[table]))
	}
	for _, m := range s.Messages {
		t.absorb("message", appendScalars(appendInts(appendInts(nil, m.Channel.index), m.Count), m.Fields...))
	}
	return t
}

// busChallenges turn a message into the denominator of its quotient: the powers of compress merge
// its fields into one value, which is subtracted from pole.
type busChallenges struct {
	compress, pole fr.Element // β and γ
}

func (t *transcript) commitWitness(commitments []bls.GT) busChallenges {
	t.absorbElements("witness", bandElements(commitments)...)
	return busChallenges{t.scalar("compress"), t.scalar("pole")}
}

// mixChallenges merge the two commitments, and all constraints of all rows.
type mixChallenges struct {
	commitments, constraints, slabs, bus fr.Element   // μ, α, σ and κ
	lines                                []fr.Element // τ
}

func (t *transcript) commitQuotients(commitments []bls.GT, lineRounds int) mixChallenges {
	t.absorbElements("quotients", bandElements(commitments)...)
	mix := mixChallenges{
		commitments: t.scalar("mix commitments"),
		constraints: t.scalar("mix constraints"),
		slabs:       t.scalar("mix slabs"),
		bus:         t.scalar("mix bus"),
	}
	for range lineRounds {
		mix.lines = append(mix.lines, t.scalar("mix lines"))
	}
	return mix
}

func (t *transcript) zeroCheckRound(round *[3]fr.Element) fr.Element {
	t.absorbElements("zero-check", &round[0], &round[1], &round[2])
	return t.scalar("line point")
}

func (t *transcript) columnCheckRound(round *[2]fr.Element) fr.Element {
	t.absorbElements("column check", &round[0], &round[1])
	return t.scalar("column point")
}

func (t *transcript) evaluations(factors *[2]fr.Element) fr.Element {
	t.absorbElements("evaluations", &factors[0], &factors[1])
	return t.scalar("mix evaluations")
}

func (t *transcript) combinedLine(commitment *bls.G1Affine) fr.Element {
	t.absorbElements("combined line", commitment)
	return t.scalar("product scale")
}

func (t *transcript) halvingRound(round *halvingRound) fr.Element {
	t.absorbElements("halving", round.elements()...)
	return t.shortScalar("fold lines")
}

func (t *transcript) lastLine(line *bls.G1Affine, generator *bls.G2Affine) {
	t.absorbElements("last line", line, generator)
}

func (t *transcript) productRound(round *[2]bls.G1Affine) fr.Element {
	t.absorbElements("inner product", &round[0], &round[1])
	return t.shortScalar("fold columns")
}

func (t *transcript) lastValue(value *fr.Element) {
	t.absorbElements("last value", value)
}

// batchWeights returns a weight for each finished transcript. Every weight
// depends on all the statements and all the proofs.
func batchWeights(transcripts []*transcript) []fr.Element {
	batch := new(transcript)
	batch.absorb("protocol", []byte("wowbridge bulletproof batch"))
	for _, t := range transcripts {
		batch.absorb("transcript", t.state[:])
	}
	weights := make([]fr.Element, len(transcripts))
	for i := range weights {
		weights[i] = batch.scalar("weight")
	}
	return weights
}

func (t *transcript) absorbElements(label string, elements ...element) {
	t.absorb(label, appendElements(nil, elements))
}

func (t *transcript) absorb(label string, data []byte) {
	input := append(appendInts(t.state[:], len(label), len(data)), label...)
	t.state = sha512.Sum512(append(input, data...))
}

// scalar draws a challenge. It reduces 512 bits modulo the field, which leaves a bias below 2^-256.
func (t *transcript) scalar(label string) fr.Element {
	t.absorb("challenge", []byte(label))
	return *new(fr.Element).SetBytes(t.state[:])
}

// shortScalar draws one of 2^128 scalars by which points are multiplied faster. See [curve.Short].
func (t *transcript) shortScalar(label string) fr.Element {
	t.absorb("challenge", []byte(label))
	return curve.Short(binary.BigEndian.Uint64(t.state[:]), binary.BigEndian.Uint64(t.state[8:]))
}
