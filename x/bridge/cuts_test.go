package bridge_test

import (
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// cut has the history above base replaced by the source chain, which first grows past all of it.
func cut(w *relaytest.World, base uint32) {
	w.TB.Helper()
	w.MineEmpty(int(max(w.Relay().Tip.Height, w.Source.Height())-w.Source.Height()) + 10)
	w.Repair(base).Accept()
}

func requireHeld(w *relaytest.World, b types.Bridge, amount int64) {
	w.TB.Helper()
	require.Equal(w.TB, amount, w.Bridge(b.Id).Held.Int64())
}

func TestAfterACutFreshReportsRestoreOutputsAndSpendsWithoutMintingOrSettlingAgain(t *testing.T) {
	w := relaytest.New(t, 0)
	b, lock := w.Cross(1000 * doge)
	payment := w.Spend(testsource.Outputs(lock, 0), w.Payout(w.Burn(400 * doge)[0], w.Source.To(b.Head, 600*doge))...)
	w.Report(payment)
	oldProof, collateral := w.ReportMsg(lock), w.StakeBalance(w.Operator)

	for _, order := range [][]*wire.MsgTx{{lock, payment}, {payment, lock}} {
		cut(w, 0)
		requireHeld(w, b, 0)
		w.RequireRefused(relaytypes.ErrNotInHistory, w.Reporter, oldProof)
		w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(b, 600*doge))
		for _, tx := range order {
			restored := w.Report(tx)
			require.Empty(t, restored.CrossedBridgeIds)
			require.Empty(t, restored.SettledWithdrawalIds)
			w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(tx))
		}
		requireHeld(w, b, 600*doge)
		require.Equal(t, 600*doge, w.TokenBalance(w.Hodler))
		require.Equal(t, collateral, w.StakeBalance(w.Operator))
	}
}

func TestACutForgetsAForgedTheftAndKeepsWhatLiesBelowIt(t *testing.T) {
	w := relaytest.New(t, 0)
	b, lock := w.Cross(1000 * doge)
	cheat := w.Fork(1, 0)
	cheat.Report(cheat.Spend(testsource.Outputs(lock, 0), w.ToNewAddress(1000*doge)))
	requireHeld(w, b, 0)
	cut(w, 1)
	requireHeld(w, b, 1000*doge)
	w.Wait(relaytest.GracePeriod)
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, doge))
}

func TestAReorganisationDeeperThanTheConfirmationsIsFollowedAndItsLossCanBeClaimed(t *testing.T) {
	w := relaytest.New(t, 0)
	lost, _ := w.Cross(1000 * doge)
	moved, movedLock := w.Cross(500 * doge)
	fresh := w.Open(200 * doge)
	w.Register(fresh, 200*doge)

	w.Source = w.Source.Fork(0)
	freshLock := w.Pay(fresh, 200*doge) // at a height that the history has already had
	w.Mine(movedLock)
	w.MineEmpty(8)
	w.Extension(4, 8, 10).Refused(relaytypes.ErrWrongBase)
	cut(w, 0)
	claimsFrom := w.ClockAfter(relaytest.GracePeriod)

	w.Report(freshLock)
	w.Report(movedLock)
	require.Equal(t, 1700*doge, w.TokenBalance(w.Hodler))
	w.StopShortOf(claimsFrom, 2)
	w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(lost, 1000*doge))
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(lost, 1000*doge))
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(moved, doge))
}

func TestClaimsWaitUntilAShortenedHistoryHasRegainedWhatWasCut(t *testing.T) {
	w := relaytest.New(t, 20)
	b, lock := w.Cross(1000 * doge)
	// It holds true blocks only, but nobody can report the lock until the relay has caught up.
	w.As(w.Cheat).Extension(0, 1, 3).Proposed().Accept()
	w.Wait(2 * relaytest.GracePeriod)
	w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(b, 1000*doge))

	// A second cut, of the short history, does not lower the mark.
	w.As(w.Cheat).Extension(0, 15, 17).Proposed().Accept()
	w.Wait(2 * relaytest.GracePeriod)
	w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(b, 1000*doge))

	w.MineEmpty(6)
	w.RelayAll()
	w.StopShortOf(w.ClockAfter(relaytest.GracePeriod), 3)
	w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(b, 1000*doge))
	w.Report(lock)
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, doge))
}

