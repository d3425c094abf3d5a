package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestTheSideThatFallsSilentLosesAndItsLateMoveIsRefused(t *testing.T) {
	t.Parallel()
	relayerConvicted := ledger{relayer: -deposit, cheat: reward, supply: reward - deposit}
	for turn, gains := range []ledger{relayerConvicted, falseChallenge(0), relayerConvicted, falseChallenge(2), relayerConvicted} {
		s := bisection[turn]
		t.Run(s.phase.String(), func(t *testing.T) {
			a := newArena(t, 12)
			before := a.ledger()
			g := a.falselyChallenged(turn)
			move, mover := s.move(g), g.mover()
			a.approach(g.dispute().Deadline, 1)
			g.requirePhase(s.phase)

			late := a.DeliverBlock(testapp.NewTx(mover, move), testapp.NewTx(a.Cheat, g.concedeMsg(a.Cheat)))
			require.ErrorIs(t, late[0].Err, types.ErrOutOfTime)
			require.ErrorIs(t, late[1].Err, types.ErrOutOfTime)
			g.requireVerdict(s.phase.Turn().Opponent(), types.EndingOutOfTime)
			a.requireSettled(before, gains)
		})
	}
}

func TestEachClockRunsOnlyInItsOwnTurnsAndGrowsWithWhatIsOwed(t *testing.T) {
	a := newArena(t, 12)
	a.evidence(3, 5, 10, 12)
	g := a.falselyChallenged(0)
	require.Equal(t, responseTime, g.status().TimeLeft)
	// Each turn takes two minutes. These are what the next side to move has left.
	for turn, left := range []time.Duration{
		10 * time.Minute,
		8*time.Minute + responseTime,
		8 * time.Minute,
		16*time.Minute + responseTime + (2+7)*evidenceTime,
	} {
		a.Advance(2*time.Minute-time.Second, 2)
		g.play(bisection[turn].move(g))
		require.Equal(t, left, g.status().TimeLeft, "after turn %d", turn)
	}
}

func TestTheTimeForTheWholeFormGrowsWithTheLengthAndPiecesBuyNoMore(t *testing.T) {
	a := newArena(t, 40)
	g := a.extension(0, 38, 40).submit().challenge(a.Cheat, types.FormWhole)
	status := g.status()
	require.Equal(t, []any{a.Relayer.String(), responseTime + 40*evidenceTime, int64(30)}, []any{status.Mover, status.TimeLeft, status.BlocksLeft})
	for last := uint32(10); last < 40; last += 10 {
		g.play(g.showMsg(last))
		require.Equal(t, status.Dispute.Deadline.Time, g.dispute().Deadline.Time)
	}
	last := g.showMsg(40)
	a.approach(g.dispute().Deadline, 2)
	g.play(last)
	g.requireVerdict(types.Defender, types.EndingShown)
}

func TestAHostHaltedForADayCostsNobodyADispute(t *testing.T) {
	a := newArena(t, 12)
	before := a.ledger()
	g := a.falselyChallenged(0)
	for _, s := range bisection {
		a.NextBlock(24 * time.Hour)
		g.play(s.move(g))
	}
	a.requireSettled(before, falseChallenge(9))
}

func TestAHostHaltedForADayAcceptsNothingUnchallenged(t *testing.T) {
	a := newArena(t, 12, withSlowWindows)
	a.relay(0, 5)
	a.evidence(0, 5)
	proposal := a.forgery(5, 10, 12, 7).proposed().submit()
	a.fork(0, 3).backtrack(0, 1, 3).submit()
	extension := a.forgery(5, 10, 12, 7).submit()

	a.NextBlock(24 * time.Hour)
	a.requireTrueHistory(5)
	require.True(t, a.defend(0, 0, 5).Cancelled)
	extension.challenge(a.Watcher, types.FormBisection)
	a.MustDeliver(a.Stranger, a.objectMsg(proposal))
	a.wait(deepWindow)
	a.requireTrueHistory(5)
}

func TestFastHostBlocksRunDownNoClock(t *testing.T) {
	a := newArena(t, 12)
	g := a.falselyChallenged(0)
	a.Advance(time.Minute, 30)
	require.Zero(t, g.status().BlocksLeft)
	g.answer(4)
}

func TestEvidenceThatExpiresInADisputeCanBeSentAgain(t *testing.T) {
	a := newArena(t, 12, withRelay(func(p *relaytypes.RelayParams) { p.EvidenceLifetime = time.Minute }))
	g := a.falselyChallenged(2)
	show := g.showMsg(5)
	a.wait(time.Minute)
	a.Refuse(relaytypes.ErrEvidenceNotFound, a.Relayer, show)
	g.answer(4)
}
