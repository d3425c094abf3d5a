package bulletproof

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// bandedWalk returns a walk that reaches into the second of two bands.
func bandedWalk(t *testing.T) (*walk, *Statement, *Witness) {
	t.Helper()
	c := newWalk()
	s, w := c.assign(t, bandLines+100)
	s.Rows[c.steps] = 1 << 20
	l, err := s.layout()
	require.NoError(t, err)
	require.Equal(t, 2, l.bands())
	return c, s, w
}

func TestEveryBandOfAProofCounts(t *testing.T) {
	slow.Test(t)
	_, s, w := bandedWalk(t)
	good := Claim{s, prove(t, s, w)}
	require.NoError(t, good.verify(t))
	for i := range 4 {
		p := good.decode(t)
		change(t, p.elements()[i])
		requireFalse(t, good, Claim{s, p.encode()}, i)
	}
}

func TestARowMendedAfterItsBandIsCommittedFails(t *testing.T) {
	slow.Test(t)
	c, s, w := bandedWalk(t)
	flipCarry := func(work.Span) { flip(w.Row(c.steps, bandLines+9), c.carry.At(0)) }
	p, err := newProver(testGenerators(t), s, w)
	require.NoError(t, err)
	mendLines := func(work.Span) { p.witnessBands, _ = p.commit(idle, p.swapWitness(w)) }
	err = finish(t, s, p, flipCarry, p.arrange, p.commitWitness, flipCarry, mendLines,
		p.commitQuotients, p.zeroCheck, p.columnCheck, p.mergeBands, p.openLines, p.openColumns)
	require.ErrorContains(t, err, "the lines do not match the commitment")
}
