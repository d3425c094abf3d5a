package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// staleArena has that many source blocks, all older than c + d block intervals.
func staleArena(t *testing.T, blocks int) *arena {
	t.Helper()
	a := newArena(t, blocks)
	a.NextBlock(10 * time.Minute)
	return a
}

func isStale(c *claim) bool { return testapp.Event[*relaytypes.EventSubmitted](c.by.t, c.result).Stale }

func TestAStaleSubmissionIsDisplacedByDMoreAndFinedOnAcceptance(t *testing.T) {
	a := staleArena(t, 12)
	before := a.ledger()
	old := a.as(a.Cheat).extension(0, 3, 5).submit()
	a.extension(0, 6, 12).displacing(old).refused(relaytypes.ErrDoesNotDisplace, "4 blocks' work")

	a.approach(old.windowEnd, 2)
	replacement := a.extension(0, 7, 9).displacing(old).submit()
	a.requireRemoved(replacement.result, old.id, relaytypes.RemovalDisplaced)
	require.Equal(t, penalty, a.held(a.Cheat), "the rest of its deposit is free")
	require.Equal(t, a.Now().Add(window), replacement.windowEnd.Time)

	a.approach(replacement.windowEnd, 1)
	require.Empty(t, a.history(), "the old window accepts nothing")
	a.Reach(replacement.windowEnd)
	a.requireTrueHistory(7)
	a.requireSettled(before, ledger{cheat: -penalty, supply: -penalty})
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
			a := newArena(t, 100)
			a.NextBlock(time.Unix(int64(a.Source.State(tc.last).Time()), 0).Add(tc.age - time.Second).Sub(a.Now()))
			require.Equal(t, tc.stale, isStale(a.extension(0, tc.last, tc.end).submit()))
		})
	}
}

func TestAFreshSubmissionIsNotDisplacedByBlocksMinedInItsWindow(t *testing.T) {
	a := newArena(t, 5)
	before := a.ledger()
	honest := a.extension(0, 3, 5).submit()
	a.MineEmpty(30)
	a.as(a.Cheat).extension(0, 33, 35).displacing(honest).refused(relaytypes.ErrDoesNotDisplace, "not stale", "not proven")
	a.as(a.Cheat).extension(0, 33, 35).proven().displacing(honest).refused(relaytypes.ErrDoesNotDisplace, "holds its last committed state")
	a.Reach(honest.windowEnd)
	a.requireTrueHistory(3)
	a.requireSettled(before, ledger{})
}

func TestAProvenStaleSubmissionYieldsOnlyToAProvenOne(t *testing.T) {
	a := staleArena(t, 12)
	old := a.as(a.Cheat).extension(0, 1, 3).proven().submit()
	a.extension(0, 10, 12).displacing(old).refused(relaytypes.ErrEvidenceRequired)
	a.extension(0, 10, 12).proven().displacing(old).accept()
}

func TestAPenaltyIsReleasedIfTheReplacementIsChallenged(t *testing.T) {
	a := staleArena(t, 12)
	before := a.ledger()
	old := a.extension(0, 3, 5).submit()
	g := a.forgery(0, 10, 12, 9).displacing(old).submit().challenge(a.Watcher, 0)
	require.Zero(t, a.held(a.Relayer))
	require.Nil(t, a.Relay().Submission, "a displaced submission never returns")
	g.runOutTheClock()
	require.Empty(t, a.history())
	a.requireSettled(before, cheatConvicted)
}

func TestDisplacingOneselfToStallCostsAPenaltyEachTime(t *testing.T) {
	a := staleArena(t, 50)
	before := a.ledger()
	old := a.as(a.Cheat).extension(0, 1, 3).submit()
	for last := uint32(5); last <= 41; last += 4 {
		next := a.as(a.Cheat).extension(0, last, last+2).displacing(old)
		if last > 5 {
			next.refused(relaytypes.ErrEvidenceRequired)
			next.proven()
		}
		old = next.submit()
	}
	a.extension(0, 48, 50).proven().displacing(old).accept()
	a.requireSettled(before, ledger{cheat: -relaytypes.MaxPenalties * penalty, supply: -relaytypes.MaxPenalties * penalty})
}

func TestAProvenTraceWithMoreWorkDisplacesAForkAtNoCost(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ forkAt, last, end, ownLast uint32 }{
		"an orphan":                       {4, 5, 7, 6},
		"a fork hidden at the cap":        {97, 98, 100, 99},
		"a fork that ends in the witness": {4, 5, 7, 2},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, int(tc.end)+1)
			before := a.ledger()
			fork := a.fork(tc.forkAt, int(tc.end-tc.forkAt)).extension(0, tc.last, tc.end).submit()
			a.extension(0, tc.ownLast-1, tc.end).proven().displacing(fork).refused(relaytypes.ErrDoesNotDisplace, "no more work")
			a.extension(0, tc.ownLast, tc.end+1).proven().displacing(fork).accept()
			a.requireSettled(before, ledger{})
		})
	}
}

func TestABadRangeChallengeIsRefused(t *testing.T) {
	a := newArena(t, 12)
	a.relay(0, 2)
	fork := a.fork(4, 3).extension(2, 5, 7).submit()
	good := func() *claim { return a.extension(2, 10, 12).proven().displacing(fork) }
	spoiled := func(spoil func(*claim)) *claim {
		c := good()
		spoil(c)
		return c
	}
	spoiled(func(c *claim) { c.Displaces++ }).refused(relaytypes.ErrNotPending)
	spoiled(func(c *claim) { c.Displaces = 0 }).refused(relaytypes.ErrNotListening)
	spoiled(func(c *claim) { c.Kind = relaytypes.KindBacktrack }).refused(relaytypes.ErrWrongAnswer)
	spoiled(func(c *claim) { c.Divergence = nil }).refused(relaytypes.ErrDoesNotDisplace, "divergence is missing")
	spoiled(func(c *claim) { c.Divergence.State[9] ^= 1 }).refused(relaytypes.ErrInvalidTrace, "divergence")
	spoiled(func(c *claim) { c.displacing(&claim{id: fork.id, last: 6}) }).refused(relaytypes.ErrInvalidTrace, "height 6, not 5")
	spoiled(func(c *claim) { c.EvidenceIds = c.EvidenceIds[:1] }).refused(relaytypes.ErrEvidenceMismatch)
	a.extension(0, 10, 12).proven().displacing(fork).refused(relaytypes.ErrWrongBase)
	a.as(a.Stranger).extension(2, 10, 12).proven().displacing(fork).refused(relaytypes.ErrDepositShort)

	forged := a.forgery(2, 10, 12, 5).displacing(fork)
	forged.EvidenceIds = good().EvidenceIds
	forged.refused(relaytypes.ErrEvidenceMismatch)

	good().submit()
	good().refused(relaytypes.ErrNotPending)
}

func TestAnUnprovenReplacementIsStillBoundByTheCap(t *testing.T) {
	a := staleArena(t, 101)
	old := a.as(a.Cheat).extension(0, 1, 3).submit()
	a.extension(0, 99, 101).displacing(old).refused(relaytypes.ErrOverCap)
	a.extension(0, 98, 100).displacing(old).accept()
}
