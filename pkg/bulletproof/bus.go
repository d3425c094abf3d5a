package bulletproof

import (
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// A message with fields x₁, x₂, … that is sent m times adds the quotient
//
//	m / (γ - channel - β·x₁ - β²·x₂ - …)
//
// to the bus, which balances if all quotients sum to zero (LogUp).

// denominator returns the constant and the linear terms of the denominator of a message's quotient.
func (bus busChallenges) denominator(p interaction) (fr.Element, []term) {
	var terms []term
	power := poly.Neg(bus.compress)
	for _, field := range p.fields {
		for _, t := range field {
			terms = append(terms, term{t.a, noColumn, poly.Mul(t.weight, power)})
		}
		power = poly.Mul(power, bus.compress)
	}
	return bus.constant(p.channel), terms
}

func (bus busChallenges) constant(channel *Channel) fr.Element {
	return poly.Sub(bus.pole, fr.NewElement(uint64(channel.index)))
}

// expectedSum returns what the quotients of the witness must sum to, given the public messages. It
// returns false if the denominator of one of those is zero.
func (bus busChallenges) expectedSum(messages []Message) (fr.Element, bool) {
	counts, denominators := make(fr.Vector, len(messages)), make(fr.Vector, len(messages))
	for i, m := range messages {
		counts[i].SetInt64(m.Count)
		denominators[i] = poly.Sub(bus.constant(m.Channel), poly.Mul(bus.compress, poly.Eval(m.Fields, bus.compress)))
		if denominators[i].IsZero() {
			return fr.Element{}, false
		}
	}
	return poly.Neg(poly.Dot(counts, fr.BatchInvert(denominators))), true
}
