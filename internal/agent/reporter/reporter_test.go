package reporter_test

import (
	"bytes"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

const (
	doge               = wallet.DOGE
	registrationBridge = agenttest.RegistrationBridge
	memoBridge         = agenttest.MemoBridge
)

func newReporter(w *agenttest.World, dir string) *reporter.Reporter {
	return reporter.New(w.Env(devnet.ReporterAccount), reporter.Config{Peg: w.Peg, Dir: dir})
}

func TestReporterResumesWithNothingMissed(t *testing.T) {
	w := agenttest.New(t)
	dir := t.TempDir()
	w.LockByMemo(300 * doge)
	w.Relay()
	w.Round(newReporter(w, dir))
	require.Equal(t, 300*doge, w.Tokens())

	// The theft's output is known only from the host, and the lock is spent in its own block.
	w.Sweep(w.Head(memoBridge), regtesttest.NewKey(t))
	w.Register(registrationBridge, 500*doge)
	w.Pay(w.Head(registrationBridge), 500*doge)
	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	w.Relay()
	for _, dir := range []string{dir, t.TempDir()} {
		w.Round(newReporter(w, dir))
		require.Equal(t, 800*doge, w.Tokens())
		require.Equal(t, 300*doge, w.Bridge(memoBridge).Shortfall().Int64())
		require.Equal(t, 500*doge, w.Bridge(registrationBridge).Shortfall().Int64())
	}
}

func TestReporterRepeatsAPaymentThatCameBeforeItsRegistration(t *testing.T) {
	w := agenttest.New(t)
	dir := t.TempDir()
	// The first payment leaves the head, so only the Reporter's own note leads back to it.
	w.Pay(w.Head(registrationBridge), 200*doge)
	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	w.Relay()
	w.Pay(w.Head(registrationBridge), 300*doge)
	w.Relay()
	w.Round(newReporter(w, dir))
	w.Round(newReporter(w, dir))
	require.Zero(t, w.Tokens())

	w.Register(registrationBridge, 500*doge)
	w.Round(newReporter(w, dir))
	require.Equal(t, 500*doge, w.Tokens())
}

// reportOf returns the user's report of a transaction in the history.
func reportOf(w *agenttest.World, tx *wire.MsgTx) *bridgetypes.MsgReport {
	place, err := w.Source.FindTransaction(w.Ctx, tx.TxHash(), 1000)
	require.NoError(w.T, err)
	proof, err := w.Chain.TransactionProof(w.Ctx, w.Host.Relay, devnet.RelayID, place.Height, place.Block, place.Index)
	require.NoError(w.T, err)
	return &bridgetypes.MsgReport{Reporter: w.User.Address(), PegId: devnet.PegID, Proof: proof}
}

func TestReporterFindsTheSpendOfAnOutputReportedBehindIt(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	head, dir := regtesttest.NewKey(t), t.TempDir()
	padding := w.Pay(head, 500*doge)
	w.Mine(600) // more than one round's search for spends
	w.Sweep(head, regtesttest.NewKey(t))
	w.Relay()
	w.Round(newReporter(w, dir))

	w.Send(
		&bridgetypes.MsgOpenBridge{Operator: w.User.Address(), PegId: devnet.PegID, Collateral: sdk.NewInt64Coin("ustake", 5_000_000), Y: "100", Head: w.Address(head)},
		reportOf(w, padding))
	w.LockByMemo(300 * doge)
	w.Relay()
	w.Round(newReporter(w, dir))
	require.Equal(t, []int64{300 * doge, 500 * doge}, []int64{w.Tokens(), w.Bridge(3).Held.Int64()}, "a new lock does not wait for the search")
	w.Round(newReporter(w, dir))
	require.Zero(t, w.Bridge(3).Held.Int64())
}

func TestReporterFindsTheSpendOfAPaymentThatItFirstSkipped(t *testing.T) {
	w := agenttest.New(t)
	seeker := profitSeekingReporter(w)
	w.Pay(w.Head(registrationBridge), 1000*doge)
	w.Mine(1)
	w.Relay()
	w.Round(seeker)
	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	w.Relay()
	w.Round(seeker)

	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(1000 * doge), LockBounty: math.NewInt(2 * doge)})
	w.Round(seeker)
	w.Round(seeker)
	require.Equal(t, 1000*doge, w.Bridge(registrationBridge).Shortfall().Int64())
}

