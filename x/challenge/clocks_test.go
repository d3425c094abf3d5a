package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestTheSideThatFallsSilentLosesAndItsLateMoveIsRefused(t *testing.T) {
	t.Parallel()
	relayerConvicted := relaytest.Balances{Relayer: -relaytest.Deposit, Cheat: relaytest.Reward, Supply: relaytest.Reward - relaytest.Deposit}
	for turn, gains := range []relaytest.Balances{relayerConvicted, relaytest.LostChallenge(0), relayerConvicted, relaytest.LostChallenge(2), relayerConvicted} {
		s := bisection[turn]
		t.Run(s.phase.String(), func(t *testing.T) {
			w := relaytest.New(t, 12)
			before := w.Balances()
			g := falselyChallenged(w, turn)
			move, mover := s.move(g), g.Mover()
			w.StopShortOf(g.Dispute().Deadline, 1)
			g.RequirePhase(s.phase)

			late := w.DeliverBlock(testapp.NewTx(mover, move), testapp.NewTx(w.Cheat, g.ConcedeMsg(w.Cheat)))
			require.ErrorIs(t, late[0].Err, types.ErrOutOfTime)
			require.ErrorIs(t, late[1].Err, types.ErrOutOfTime)
			g.RequireVerdict(s.phase.Turn().Opponent(), types.EndingOutOfTime)
			w.RequireGains(before, gains)
		})
	}
}

func TestEachClockRunsOnlyInItsOwnTurnsAndGrowsWithWhatIsOwed(t *testing.T) {
	w := relaytest.New(t, 12)
	w.Evidence(3, 5, 10, 12)
	g := falselyChallenged(w, 0)
	require.Equal(t, relaytest.ResponseTime, g.Status().TimeLeft)
	// Each turn takes two minutes. These are what the next side to move has left.
	for turn, left := range []time.Duration{
		10 * time.Minute,
		8*time.Minute + relaytest.ResponseTime,
		8 * time.Minute,
		16*time.Minute + relaytest.ResponseTime + (2+7)*relaytest.EvidenceTime,
	} {
		w.Advance(2*time.Minute-time.Second, 2)
		g.Play(bisection[turn].move(g))
		require.Equal(t, left, g.Status().TimeLeft, "after turn %d", turn)
	}
}

func TestTheTimeForTheWholeFormGrowsWithTheLengthAndPiecesBuyNoMore(t *testing.T) {
	w := relaytest.New(t, 40)
	g := w.Extension(0, 38, 40).Submit().Challenge(w.Cheat, types.FormWhole)
	status := g.Status()
	require.Equal(t, []any{w.Relayer.String(), relaytest.ResponseTime + 40*relaytest.EvidenceTime, int64(30)}, []any{status.Mover, status.TimeLeft, status.BlocksLeft})
	for last := uint32(10); last < 40; last += 10 {
		g.Play(g.ShowMsg(last))
		require.Equal(t, status.Dispute.Deadline.Time, g.Dispute().Deadline.Time)
	}
	last := g.ShowMsg(40)
	w.StopShortOf(g.Dispute().Deadline, 2)
	g.Play(last)
	g.RequireVerdict(types.Defender, types.EndingShown)
}

func TestAHostHaltedForADayCostsNobodyADispute(t *testing.T) {
	w := relaytest.New(t, 12)
	before := w.Balances()
	g := falselyChallenged(w, 0)
	for _, s := range bisection {
		w.NextBlock(24 * time.Hour)
		g.Play(s.move(g))
	}
	w.RequireGains(before, relaytest.LostChallenge(9))
}

func TestFastHostBlocksRunDownNoClock(t *testing.T) {
	w := relaytest.New(t, 12)
	g := falselyChallenged(w, 0)
	w.Advance(time.Minute, 30)
	require.Zero(t, g.Status().BlocksLeft)
	g.AnswerInFull(4)
}

func TestEvidenceThatExpiresInADisputeCanBeSentAgain(t *testing.T) {
	w := relaytest.New(t, 12, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.EvidenceLifetime = time.Minute }))
	g := falselyChallenged(w, 2)
	show := g.ShowMsg(5)
	w.Wait(time.Minute)
	w.RequireRefused(relaytypes.ErrEvidenceNotFound, w.Relayer, show)
	g.AnswerInFull(4)
}