func TestADeadlineWaitsAWholeGracePeriodAfterACut(t *testing.T) {
	w := relaytest.New(t, 0, withShortDeadlines)
	w.Cross(1000 * doge)
	withdrawal := w.Burn(1000 * doge)[0]
	w.StartGrace(withdrawal.Deadline)
	beyond := w.Relay().Tip.Height
	w.RelayAll()
	cut(w, beyond)
	requireDefaultsAt(w, withdrawal, w.ClockAfter(relaytest.GracePeriod))
}

func TestACutTakesBackPaymentsThatHaveNotMintedYet(t *testing.T) {
	w := relaytest.New(t, 0)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	w.Report(w.Pay(b, 100*doge))
	genuine := w.Pay(b, 200*doge)
	w.Report(genuine)
	cheat := w.Fork(w.Relay().Tip.Height, 0)
	cheat.Report(cheat.Send(w.Source.To(b.Head, 600*doge), w.Source.To(b.Head, 0)))

	cut(w, 1)
	require.Equal(t, 100*doge, w.Bridge(b.Id).Registration.Paid.Int64())
	w.RequireValidExport()
	w.Report(genuine)
	w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(genuine))
	w.Wait(relaytest.GracePeriod)
	w.MustDeliver(w.Crosser, completeMsg(w.World, b, 0))
	require.Equal(t, 300*doge, w.TokenBalance(w.Hodler))
}

// scatter mines a transaction that pays a head one DOGE in each of that many outputs.
func scatter(w *relaytest.World, b types.Bridge, outputs int) *wire.MsgTx {
	outs := make([]*wire.TxOut, outputs)
	for i := range outs {
		outs[i] = w.Source.To(b.Head, doge)
	}
	return w.Send(outs...)
}

func TestAPegForgetsInBoundedPartsAndSurvivesAnExportMeanwhile(t *testing.T) {
	slow.Test(t)
	w := relaytest.New(t, 0, testpeg.WithPeg(func(p *types.PegParams) { p.GracePeriod = time.Second }))
	w.StopAuditing()
	b, _ := w.Cross(1000 * doge)
	registered := w.Open(5000 * doge)
	w.Register(registered, 5000*doge)
	w.Report(w.Pay(registered, 300*doge))
	scattered := scatter(w, b, 1700)
	w.Report(scattered)

	cut(w, 1)
	held := w.Bridge(b.Id).Held.Int64() - 1000*doge
	require.True(t, 1300*doge <= held && held < 1700*doge, "one block forgot %d outputs", 1700-held/doge)
	w = w.ExportAndImport(false)
	w.NextBlock(time.Hour)
	w.RequireRefused(types.ErrUnsettled, w.Crosser, completeMsg(w.World, registered, 0), "recover from a cut")

	// A report first finishes the forgetting, and only the next takes anything in.
	require.True(t, w.Report(scattered).Unfinished)
	requireHeld(w, registered, 0)
	requireHeld(w, b, 1000*doge)
	require.False(t, w.Report(scattered).Unfinished)
	requireHeld(w, b, 2700*doge)
	w.RequireBalanced()
}

func TestAHalfReportedTransactionStartsAgainAfterACut(t *testing.T) {
	slow.Test(t)
	w := relaytest.New(t, 0)
	w.StopAuditing()
	b, _ := w.Cross(1000 * doge)
	scattered := scatter(w, b, 3100)
	require.True(t, w.Report(scattered).Unfinished)
	cut(w, 1)
	for unfinished := true; unfinished; {
		unfinished = w.Report(scattered).Unfinished
	}
	requireHeld(w, b, 4100*doge)
	w.RequireBalanced()
}

