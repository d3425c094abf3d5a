package bridge_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/hostclock"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var withShortDeadlines = testpeg.WithPeg(func(p *types.PegParams) { p.LockWindow, p.UnlockWindow = time.Minute, time.Minute })

// pauseLast has the Cheat backtrack over the last commitment, and returns the defence that cancels that.
func pauseLast(w *relaytest.World) (cancel func()) {
	w.TB.Helper()
	history := w.History()
	base, tip := history[len(history)-1].FirstHeight-1, w.Relay().Tip.Height
	w.MineEmpty(2)
	defence := w.DefenceMsg(base, base, tip, w.Source.Height())
	w.Fork(base, 3).Repair(base).Submit()
	return func() { w.MustDeliver(w.Watcher, defence) }
}

// requireDefaultsAt checks that a withdrawal is open until exactly that time.
func requireDefaultsAt(w *relaytest.World, withdrawal types.Withdrawal, when hostclock.Time) {
	w.TB.Helper()
	w.StopShortOf(when, 1)
	require.Equal(w.TB, types.WithdrawalOpen, w.Withdrawal(withdrawal.Id).Status)
	w.Reach(when)
	require.Equal(w.TB, types.WithdrawalDefaulted, w.Withdrawal(withdrawal.Id).Status)
}

func TestABacktrackPausesReportsAboveItsBaseOnly(t *testing.T) {
	w := relaytest.New(t, 0)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	below := w.ReportMsg(w.Pay(b, 400*doge))
	above := w.ReportMsg(w.Pay(b, 600*doge))

	cancel := pauseLast(w)
	w.RequireRefused(relaytypes.ErrPaused, w.Reporter, above)
	w.MustDeliver(w.Reporter, below)
	cancel()
	w.MustDeliver(w.Reporter, above)
	require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler))
}

func TestADeadlineWaitsForACancelledBacktrackAndThenForTheTimeLost(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ pause, wait time.Duration }{
		"a short pause":            {4 * time.Minute, 4 * time.Minute},
		"at most one grace period": {9 * time.Minute, relaytest.GracePeriod},
	} {
		t.Run(name, func(t *testing.T) {
			w := relaytest.New(t, 0, relaytest.WithSlowWindows, withShortDeadlines)
			w.Cross(1000 * doge)
			withdrawal := w.Burn(1000 * doge)[0]
			w.StartGrace(withdrawal.Deadline)
			w.NextBlock(2 * time.Minute)

			cancel := pauseLast(w)
			w.Advance(tc.pause-time.Second, 5)
			cancel()
			requireDefaultsAt(w, withdrawal, w.ClockAfter(tc.wait))
		})
	}
}

func TestASecondPauseDoesNotTakeBackTheTimeOwedForTheFirst(t *testing.T) {
	w := relaytest.New(t, 0, relaytest.WithSlowWindows, withShortDeadlines)
	w.Cross(1000 * doge)
	withdrawal := w.Burn(1000 * doge)[0]
	w.StartGrace(withdrawal.Deadline)
	cancel := pauseLast(w)
	w.Advance(9*time.Minute, 5)
	cancel()
	pauseLast(w)()
	requireDefaultsAt(w, withdrawal, w.ClockAfter(relaytest.GracePeriod))
}

func TestClaimsAndEarlyCompletionsWaitDuringAPause(t *testing.T) {
	w := relaytest.New(t, 0)
	robbed, lock := w.Cross(1000 * doge)
	registered := w.Open(1000 * doge)
	w.Register(registered, 1000*doge)
	w.Report(w.Spend(testsource.Outputs(lock, 0), w.Source.To(registered.Head, 300*doge)))

	cancel := pauseLast(w)
	for _, then := range []func(){func() { w.NextBlock(0) }, cancel} {
		then()
		w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(robbed, 1000*doge))
		w.RequireRefused(types.ErrUnsettled, w.Crosser, completeMsg(w.World, registered, 0))
	}
	w.Wait(time.Minute)
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(robbed, 1000*doge))
	w.MustDeliver(w.Crosser, completeMsg(w.World, registered, 0))
	require.Equal(t, 300*doge, w.TokenBalance(w.Hodler))
}

func TestADeepBacktrackPausesReportsAndDeadlines(t *testing.T) {
	w := relaytest.New(t, 0, relaytest.WithCap(10), relaytest.WithEvidenceRequired, withShortDeadlines)
	b, _ := w.Cross(1000 * doge)
	w.Wait(relaytest.ShallowFor)
	withdrawal := w.Burn(1000 * doge)[0]
	gift := w.Pay(b, doge)
	graceEnd := w.StartGrace(withdrawal.Deadline)
	report := w.ReportMsg(gift)
	deep := w.Fork(0, int(w.Source.Height())+1).Repair(0).Submit()
	require.Equal(t, relaytypes.KindDeepBacktrack, deep.Kind)
	w.RequireRefused(relaytypes.ErrPaused, w.Reporter, report)
	w.Advance(graceEnd.Time.Sub(w.Now()), 1)
	require.Equal(t, types.WithdrawalOpen, w.Withdrawal(withdrawal.Id).Status)
}

func TestTheBackstopPassesEvenDuringAPause(t *testing.T) {
	slow.Test(t)
	// With host blocks of an hour, the backstop is only 2,161 blocks away.
	w := relaytest.New(t, 0, withShortDeadlines, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.HostBlockTime, p.MaxExtension = time.Hour, 1<<20 }))
	w.Cross(1000 * doge)
	withdrawal := w.Burn(1000 * doge)[0]
	w.StopAuditing()
	w.StopShortOf(withdrawal.Deadline.Backstop, 4)
	w.Fork(0, 3).Repair(0).Submit()
	require.Equal(t, types.WithdrawalOpen, w.Withdrawal(withdrawal.Id).Status)
	w.NextBlock(time.Second)
	require.NotNil(t, w.Relay().Standing.Pause)
	require.Equal(t, types.WithdrawalDefaulted, w.Withdrawal(withdrawal.Id).Status)
}

func TestAnOperatorWhoPaidOnTimeDoesNotDefaultWhileChallengesStallTheRelay(t *testing.T) {
	w := relaytest.New(t, 0, withShortDeadlines)
	_, lock := w.Cross(1000 * doge)
	withdrawal := w.Burn(1000 * doge)[0]
	payment := w.Spend(testsource.Outputs(lock, 0), w.Payout(withdrawal)...)
	collateral := w.StakeBalance(w.Operator)

	w.Wait(time.Minute)
	w.MineEmpty(12)
	last := w.Source.Height() - 2
	g := w.Extension(1, last, last+2).Submit().Challenge(w.Cheat, challengetypes.FormBisection)
	g.Play(g.OpenMsg())
	g.RunOutTheClock()
	w.Wait(4 * relaytest.GracePeriod)
	require.Equal(t, types.WithdrawalOpen, w.Withdrawal(withdrawal.Id).Status)

	w.Extension(1, last, last+2).Proven().Accept()
	w.StopShortOf(w.ClockAfter(relaytest.GracePeriod), 2)
	w.Reporter = w.Stranger
	require.Equal(t, []string{withdrawal.Id}, w.Report(payment).SettledWithdrawalIds)
	require.Equal(t, collateral+testpeg.STAKE, w.StakeBalance(w.Operator))
}
