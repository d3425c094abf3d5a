package bulletproof

import (
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
)

// An exchange is what the prover sends, and the challenges that must wait for it.
type exchange struct {
	sent       []element
	challenges []fr.Element
}

// exchanges lists the steps of a replayed proof in the order that the argument
// for soundness needs.
func exchanges(t *testing.T, c Claim) (*proof, []exchange) {
	t.Helper()
	v, finished := replayed(t, c)
	p, mix := v.proof, v.mix
	all := []exchange{
		{bandElements(p.witness), []fr.Element{v.bus.compress, v.bus.pole}},
		{bandElements(p.quotients), append([]fr.Element{mix.commitments, mix.constraints, mix.slabs, mix.bus}, mix.lines...)},
	}
	add := func(challenge fr.Element, sent ...element) {
		all = append(all, exchange{sent, []fr.Element{challenge}})
	}
	for i, x := range v.linePoint {
		add(x, &p.zeroCheck[i][0], &p.zeroCheck[i][1], &p.zeroCheck[i][2])
	}
	for i, x := range v.columnPoint {
		add(x, &p.columnCheck[i][0], &p.columnCheck[i][1])
	}
	add(v.eta, &p.evaluations[0], &p.evaluations[1])
	add(v.productScale, &p.combinedLine)
	for i, x := range v.lineFolds {
		add(x, p.halving[i].elements()...)
	}
	all = append(all, exchange{sent: []element{&p.lastLine, &p.lastGenerator}})
	for i, x := range v.columnFolds {
		add(x, &p.product[i][0], &p.product[i][1])
	}
	add(batchWeights([]*transcript{finished})[0], &p.lastValue)
	return p, all
}

// A challenge that is drawn too early leaves honest proofs valid and changed
// ones false, so no other test would notice it.
func TestEveryChallengeDependsOnAllThatWasSentBeforeIt(t *testing.T) {
	good := storedClaim(t)
	p, before := exchanges(t, good)
	var sent []element
	var challenges []fr.Element
	for step, e := range before {
		for _, x := range e.sent {
			original := appendElements(nil, []element{x})
			change(t, x)
			_, after := exchanges(t, Claim{good.Statement, p.encode()})
			require.NoError(t, decodeElement(x, original))
			for later := step; later < len(after); later++ {
				for k, challenge := range after[later].challenges {
					require.NotEqual(t, before[later].challenges[k], challenge, "step %d ignores step %d", later, step)
				}
			}
		}
		for _, challenge := range e.challenges {
			require.NotContains(t, challenges, challenge, "step %d repeats a challenge", step)
			challenges = append(challenges, challenge)
		}
		sent = append(sent, e.sent...)
	}
	require.True(t, slices.Equal(p.elements(), sent), "the steps cover the whole proof")
}