func TestEveryPegOfARelayFollowsItsCutAndNoOtherDoes(t *testing.T) {
	w := relaytest.New(t, 0)
	other := w.Following(w.Source.Fork(0))
	other.CreateRelay(w.RelayParams)
	other.CreatePeg()
	untouched, _ := other.Cross(1000 * doge)
	var bridges []types.Bridge
	for range 10 {
		w.CreatePeg()
		b, _ := w.Cross(1000 * doge)
		bridges = append(bridges, b)
	}
	cut(w, 0)
	require.NotEmpty(t, testapp.Events[*types.EventHeadChanged](t, w.NextBlock(0)), "one block does not reach them all")
	for _, b := range bridges {
		requireHeld(w, b, 0)
	}
	requireHeld(w, untouched, 1000*doge)
}

func TestWhatACutDoesAtTheEndOfBlocksHasEvents(t *testing.T) {
	w := relaytest.New(t, 0, relaytest.WithOneBlockWindows)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	payment := w.Pay(b, 100*doge)
	w.Report(payment)
	w.MineEmpty(80)
	w.RelayOneByOne(1, 70)
	repair := w.Repair(0).Submit()

	require.Equal(t, &relaytypes.EventHistoryCutting{RelayId: 1, SubmissionId: repair.ID},
		testapp.Event[*relaytypes.EventHistoryCutting](t, w.Reach(repair.WindowEnd)))
	ended := w.NextBlock(0)
	require.EqualValues(t, 1, testapp.Event[*relaytypes.EventHistoryCut](t, ended).RelayId)
	require.Equal(t, &relaytypes.EventDepositReleased{RelayId: 1, Relayer: repair.Relayer, Amount: relaytest.Ustake(relaytest.Deposit)},
		testapp.Event[*relaytypes.EventDepositReleased](t, ended))
	require.Equal(t, &types.EventLockRevoked{BridgeId: b.Id, Txid: payment.TxHash().String(), Amount: testpeg.SourceCoins(100)},
		testapp.Event[*types.EventLockRevoked](t, ended))
	require.Equal(t, &types.EventCutFollowed{PegId: 1, Cut: 1}, testapp.Event[*types.EventCutFollowed](t, ended))
}

func TestABacktrackGoesOnAcrossAnExportAndOldProofsMintNothing(t *testing.T) {
	relaytest.AtEachInitialHeight(t, func(t *testing.T, fromZero bool) {
		w := relaytest.New(t, 0, relaytest.WithSlowWindows)
		b, lock := w.Cross(1000 * doge)
		oldProof := w.ReportMsg(lock)
		w.MineEmpty(20)
		w.AllowDeep()
		before := w.Balances()
		// The new commitment is the old one again, so the old proof holds once more.
		stale := w.As(w.Cheat).Extension(1, 2, 4).Submit()
		w.As(w.Watcher).Extension(1, 20, 22).Displacing(stale).Submit()
		backtrack := w.Backtrack(0, 1, 23).Submit()
		w.Defend(0, 0, 1)
		w.As(w.Cheat).Extension(0, 20, 22).Proposed().Submit()

		w = w.ExportAndImport(fromZero)
		w.RequireRefused(relaytypes.ErrPaused, w.Reporter, oldProof)
		w.Reach(backtrack.WindowEnd)
		w.RequireGains(before, relaytest.Balances{Cheat: -relaytest.Penalty, Supply: -relaytest.Penalty})

		w = w.ExportAndImport(fromZero)
		w.RequireRefused(types.ErrUnsettled, w.Hodler, w.ClaimMissingMsg(b, 1000*doge))
		w.MustDeliver(w.Reporter, oldProof)
		w = w.ExportAndImport(fromZero)
		w.RequireRefused(types.ErrAlreadyReported, w.Reporter, oldProof)
		requireHeld(w, b, 1000*doge)
		require.Equal(t, 1000*doge, w.TokenBalance(w.Hodler))
	})
}
