package challenge_test

import (
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// cut has the history above base replaced by the source chain, which first grows past all of it.
func (a *arena) cut(base uint32) {
	a.t.Helper()
	a.MineEmpty(int(max(a.Relay().Tip.Height, a.Source.Height())-a.Source.Height()) + 10)
	a.repair(base).accept()
}

func (a *arena) requireHeld(b bridgetypes.Bridge, amount int64) {
	a.t.Helper()
	require.Equal(a.t, amount, a.Bridge(b.Id).Held.Int64())
}

func TestAfterACutFreshReportsRestoreOutputsAndSpendsWithoutMintingOrSettlingAgain(t *testing.T) {
	a := newArena(t, 0)
	b, lock := a.Cross(1000 * doge)
	payment := a.Spend(testsource.Outputs(lock, 0), a.Payout(a.Burn(400 * doge)[0], a.Source.To(b.Head, 600*doge))...)
	a.Report(payment)
	oldProof, collateral := a.ReportMsg(lock), a.Stake(a.Operator)

	for _, order := range [][]*wire.MsgTx{{lock, payment}, {payment, lock}} {
		a.cut(0)
		a.requireHeld(b, 0)
		a.Refuse(relaytypes.ErrNotInHistory, a.Reporter, oldProof)
		a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(b, 600*doge))
		for _, tx := range order {
			restored := a.Report(tx)
			require.Empty(t, restored.CrossedBridgeIds)
			require.Empty(t, restored.SettledWithdrawalIds)
			a.Refuse(bridgetypes.ErrAlreadyReported, a.Reporter, a.ReportMsg(tx))
		}
		a.requireHeld(b, 600*doge)
		require.Equal(t, 600*doge, a.Wow(a.Hodler))
		require.Equal(t, collateral, a.Stake(a.Operator))
	}
}

func TestACutForgetsAForgedTheftAndKeepsWhatLiesBelowIt(t *testing.T) {
	a := newArena(t, 0)
	b, lock := a.Cross(1000 * doge)
	cheat := a.fork(1, 0)
	cheat.Report(cheat.Spend(testsource.Outputs(lock, 0), a.Elsewhere(1000*doge)))
	a.requireHeld(b, 0)
	a.cut(1)
	a.requireHeld(b, 1000*doge)
	a.wait(gracePeriod)
	a.Refuse(bridgetypes.ErrNoShortfall, a.Hodler, a.ClaimMissingMsg(b, doge))
}

func TestAReorganisationDeeperThanTheConfirmationsIsFollowedAndItsLossCanBeClaimed(t *testing.T) {
	a := newArena(t, 0)
	lost, _ := a.Cross(1000 * doge)
	moved, movedLock := a.Cross(500 * doge)
	fresh := a.Open(200 * doge)
	a.Register(fresh, 200*doge)

	a.Source = a.Source.Fork(0)
	freshLock := a.Pay(fresh, 200*doge) // at a height that the history has already had
	a.Mine(movedLock)
	a.MineEmpty(8)
	a.extension(4, 8, 10).refused(relaytypes.ErrWrongBase)
	a.cut(0)
	claimsFrom := a.after(gracePeriod)

	a.Report(freshLock)
	a.Report(movedLock)
	require.Equal(t, 1700*doge, a.Wow(a.Hodler))
	a.approach(claimsFrom, 2)
	a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(lost, 1000*doge))
	a.MustDeliver(a.Hodler, a.ClaimMissingMsg(lost, 1000*doge))
	a.Refuse(bridgetypes.ErrNoShortfall, a.Hodler, a.ClaimMissingMsg(moved, doge))
}

func TestClaimsWaitUntilAShortenedHistoryHasRegainedWhatWasCut(t *testing.T) {
	a := newArena(t, 20)
	b, lock := a.Cross(1000 * doge)
	// It holds true blocks only, but nobody can report the lock until the relay has caught up.
	a.as(a.Cheat).extension(0, 1, 3).proposed().accept()
	a.wait(2 * gracePeriod)
	a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(b, 1000*doge))

	// A second cut, of the short history, does not lower the mark.
	a.as(a.Cheat).extension(0, 15, 17).proposed().accept()
	a.wait(2 * gracePeriod)
	a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(b, 1000*doge))

	a.MineEmpty(6)
	a.RelayAll()
	a.approach(a.after(gracePeriod), 3)
	a.Refuse(bridgetypes.ErrUnsettled, a.Hodler, a.ClaimMissingMsg(b, 1000*doge))
	a.Report(lock)
	a.Refuse(bridgetypes.ErrNoShortfall, a.Hodler, a.ClaimMissingMsg(b, doge))
}

