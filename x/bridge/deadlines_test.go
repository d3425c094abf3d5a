package bridge_test

import (
	"testing"
	"time"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const day = 24 * time.Hour

// owing returns a world with one open withdrawal.
func owing(t *testing.T, opts ...testpeg.Option) (*testpeg.World, types.Withdrawal) {
	t.Helper()
	w := newWorld(t, opts...)
	w.Cross(1000 * doge)
	return w, w.Burn(100 * doge)[0]
}

func TestAStalledRelayCostsNobodyTheirCollateral(t *testing.T) {
	w, owed := owing(t)
	payment := w.Send(w.Payout(owed)...)
	w.Advance(60*day, 50)
	w.MineEmpty(20)
	w.RelayAll()
	requireEnded(w, owed, types.WithdrawalOpen)

	w.Reporter = w.Stranger
	w.Report(payment)
	requireEnded(w, owed, types.WithdrawalPaid)
}

func TestADeadlineWaitsForTheMedianTimeToBeBeyondIt(t *testing.T) {
	w, owed := owing(t)
	due := owed.Deadline.Due
	w.NextBlock(due.Sub(w.Now()) + time.Hour)
	relayWithMedian := func(median time.Time) {
		for int64(w.Source.Tip().MedianTime()) < median.Unix() {
			w.Source.Mine(median)
		}
		base, last := w.Relay().Tip.Height, w.Source.Height()
		confirmed := *w
		confirmed.Source = w.Source.Fork(last)
		confirmed.MineEmpty(2)
		w.Reach(w.Submit(confirmed.SubmitMsg(base, last, last+2)))
		w.Advance(time.Hour, 10)
	}
	w.Mine() // one late block does not move the median
	relayWithMedian(due)
	require.Equal(t, due, w.Relay().Tip.MedianTime)
	requireEnded(w, owed, types.WithdrawalOpen)
	relayWithMedian(due.Add(time.Second))
	requireEnded(w, owed, types.WithdrawalDefaulted)
}

func TestAnyValidReportCountsUntilTheGracePeriodEnds(t *testing.T) {
	w, owed := owing(t)
	unpaid := w.Burn(100 * doge)[0]
	w.NextBlock(2 * day)
	minedLate, reportedLate := w.Send(w.Payout(owed)...), w.Send(w.Payout(unpaid)...)
	end := w.StartGrace(unpaid.Deadline)
	res, err := w.BridgeQuery.Withdrawal(t.Context(), &types.QueryWithdrawalRequest{WithdrawalId: owed.Id})
	require.NoError(t, err)
	require.Equal(t, &end, res.PassesAt)

	w.Advance(end.Time.Sub(w.Now())-2*time.Second, 10)
	w.Report(minedLate)
	requireEnded(w, owed, types.WithdrawalPaid)
	requireNoEffect(w, reportedLate, "its deadline has passed")
	requireEnded(w, unpaid, types.WithdrawalDefaulted)
}

func TestALockReportedInTheBlockInWhichItsDeadlinePassesIsTooLate(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	deadline := w.Register(b, 1000*doge)
	lock := w.Pay(b, 1000*doge)
	w.Advance(w.StartGrace(deadline).Time.Sub(w.Now())-time.Second, 10)
	requireStatus(w, b, types.BridgeRegistered)
	requireNoEffect(w, lock, "its deadline has passed")
	requireStatus(w, b, types.BridgeClosed)
}

func TestAHaltedHostLeavesTheGracePeriodItsBlocks(t *testing.T) {
	w, owed := owing(t)
	w.StartGrace(owed.Deadline)
	w.NextBlock(100 * day)
	w.Advance(time.Second, 3)
	requireEnded(w, owed, types.WithdrawalOpen)
	w.NextBlock(0)
	requireEnded(w, owed, types.WithdrawalDefaulted)
}

func TestSourceTimesInTheFutureDoNotShortenADeadline(t *testing.T) {
	w, owed := owing(t)
	due := owed.Deadline.Due
	w.NextBlock(due.Sub(w.Now()) - time.Hour)
	w.Source.MineEmpty(due.Add(time.Minute), 11)
	w.RelayAll()
	require.True(t, w.Relay().Tip.MedianTime.After(due))

	w.Advance(due.Add(w.Peg.Params.GracePeriod).Sub(w.Now())-time.Nanosecond, 20)
	requireEnded(w, owed, types.WithdrawalOpen)
	w.NextBlock(time.Nanosecond)
	requireEnded(w, owed, types.WithdrawalDefaulted)
}

func TestADeadRelayFreezesNothingForMoreThanNinetyDays(t *testing.T) {
	slow.Test(t)
	w, owed := owing(t, testpeg.WithRelay(func(p *relaytypes.RelayParams) { p.HostBlockTime = time.Hour }))
	registered, closing := w.Open(100*doge), w.Open(100*doge)
	w.Register(registered, 100*doge)
	giveNotice(w, closing)
	backstop := owed.Deadline.Backstop
	require.Equal(t, owed.Deadline.Due.Add(90*day), backstop.Time)

	w.StopAuditing()
	w.NextBlock(365 * day)
	requireStatus(w, registered, types.BridgeRegistered)
	w.Advance(time.Hour, int(backstop.Height-w.Height()-1))
	requireEnded(w, owed, types.WithdrawalOpen)
	w.NextBlock(0)
	requireEnded(w, owed, types.WithdrawalDefaulted)
	requireStatus(w, registered, types.BridgeClosed)
	requireStatus(w, closing, types.BridgeClosed)
	w.RequireBalanced()
}

func TestOnePegsStalledRelayHoldsUpNoOtherPeg(t *testing.T) {
	stalled, waiting := owing(t)
	live := *stalled
	live.CreateRelay(live.RelayParams)
	live.CreatePeg()
	live.Cross(1000 * doge)
	owed := live.Burn(100 * doge)[0]
	live.PassDeadline(owed.Deadline)
	requireEnded(&live, owed, types.WithdrawalDefaulted)
	requireEnded(stalled, waiting, types.WithdrawalOpen)
}

func TestAFailingEndOfBlockStepIsUndoneAndRetriedAndHoldsUpNothing(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	w.Report(w.Pay(b, 500*doge))
	unpayable, sound := w.Burn(100 * doge)[0], w.Burn(100 * doge)[0]

	// One step will panic after it has refunded a deposit, and one will get an error from x/bank.
	intact := export(w)
	require.NoError(t, rewrite(w, func(_ sdk.Context, g *types.GenesisState) {
		g.Bridges[1].Registration.LargestPayment = nil
		g.Withdrawals[0].Hodler = testapp.Governance()
	}))
	crosser := w.StakeBalance(w.Crosser)
	w.PassDeadline(sound.Deadline)
	requireEnded(w, sound, types.WithdrawalDefaulted)
	requireEnded(w, unpayable, types.WithdrawalOpen)
	requireStatus(w, b, types.BridgeRegistered)
	require.Equal(t, crosser, w.StakeBalance(w.Crosser))
	w.RequireBalanced()

	require.NoError(t, rewrite(w, func(_ sdk.Context, g *types.GenesisState) {
		g.Bridges[1], g.Withdrawals[0] = intact.Bridges[1], intact.Withdrawals[0]
	}))
	w.Advance(2*time.Hour, 2)
	requireEnded(w, unpayable, types.WithdrawalDefaulted)
	requireStatus(w, b, types.BridgeCrossed)
	require.Equal(t, testapp.InitialStake+stake/5, w.StakeBalance(w.Hodler), "each escrow is paid once")
	w.RequireBalanced()
}

func TestNoWindowStartsThatTheHistorysTimeHasMostlyUsedUp(t *testing.T) {
	w := newWorld(t, testpeg.WithPeg(func(p *types.PegParams) {
		p.LockWindow, p.UnlockWindow, p.CloseNotice = time.Hour, time.Hour, time.Hour
	}))
	w.Cross(1000 * doge)
	b := w.Open(1000 * doge)
	w.Source.MineEmpty(w.Now().Add(90*time.Minute), 11)
	w.RelayAll()
	requireRefused := func() {
		t.Helper()
		w.RequireRefused(types.ErrSourceAhead, w.Hodler, w.BurnMsg(200*doge), "try again later")
		w.RequireRefused(types.ErrSourceAhead, w.Crosser, w.RegisterMsg(b, 500*doge))
		w.RequireRefused(types.ErrSourceAhead, w.Operator, closeMsg(w, b))
		_, err := w.BridgeQuery.BurnQuote(t.Context(), &types.QueryBurnQuoteRequest{Denom: w.Denom(), Amount: coins(200).String()})
		require.ErrorContains(t, err, types.ErrSourceAhead.Error())
		_, err = w.BridgeQuery.Quote(t.Context(), &types.QueryQuoteRequest{PegId: w.Peg.Id, Amount: coins(500).String()})
		require.ErrorContains(t, err, types.ErrSourceAhead.Error())
	}
	requireRefused()
	w.NextBlock(w.Relay().Tip.MedianTime.Add(-31 * time.Minute).Sub(w.Now()))
	requireRefused()

	w.NextBlock(time.Minute)
	w.Burn(200 * doge)
	w.Register(b, 500*doge)
}
