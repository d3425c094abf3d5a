package challenge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const doge = testpeg.DOGE

var withShortDeadlines = testpeg.WithPeg(func(p *bridgetypes.PegParams) { p.LockWindow, p.UnlockWindow = time.Minute, time.Minute })

// pauseLast has the Cheat backtrack over the last commitment, and returns the defence that cancels that.
func (a *arena) pauseLast() (cancel func()) {
	a.t.Helper()
	history := a.history()
	base, tip := history[len(history)-1].FirstHeight-1, a.Relay().Tip.Height
	a.MineEmpty(2)
	defence := a.defenceMsg(base, base, tip, a.Source.Height())
	a.fork(base, 3).repair(base).submit()
	return func() { a.MustDeliver(a.Watcher, defence) }
}

// requireDefaultsAt checks that a withdrawal is open until exactly that time.
func (a *arena) requireDefaultsAt(withdrawal bridgetypes.Withdrawal, when hostclock.Time) {
	a.t.Helper()
	a.approach(when, 1)
	require.Equal(a.t, bridgetypes.WithdrawalOpen, a.Withdrawal(withdrawal.Id).Status)
	a.Reach(when)
	require.Equal(a.t, bridgetypes.WithdrawalDefaulted, a.Withdrawal(withdrawal.Id).Status)
}

func (a *arena) after(d time.Duration) hostclock.Time {
	return a.Clock().After(d, a.RelayParams.HostBlockTime)
}

func (a *arena) completeMsg(b bridgetypes.Bridge) *bridgetypes.MsgCompleteCrossing {
	return &bridgetypes.MsgCompleteCrossing{Crosser: a.Crosser.String(), BridgeId: b.Id}
}

func TestABacktrackPausesReportsAboveItsBaseOnly(t *testing.T) {
	a := newArena(t, 0)
	b := a.Open(1000 * doge)
	a.Register(b, 1000*doge)
	below := a.ReportMsg(a.Pay(b, 400*doge))
	above := a.ReportMsg(a.Pay(b, 600*doge))

	cancel := a.pauseLast()
	a.Refuse(relaytypes.ErrPaused, a.Reporter, above)
	a.MustDeliver(a.Reporter, below)
	cancel()
	a.MustDeliver(a.Reporter, above)
	require.Equal(t, 1000*doge, a.Wow(a.Hodler))
}

func TestADeadlineWaitsForACancelledBacktrackAndThenForTheTimeLost(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ pause, wait time.Duration }{
		"a short pause":            {4 * time.Minute, 4 * time.Minute},
		"at most one grace period": {9 * time.Minute, gracePeriod},
	} {
		t.Run(name, func(t *testing.T) {
			a := newArena(t, 0, withSlowWindows, withShortDeadlines)
			a.Cross(1000 * doge)
			withdrawal := a.Burn(1000 * doge)[0]
			a.StartGrace(withdrawal.Deadline)
			a.NextBlock(2 * time.Minute)

			cancel := a.pauseLast()
			a.Advance(tc.pause-time.Second, 5)
			cancel()
			a.requireDefaultsAt(withdrawal, a.after(tc.wait))
		})
	}
}

func TestASecondPauseDoesNotTakeBackTheTimeOwedForTheFirst(t *testing.T) {
	a := newArena(t, 0, withSlowWindows, withShortDeadlines)
	a.Cross(1000 * doge)
	withdrawal := a.Burn(1000 * doge)[0]
	a.StartGrace(withdrawal.Deadline)
	cancel := a.pauseLast()
	a.Advance(9*time.Minute, 5)
	cancel()
	a.pauseLast()()
	a.requireDefaultsAt(withdrawal, a.after(gracePeriod))
}

func TestClaimsAndEarlyCompletionsWaitDuringAPause(t *testing.T) {
	a := newArena(t, 0)
	robbed, lock := a.Cross(1000 * doge)
	registered := a.Open(1000 * doge)
	a.Register(registered, 1000*doge)
	a.Report(a.Spend(testsource.Outputs(lock, 0), a.Source.To(registered.Head, 300*doge)))

	cancel := a.pauseLast()
	for _, then := range []func(){func() { a.NextBlock(0) }, cancel} {
		then()
		a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(robbed, 1000*doge))
		a.Refuse(bridgetypes.ErrUnsettled, a.Crosser, a.completeMsg(registered))
	}
	a.wait(time.Minute)
	a.MustDeliver(a.Hodler, a.ClaimMissingMsg(robbed, 1000*doge))
	a.MustDeliver(a.Crosser, a.completeMsg(registered))
	require.Equal(t, 300*doge, a.Wow(a.Hodler))
}

func TestADeepBacktrackPausesReportsAndDeadlines(t *testing.T) {
	a := newArena(t, 0, withCap(10), requiringEvidence, withShortDeadlines)
	b, _ := a.Cross(1000 * doge)
	a.wait(shallowFor)
	withdrawal := a.Burn(1000 * doge)[0]
	gift := a.Pay(b, doge)
	graceEnd := a.StartGrace(withdrawal.Deadline)
	report := a.ReportMsg(gift)
	deep := a.fork(0, int(a.Source.Height())+1).repair(0).submit()
	require.Equal(t, relaytypes.KindDeepBacktrack, deep.Kind)
	a.Refuse(relaytypes.ErrPaused, a.Reporter, report)
	a.Advance(graceEnd.Time.Sub(a.Now()), 1)
	require.Equal(t, bridgetypes.WithdrawalOpen, a.Withdrawal(withdrawal.Id).Status)
}

func TestTheBackstopPassesEvenDuringAPause(t *testing.T) {
	// With host blocks of an hour, the backstop is only 2,161 blocks away.
	a := newArena(t, 0, withShortDeadlines, withRelay(func(p *relaytypes.RelayParams) { p.HostBlockTime, p.MaxExtension = time.Hour, 1<<20 }))
	a.Cross(1000 * doge)
	withdrawal := a.Burn(1000 * doge)[0]
	a.StopAuditing()
	a.approach(withdrawal.Deadline.Backstop, 4)
	a.fork(0, 3).repair(0).submit()
	require.Equal(t, bridgetypes.WithdrawalOpen, a.Withdrawal(withdrawal.Id).Status)
	a.NextBlock(time.Second)
	require.NotNil(t, a.Relay().Standing.Pause)
	require.Equal(t, bridgetypes.WithdrawalDefaulted, a.Withdrawal(withdrawal.Id).Status)
}

func TestAnOperatorWhoPaidOnTimeDoesNotDefaultWhileChallengesStallTheRelay(t *testing.T) {
	a := newArena(t, 0, withShortDeadlines)
	_, lock := a.Cross(1000 * doge)
	withdrawal := a.Burn(1000 * doge)[0]
	payment := a.Spend(testsource.Outputs(lock, 0), a.Payout(withdrawal)...)
	collateral := a.Stake(a.Operator)

	a.wait(time.Minute)
	a.MineEmpty(12)
	last := a.Source.Height() - 2
	g := a.extension(1, last, last+2).submit().challenge(a.Cheat, types.FormBisection)
	g.play(g.openMsg())
	g.runOutTheClock()
	a.wait(4 * gracePeriod)
	require.Equal(t, bridgetypes.WithdrawalOpen, a.Withdrawal(withdrawal.Id).Status)

	a.extension(1, last, last+2).proven().accept()
	a.approach(a.after(gracePeriod), 2)
	a.Reporter = a.Stranger
	require.Equal(t, []string{withdrawal.Id}, a.Report(payment).SettledWithdrawalIds)
	require.Equal(t, collateral+testpeg.STAKE, a.Stake(a.Operator))
}
