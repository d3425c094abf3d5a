package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

// staleWorld has that many source blocks, all older than c + d block intervals.
func staleWorld(t *testing.T, blocks int) *relaytest.World {
	t.Helper()
	w := relaytest.New(t, blocks)
	w.NextBlock(10 * time.Minute)
	return w
}

func isStale(c *relaytest.Submission) bool {
	return testapp.Event[*types.EventSubmitted](c.World.TB, c.Result).Stale
}

func TestAStaleSubmissionIsDisplacedByDMoreAndFinedOnAcceptance(t *testing.T) {
	w := staleWorld(t, 12)
	before := w.Balances()
	old := w.As(w.Cheat).Extension(0, 3, 5).Submit()
	w.Extension(0, 6, 12).Displacing(old).Refused(types.ErrDoesNotDisplace, "4 blocks' work")

	w.StopShortOf(old.WindowEnd, 2)
	replacement := w.Extension(0, 7, 9).Displacing(old).Submit()
	w.RequireRemoved(replacement.Result, old.ID, types.RemovalDisplaced)
	require.Equal(t, relaytest.Penalty, w.Held(w.Cheat), "the rest of its deposit is free")
	require.Equal(t, w.Now().Add(relaytest.Window), replacement.WindowEnd.Time)

	w.StopShortOf(replacement.WindowEnd, 1)
	require.Empty(t, w.History(), "the old window accepts nothing")
	w.Reach(replacement.WindowEnd)
	w.RequireTrueHistory(7)
	w.RequireGains(before, relaytest.Balances{Cheat: -relaytest.Penalty, Supply: -relaytest.Penalty})
}

func TestASubmissionIsStaleOnlyIfItIsBothOldAndShort(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		last, end uint32
		age       time.Duration
		stale     bool
	}{
		"exactly c + d intervals old":     {3, 5, 6 * time.Minute, false},
		"a second older":                  {3, 5, 6*time.Minute + time.Second, true},
		"just under half of the cap":      {48, 50, time.Hour, true},
		"half of the cap":                 {49, 51, time.Hour, false},
		"padded to the cap by a witness":  {1, 100, time.Hour, true},
		"dated ahead of the host's clock": {90, 92, -time.Second, false},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 100)
			w.NextBlock(time.Unix(int64(w.Source.State(tc.last).Time()), 0).Add(tc.age - time.Second).Sub(w.Now()))
			require.Equal(t, tc.stale, isStale(w.Extension(0, tc.last, tc.end).Submit()))
		})
	}
}

func TestAFreshSubmissionIsNotDisplacedByBlocksMinedInItsWindow(t *testing.T) {
	w := relaytest.New(t, 5)
	before := w.Balances()
	honest := w.Extension(0, 3, 5).Submit()
	w.MineEmpty(30)
	w.As(w.Cheat).Extension(0, 33, 35).Displacing(honest).Refused(types.ErrDoesNotDisplace, "not stale", "not proven")
	w.As(w.Cheat).Extension(0, 33, 35).Proven().Displacing(honest).Refused(types.ErrDoesNotDisplace, "holds its last committed state")
	w.Reach(honest.WindowEnd)
	w.RequireTrueHistory(3)
	w.RequireGains(before, relaytest.Balances{})
}

func TestAProvenStaleSubmissionYieldsOnlyToAProvenOne(t *testing.T) {
	w := staleWorld(t, 12)
	old := w.As(w.Cheat).Extension(0, 1, 3).Proven().Submit()
	w.Extension(0, 10, 12).Displacing(old).Refused(types.ErrEvidenceRequired)
	w.Extension(0, 10, 12).Proven().Displacing(old).Accept()
}

func TestAPenaltyIsReleasedIfTheReplacementIsChallenged(t *testing.T) {
	w := staleWorld(t, 12)
	before := w.Balances()
	old := w.Extension(0, 3, 5).Submit()
	g := w.Forgery(0, 10, 12, 9).Displacing(old).Submit().Challenge(w.Watcher, 0)
	require.Zero(t, w.Held(w.Relayer))
	require.Nil(t, w.Relay().Submission, "a displaced submission never returns")
	g.RunOutTheClock()
	require.Empty(t, w.History())
	w.RequireGains(before, relaytest.CheatConvicted)
}