func TestOperatorReportsAnOutsizedPaymentOnceThoughItRereadsTheBlock(t *testing.T) {
	w := agenttest.New(t)
	head, payer := w.Head(registrationBridge), regtesttest.NewKey(t)
	w.Pay(payer, 100*doge)
	w.Mine(1)
	outsized := wire.NewMsgTx(1)
	outsized.AddTxIn(wire.NewTxIn(&w.Miner.Coins(payer)[0].OutPoint, nil, nil))
	outsized.TxOut = append(slices.Repeat([]*wire.TxOut{wire.NewTxOut(wallet.MinOutput, []byte{0x51})}, 3500), wire.NewTxOut(50*doge, head.Script()))
	require.NoError(t, payer.Sign(outsized, 0))
	dust := w.Pay(head, doge/2)
	w.MineWith(dust, outsized)
	w.Relay()
	// The dust is known and unused, which leads a Reporter back to its block in every round.
	w.Send(reportOf(w, dust))
	w.Register(registrationBridge, 200*doge)

	own := w.Operator.NewReporter()
	for range 3 {
		w.Round(own)
		require.EqualValues(t, 2, own.Progress().Sent)
	}
}

func TestOperatorReportsTheSmallPaymentsThatACrossingNeeds(t *testing.T) {
	w := agenttest.New(t)
	head, own := w.Head(registrationBridge), w.Operator.NewReporter()
	w.Register(registrationBridge, 100*doge)
	pay := func(cents ...int64) {
		for _, amount := range cents {
			w.Pay(head, amount*doge/100)
			w.Mine(1)
		}
		w.Relay()
		w.Round(own)
		w.Round(own)
	}
	// A stranger's dust, a trial, and too little.
	pay(append(slices.Repeat([]int64{1}, 9), 50, 9_889)...)
	require.EqualValues(t, 1, own.Progress().Sent)
	// The last 0.01 DOGE is too little for a part, and counts because it completes the amount.
	pay(30, 30)
	w.Round(own)
	w.Round(own)
	require.Equal(t, 100*doge, w.Tokens())
	require.EqualValues(t, 5, own.Progress().Sent)

	// The larger a transaction, the more gas its report takes, and the more it must pay.
	padding := slices.Repeat([]*wire.TxOut{wire.NewTxOut(doge, regtesttest.NewKey(t).Script())}, 100)
	w.Pay(head, 3*doge, padding...)
	w.Pay(head, 4*doge, padding...)
	w.Relay()
	w.Round(own)
	require.Equal(t, 104*doge, w.Bridge(registrationBridge).Held.Int64())
}

func TestAReporterBesideAnOperatorLeavesItItsOwnBridges(t *testing.T) {
	w := agenttest.New(t)
	head := regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgOpenBridge{Operator: w.User.Address(), PegId: devnet.PegID, Collateral: sdk.NewInt64Coin("ustake", 5_000_000), Y: "100", Head: w.Address(head)})
	w.Pay(head, 200*doge)
	w.LockByMemo(300 * doge)
	w.Relay()
	w.Round(reporter.New(w.Env(devnet.OperatorAccount), reporter.Config{Peg: w.Peg, Dir: t.TempDir(), OthersOnly: true}))
	require.Equal(t, []int64{200 * doge, 0}, []int64{w.Bridge(3).Held.Int64(), w.Tokens()})
	w.Round(w.Operator.NewReporter())
	require.Equal(t, 300*doge, w.Tokens())
}

func gatedReporter(w *agenttest.World, dir string, gate agenttest.Gate) (*reporter.Reporter, *agenttest.GatedSender) {
	env := w.Env(devnet.ReporterAccount)
	sender := &agenttest.GatedSender{Sender: env.Sender, Gate: gate}
	env.Sender = sender
	return reporter.New(env, reporter.Config{Peg: w.Peg, Dir: dir}), sender
}

