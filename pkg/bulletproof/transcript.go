package bulletproof

import (
	"crypto/sha256"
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

// busChallenges turn a message into the denominator of its quotient.
type busChallenges struct {
	compress, pole fr.Element // β and γ
}

func (t *transcript) commitWitness(commitments []bls.GT) busChallenges {
	t.hear("witness", bandElements(commitments)...)
	return busChallenges{t.scalar("compress"), t.scalar("pole")}
}

// mixChallenges merge the two commitments, and all constraints of all rows.
type mixChallenges struct {
	commitments, constraints, slabs, bus fr.Element   // μ, α, σ and κ
	lines                                []fr.Element // τ
}

func (t *transcript) commitQuotients(commitments []bls.GT, lineRounds int) mixChallenges {
	t.hear("quotients", bandElements(commitments)...)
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
	t.hear("zero-check", &round[0], &round[1], &round[2])
	return t.scalar("line point")
}

func (t *transcript) columnCheckRound(round *[2]fr.Element) fr.Element {
	t.hear("column check", &round[0], &round[1])
	return t.scalar("column point")
}

func (t *transcript) evaluations(factors *[2]fr.Element) fr.Element {
	t.hear("evaluations", &factors[0], &factors[1])
	return t.scalar("mix evaluations")
}

func (t *transcript) combinedLine(commitment *bls.G1Affine) fr.Element {
	t.hear("combined line", commitment)
	return t.scalar("product scale")
}

func (t *transcript) halvingRound(round *halvingRound) fr.Element {
	t.hear("halving", round.elements()...)
	return t.short("fold lines")
}

func (t *transcript) lastLine(line *bls.G1Affine, generator *bls.G2Affine) {
	t.hear("last line", line, generator)
}

func (t *transcript) productRound(round *[2]bls.G1Affine) fr.Element {
	t.hear("inner product", &round[0], &round[1])
	return t.short("fold columns")
}

func (t *transcript) lastValue(value *fr.Element) {
	t.hear("last value", value)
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

func (t *transcript) hear(label string, elements ...element) {
	t.absorb(label, appendElements(nil, elements))
}

func (t *transcript) absorb(label string, data []byte) {
	input := append(appendInts(t.state[:], len(label), len(data)), label...)
	t.state = sha512.Sum512(append(input, data...))
}

// scalar reduces 512 bits, which leaves a bias below 2^-256.
func (t *transcript) scalar(label string) fr.Element {
	t.absorb("challenge", []byte(label))
	return *new(fr.Element).SetBytes(t.state[:])
}

// short draws one of 2^128 scalars, by which points are folded faster.
func (t *transcript) short(label string) fr.Element {
	t.absorb("challenge", []byte(label))
	return curve.Short(binary.BigEndian.Uint64(t.state[:]), binary.BigEndian.Uint64(t.state[8:]))
}

// circuitDigest hashes the columns, constraints and messages, without their
// names, in an encoding in which every list follows its length.
func circuitDigest(c *Circuit) [sha256.Size]byte {
	hash := sha256.New()
	data := appendInts([]byte("wowbridge bulletproof circuit"), len(c.channels), len(c.tables))
	// The encoding takes megabytes, so it is hashed piece by piece.
	flush := func() {
		hash.Write(data)
		data = data[:0]
	}
	for _, channel := range c.channels {
		data = appendInts(data, channel.fields)
	}
	for _, t := range c.tables {
		data = appendInts(data, len(t.columns), len(t.constraints), len(t.ports))
		for _, column := range t.columns {
			data = appendInts(data, min(column.bit, 0))
		}
		for _, constraint := range t.constraints {
			data = appendTerms(data, constraint.terms)
			flush()
		}
		for _, p := range t.ports {
			data = appendTerms(appendInts(data, p.channel.index), p.count)
			for _, field := range p.fields {
				data = appendTerms(data, field)
			}
		}
	}
	flush()
	return [sha256.Size]byte(hash.Sum(nil))
}

func appendTerms(data []byte, terms []term) []byte {
	data = appendInts(data, len(terms))
	for _, t := range terms {
		data = appendScalars(appendInts(data, t.a, t.b), t.weight)
	}
	return data
}

func appendInts[I int | int32 | int64](data []byte, values ...I) []byte {
	for _, v := range values {
		data = binary.BigEndian.AppendUint64(data, uint64(v))
	}
	return data
}

func appendScalars(data []byte, values ...fr.Element) []byte {
	for i := range values {
		encoded := values[i].Bytes()
		data = append(data, encoded[:]...)
	}
	return data
}