func TestDisplacingOneselfToStallCostsAPenaltyEachTime(t *testing.T) {
	w := staleWorld(t, 50)
	before := w.Balances()
	old := w.As(w.Cheat).Extension(0, 1, 3).Submit()
	for last := uint32(5); last <= 41; last += 4 {
		next := w.As(w.Cheat).Extension(0, last, last+2).Displacing(old)
		if last > 5 {
			next.Refused(types.ErrEvidenceRequired)
			next.Proven()
		}
		old = next.Submit()
	}
	w.Extension(0, 48, 50).Proven().Displacing(old).Accept()
	w.RequireGains(before, relaytest.Balances{Cheat: -types.MaxPenalties * relaytest.Penalty, Supply: -types.MaxPenalties * relaytest.Penalty})
}

func TestAProvenTraceWithMoreWorkDisplacesAForkAtNoCost(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ forkAt, last, end, ownLast uint32 }{
		"an orphan":                       {4, 5, 7, 6},
		"a fork hidden at the cap":        {97, 98, 100, 99},
		"a fork that ends in the witness": {4, 5, 7, 2},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, int(tc.end)+1)
			before := w.Balances()
			fork := w.Fork(tc.forkAt, int(tc.end-tc.forkAt)).Extension(0, tc.last, tc.end).Submit()
			w.Extension(0, tc.ownLast-1, tc.end).Proven().Displacing(fork).Refused(types.ErrDoesNotDisplace, "no more work")
			w.Extension(0, tc.ownLast, tc.end+1).Proven().Displacing(fork).Accept()
			w.RequireGains(before, relaytest.Balances{})
		})
	}
}

func TestABadRangeChallengeIsRefused(t *testing.T) {
	w := relaytest.New(t, 12)
	w.RelayEach(0, 2)
	fork := w.Fork(4, 3).Extension(2, 5, 7).Submit()
	good := func() *relaytest.Submission { return w.Extension(2, 10, 12).Proven().Displacing(fork) }
	spoiled := func(spoil func(*relaytest.Submission)) *relaytest.Submission {
		c := good()
		spoil(c)
		return c
	}
	spoiled(func(c *relaytest.Submission) { c.Displaces++ }).Refused(types.ErrNotPending)
	spoiled(func(c *relaytest.Submission) { c.Displaces = 0 }).Refused(types.ErrNotListening)
	spoiled(func(c *relaytest.Submission) { c.Kind = types.KindBacktrack }).Refused(types.ErrWrongAnswer)
	spoiled(func(c *relaytest.Submission) { c.Divergence = nil }).Refused(types.ErrDoesNotDisplace, "divergence is missing")
	spoiled(func(c *relaytest.Submission) { c.Divergence.State[9] ^= 1 }).Refused(types.ErrInvalidTrace, "divergence")
	spoiled(func(c *relaytest.Submission) { c.Displacing(&relaytest.Submission{ID: fork.ID, Last: 6}) }).Refused(types.ErrInvalidTrace, "height 6, not 5")
	spoiled(func(c *relaytest.Submission) { c.EvidenceIds = c.EvidenceIds[:1] }).Refused(types.ErrEvidenceMismatch)
	w.Extension(0, 10, 12).Proven().Displacing(fork).Refused(types.ErrWrongBase)
	w.As(w.Stranger).Extension(2, 10, 12).Proven().Displacing(fork).Refused(types.ErrDepositShort)

	forged := w.Forgery(2, 10, 12, 5).Displacing(fork)
	forged.EvidenceIds = good().EvidenceIds
	forged.Refused(types.ErrEvidenceMismatch)

	good().Submit()
	good().Refused(types.ErrNotPending)
}

func TestAnUnprovenReplacementIsStillBoundByTheCap(t *testing.T) {
	w := staleWorld(t, 101)
	old := w.As(w.Cheat).Extension(0, 1, 3).Submit()
	w.Extension(0, 99, 101).Displacing(old).Refused(types.ErrOverCap)
	w.Extension(0, 98, 100).Displacing(old).Accept()
}
