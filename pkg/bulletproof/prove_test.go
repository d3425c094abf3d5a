package bulletproof

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

func TestHonestProofsVerifyAtEverySize(t *testing.T) {
	// The sizes give partial bytes and slabs, many slabs, and every regime of
	// the zero-check.
	for _, n := range append([]int{1, 63, 64, 65, 513}, slow.Size(nil, []int{3001, 9000})...) {
		t.Run(fmt.Sprint(n, " steps"), func(t *testing.T) {
			s, w := newWalk().assign(t, n)
			require.NoError(t, Check(s, w))
			require.NoError(t, Claim{s, prove(t, s, w)}.verify(t))
		})
	}
}

func TestTablesMayHaveRoomToSpare(t *testing.T) {
	c := newWalk()
	for _, n := range []int{0, 10} {
		s, w := c.assign(t, n)
		s.Rows[c.steps] = 1000
		require.NoError(t, Claim{s, prove(t, s, w)}.verify(t))
	}
}

func TestTheSmallestCircuitProves(t *testing.T) {
	var b Builder
	table := b.Table("empty")
	s := &Statement{Circuit: b.Build(), Rows: map[*Table]int{table: 1}}
	w, err := NewWitness(s)
	require.NoError(t, err)
	require.NoError(t, Claim{s, prove(t, s, w)}.verify(t))
}

// Every commitment of this proof is the neutral element of its group.
func TestAWitnessOfPaddingAloneProves(t *testing.T) {
	c := newWalk()
	s := &Statement{Circuit: c.circuit, Rows: map[*Table]int{c.steps: 1}}
	w, err := NewWitness(s)
	require.NoError(t, err)
	flip(w.Row(c.steps, 0), c.steps.Active())
	claim := Claim{s, prove(t, s, w)}
	require.NoError(t, claim.verify(t))
	require.True(t, claim.decode(t).witness[0].IsOne())
}

func TestProofsDoNotDependOnCoresAndLeaveTheWitnessAlone(t *testing.T) {
	slow.Test(t)
	s, w := newWalk().assign(t, 3000)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := prove(t, s, w)
	runtime.GOMAXPROCS(7)
	require.Equal(t, alone, prove(t, s, w))
}

func TestProgressGrowsToOne(t *testing.T) {
	slow.Test(t)
	s, w := newWalk().assign(t, 3000)
	var reports []float64
	_, err := Prove(t.Context(), testGenerators(t), s, w, func(done float64) { reports = append(reports, done) })
	require.NoError(t, err)
	require.Greater(t, len(reports), 20)
	require.True(t, slices.IsSorted(reports))
	require.Greater(t, reports[len(reports)-2], 0.9)
	require.Equal(t, 1.0, reports[len(reports)-1])
}

func TestProvingStopsWhenCancelledAtAnyStage(t *testing.T) {
	slow.Test(t)
	s, w := newWalk().assign(t, 1500)
	for _, at := range []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9} {
		ctx, cancel := context.WithCancel(t.Context())
		late := 0
		proof, err := Prove(ctx, testGenerators(t), s, w, func(done float64) {
			if done >= at {
				cancel()
				late++
			}
		})
		cancel()
		require.ErrorIs(t, err, context.Canceled)
		require.Nil(t, proof)
		require.LessOrEqual(t, late, runtime.GOMAXPROCS(0), "each worker may only finish its task")
	}
}

func TestUnfitStatementsAreRefusedWithTheirCause(t *testing.T) {
	c, other := newWalk(), newWalk()
	for cause, spoil := range map[string]func(*Statement){
		"no circuit":               func(s *Statement) { s.Circuit = nil },
		"has -1 rows":              func(s *Statement) { s.Rows[c.steps] = -1 },
		"do not fit":               func(s *Statement) { s.Rows[c.steps] = int(^uint(0) >> 1) },
		"no table has a row":       func(s *Statement) { s.Rows = nil },
		"table of another circuit": func(s *Statement) { s.Rows[other.steps] = 1 },
		"message 0 is on no":       func(s *Statement) { s.Messages[0].Channel = other.chain },
		"message 1 is on no":       func(s *Statement) { s.Messages[1].Channel = nil },
		"has 1 fields, not 2":      func(s *Statement) { s.Messages[0].Fields = scalars(0) },
	} {
		s, w := c.assign(t, 5)
		spoil(s)
		_, proveErr := Prove(t.Context(), testGenerators(t), s, w, nil)
		for _, err := range []error{proveErr, Claim{s, nil}.verify(t)} {
			require.ErrorIs(t, err, ErrStatement)
			require.ErrorContains(t, err, cause)
		}
	}
	require.ErrorIs(t, Verify(testGenerators(t), nil, nil), ErrStatement)
}

func TestUnfitWitnessesAreRefused(t *testing.T) {
	c := newWalk()
	s, _ := c.assign(t, 5)
	_, tall := c.assign(t, 6)
	_, foreign := newWalk().assign(t, 5)
	for _, w := range []*Witness{nil, tall, foreign} {
		_, err := Prove(t.Context(), testGenerators(t), s, w, nil)
		require.ErrorIs(t, err, ErrStatement)
		require.ErrorIs(t, Check(s, w), ErrStatement)
	}
}