func TestReporterGoesPastAFailingReportAndComesBack(t *testing.T) {
	w := agenttest.New(t)
	w.Register(registrationBridge, 500*doge)
	failing := w.Pay(w.Head(registrationBridge), 200*doge)
	w.Mine(1)
	w.Pay(w.Head(registrationBridge), 300*doge)
	w.LockByMemo(300 * doge)
	w.Relay()

	dir, tries := t.TempDir(), 0
	away, _ := gatedReporter(w, dir, func(context.Context, []sdk.Msg) error { tries++; return errors.New("the host is away") })
	require.ErrorContains(t, away.Round(w.Ctx), "the host is away")
	require.Equal(t, 1, tries, "smaller transactions would fare no better")

	// The chain refuses every transaction that holds the spoilt report.
	spoilt := reportOf(w, failing).Proof.Transaction
	first, _ := gatedReporter(w, dir, func(_ context.Context, msgs []sdk.Msg) error {
		for _, msg := range msgs {
			if report := msg.(*bridgetypes.MsgReport); bytes.Equal(report.Proof.Transaction, spoilt) {
				report.Proof.Branch = nil
			}
		}
		return nil
	})
	require.ErrorContains(t, first.Round(w.Ctx), "cannot report transaction "+failing.TxHash().String())
	require.Equal(t, 300*doge, w.Bridge(registrationBridge).Registration.Paid.Int64(), "the other report of its batch is not held up")
	require.Equal(t, 300*doge, w.Tokens(), "nor is the next batch")

	restarted, sender := gatedReporter(w, dir, nil)
	w.Round(restarted)
	w.Round(restarted)
	require.Equal(t, 800*doge, w.Tokens())
	require.Equal(t, 1, sender.Sent)
}

func TestReporterFinishesAnOutsizedTheft(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	w.Cross(1000 * doge)
	head := w.Head(registrationBridge)
	theft := wire.NewMsgTx(1)
	theft.AddTxIn(wire.NewTxIn(&w.Miner.Coins(head)[0].OutPoint, nil, nil))
	for range 4500 {
		theft.AddTxOut(wire.NewTxOut(wallet.MinOutput, []byte{0x51}))
	}
	require.NoError(t, head.Sign(theft, 0))
	_, err := w.Miner.MineWith(theft)
	require.NoError(t, err)
	w.Relay()

	first, sender := gatedReporter(w, filepath.Join(w.Home(), "devnet", "agents"), nil)
	w.Round(first)
	require.Equal(t, 1000*doge, w.Bridge(registrationBridge).Shortfall().Int64())
	require.GreaterOrEqual(t, sender.Sent, 2)
}

// chargedSender names a fee, which the devnet does not ask for.
type chargedSender struct{ agent.Sender }

func (s chargedSender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	_, err := s.Sender.Fee(ctx, msgs...)
	return sdk.NewCoins(sdk.NewInt64Coin("ustake", 20_000)), err
}

func profitSeekingReporter(w *agenttest.World) *reporter.Reporter {
	env := w.Env(devnet.ReporterAccount)
	env.Sender = chargedSender{env.Sender}
	return reporter.New(env, reporter.Config{Peg: w.Peg, Dir: w.T.TempDir(), Prices: &reporter.Prices{GasDenom: "ustake", Collateral: math.LegacyOneDec()}})
}

func TestReporterSkipsWhatWouldNotPayItsGas(t *testing.T) {
	slow.Test(t)
	// At its backing, 1 WOW is worth 10,000ustake. A withdrawal of a tenth earns 10,000ustake too.
	w := agenttest.New(t, "y: 100}", "y: 100, burn_bounty: 100000ustake}")
	seeker := profitSeekingReporter(w)
	play := func() [2]uint64 {
		w.Relay()
		w.Round(seeker)
		return [2]uint64{seeker.Progress().Sent, seeker.Progress().Skipped}
	}

	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(1000 * doge), LockBounty: math.NewInt(2 * doge)})
	w.Pay(w.Head(registrationBridge), 1000*doge)
	lock := &bridgetypes.LockMemo{Recipient: sdk.MustAccAddressFromBech32(w.User.Address()), LockBounty: uint64(doge)}
	w.Pay(w.Head(memoBridge), 300*doge, w.MemoOutput(bridgetypes.Memo{Lock: lock}))
	require.Equal(t, [2]uint64{1, 1}, play())
	require.Equal(t, 998*doge, w.Tokens())

	w.Burn(1)
	w.Round(w.Operator)
	require.Equal(t, [2]uint64{1, 2}, play())
	w.Burn(2)
	w.Round(w.Operator)
	require.Equal(t, [2]uint64{2, 2}, play())
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 2)

	// The Operator reports what nobody else would, but no dust that is sent to make it spend gas.
	w.Pay(w.Head(registrationBridge), doge/10)
	w.Relay()
	own := w.Operator.NewReporter()
	w.Round(own)
	require.Equal(t, [2]uint64{2, 1}, [2]uint64{own.Progress().Sent, own.Progress().Skipped})
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 3)

	w.Sweep(w.Head(registrationBridge), regtesttest.NewKey(t))
	require.Equal(t, [2]uint64{3, 3}, play(), "a theft earns nothing, and is reported all the same")
	require.Equal(t, 700*doge, w.Bridge(registrationBridge).Shortfall().Int64())
}