func TestADeadlineWaitsAWholeGracePeriodAfterACut(t *testing.T) {
	a := newArena(t, 0, withShortDeadlines)
	a.Cross(1000 * doge)
	withdrawal := a.Burn(1000 * doge)[0]
	a.StartGrace(withdrawal.Deadline)
	beyond := a.Relay().Tip.Height
	a.RelayAll()
	a.cut(beyond)
	a.requireDefaultsAt(withdrawal, a.after(gracePeriod))
}

func TestACutTakesBackPaymentsThatHaveNotMintedYet(t *testing.T) {
	a := newArena(t, 0)
	b := a.Open(1000 * doge)
	a.Register(b, 1000*doge)
	a.Report(a.Pay(b, 100*doge))
	genuine := a.Pay(b, 200*doge)
	a.Report(genuine)
	cheat := a.fork(a.Relay().Tip.Height, 0)
	cheat.Report(cheat.Send(a.Source.To(b.Head, 600*doge), a.Source.To(b.Head, 0)))

	a.cut(1)
	require.Equal(t, 100*doge, a.Bridge(b.Id).Registration.Paid.Int64())
	a.requireValidExport()
	a.Report(genuine)
	a.Refuse(bridgetypes.ErrAlreadyReported, a.Reporter, a.ReportMsg(genuine))
	a.wait(gracePeriod)
	a.MustDeliver(a.Crosser, a.completeMsg(b))
	require.Equal(t, 300*doge, a.Wow(a.Hodler))
}

// scatter mines a transaction that pays a head one DOGE in each of that many outputs.
func (a *arena) scatter(b bridgetypes.Bridge, outputs int) *wire.MsgTx {
	outs := make([]*wire.TxOut, outputs)
	for i := range outs {
		outs[i] = a.Source.To(b.Head, doge)
	}
	return a.Send(outs...)
}

func TestAPegForgetsInBoundedPartsAndSurvivesAnExportMeanwhile(t *testing.T) {
	a := newArena(t, 0, testpeg.WithPeg(func(p *bridgetypes.PegParams) { p.GracePeriod = time.Second }))
	a.StopAuditing()
	b, _ := a.Cross(1000 * doge)
	registered := a.Open(5000 * doge)
	a.Register(registered, 5000*doge)
	a.Report(a.Pay(registered, 300*doge))
	scattered := a.scatter(b, 1700)
	a.Report(scattered)

	a.cut(1)
	held := a.Bridge(b.Id).Held.Int64() - 1000*doge
	require.True(t, 1300*doge <= held && held < 1700*doge, "one block forgot %d outputs", 1700-held/doge)
	a = a.restart(false)
	a.NextBlock(time.Hour)
	a.Refuse(bridgetypes.ErrUnsettled, a.Crosser, a.completeMsg(registered), "recover from a cut")

	// A report first finishes the forgetting, and only the next takes anything in.
	require.True(t, a.Report(scattered).Unfinished)
	a.requireHeld(registered, 0)
	a.requireHeld(b, 1000*doge)
	require.False(t, a.Report(scattered).Unfinished)
	a.requireHeld(b, 2700*doge)
	a.RequireBalanced()
}

func TestAHalfReportedTransactionStartsAgainAfterACut(t *testing.T) {
	a := newArena(t, 0)
	a.StopAuditing()
	b, _ := a.Cross(1000 * doge)
	scattered := a.scatter(b, 3100)
	require.True(t, a.Report(scattered).Unfinished)
	a.cut(1)
	for unfinished := true; unfinished; {
		unfinished = a.Report(scattered).Unfinished
	}
	a.requireHeld(b, 4100*doge)
	a.RequireBalanced()
}

func TestEveryPegOfARelayFollowsItsCutAndNoOtherDoes(t *testing.T) {
	a := newArena(t, 0)
	other := a.following(a.Source.Fork(0))
	other.CreateRelay(a.RelayParams)
	other.CreatePeg()
	untouched, _ := other.Cross(1000 * doge)
	var bridges []bridgetypes.Bridge
	for range 10 {
		a.CreatePeg()
		b, _ := a.Cross(1000 * doge)
		bridges = append(bridges, b)
	}
	a.cut(0)
	require.NotEmpty(t, testapp.Events[*bridgetypes.EventHeadChanged](t, a.NextBlock(0)), "one block does not reach them all")
	for _, b := range bridges {
		a.requireHeld(b, 0)
	}
	a.requireHeld(untouched, 1000*doge)
}
