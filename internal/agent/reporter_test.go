package agent_test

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
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func (w *world) lockByMemo(amount int64) {
	lock := &bridgetypes.LockMemo{Recipient: sdk.MustAccAddressFromBech32(w.user.Address())}
	w.pay(w.head(memoBridge), amount, w.memo(bridgetypes.Memo{Lock: lock}))
}

func TestReporterResumesWithNothingMissed(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	w.lockByMemo(300 * doge)
	w.relay()
	w.round(w.newReporter(dir))
	require.Equal(t, 300*doge, w.tokens())

	// The theft's output is known only from the host, and the lock is spent in its own block.
	w.sweep(w.head(memoBridge), regtesttest.NewKey(t))
	w.register(registrationBridge, 500*doge)
	w.pay(w.head(registrationBridge), 500*doge)
	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	w.relay()
	for _, dir := range []string{dir, t.TempDir()} {
		w.round(w.newReporter(dir))
		require.Equal(t, 800*doge, w.tokens())
		require.Equal(t, 300*doge, w.bridge(memoBridge).Shortfall().Int64())
		require.Equal(t, 500*doge, w.bridge(registrationBridge).Shortfall().Int64())
	}
}

func TestReporterRepeatsAPaymentThatCameBeforeItsRegistration(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	// The first payment leaves the head, so only the Reporter's own note leads back to it.
	w.pay(w.head(registrationBridge), 200*doge)
	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	w.relay()
	w.pay(w.head(registrationBridge), 300*doge)
	w.relay()
	w.round(w.newReporter(dir))
	w.round(w.newReporter(dir))
	require.Zero(t, w.tokens())

	w.register(registrationBridge, 500*doge)
	w.round(w.newReporter(dir))
	require.Equal(t, 500*doge, w.tokens())
}

// reportOf returns the user's report of a transaction in the history.
func (w *world) reportOf(tx *wire.MsgTx) *bridgetypes.MsgReport {
	place, err := w.Source.FindTransaction(w.ctx, tx.TxHash(), 1000)
	require.NoError(w.t, err)
	proof, err := w.Chain.TransactionProof(w.ctx, w.Host.Relay, devnet.RelayID, place.Height, place.Block, place.Index)
	require.NoError(w.t, err)
	return &bridgetypes.MsgReport{Reporter: w.user.Address(), PegId: devnet.PegID, Proof: proof}
}

func TestReporterFindsTheSpendOfAnOutputReportedBehindIt(t *testing.T) {
	w := newWorld(t)
	head, dir := regtesttest.NewKey(t), t.TempDir()
	padding := w.pay(head, 500*doge)
	w.mine(600) // more than one round's hunt
	w.sweep(head, regtesttest.NewKey(t))
	w.relay()
	w.round(w.newReporter(dir))

	w.send(
		&bridgetypes.MsgOpenBridge{Operator: w.user.Address(), PegId: devnet.PegID, Collateral: sdk.NewInt64Coin("ustake", 5_000_000), Y: "100", Head: w.address(head)},
		w.reportOf(padding))
	w.lockByMemo(300 * doge)
	w.relay()
	w.round(w.newReporter(dir))
	require.Equal(t, []int64{300 * doge, 500 * doge}, []int64{w.tokens(), w.bridge(3).Held.Int64()}, "a new lock does not wait for the hunt")
	w.round(w.newReporter(dir))
	require.Zero(t, w.bridge(3).Held.Int64())
}

func TestReporterFindsTheSpendOfAPaymentThatItFirstSkipped(t *testing.T) {
	w := newWorld(t)
	thrifty := w.thriftyReporter()
	w.pay(w.head(registrationBridge), 1000*doge)
	w.mine(1)
	w.relay()
	w.round(thrifty)
	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	w.relay()
	w.round(thrifty)

	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(1000 * doge), LockBounty: math.NewInt(2 * doge)})
	w.round(thrifty)
	w.round(thrifty)
	require.Equal(t, 1000*doge, w.bridge(registrationBridge).Shortfall().Int64())
}

func TestOperatorReportsAnOutsizedPaymentOnceThoughItRereadsTheBlock(t *testing.T) {
	w := newWorld(t)
	head, purse := w.head(registrationBridge), regtesttest.NewKey(t)
	w.pay(purse, 100*doge)
	w.mine(1)
	outsized := wire.NewMsgTx(1)
	outsized.AddTxIn(wire.NewTxIn(&w.Miner.Coins(purse)[0].OutPoint, nil, nil))
	outsized.TxOut = append(slices.Repeat([]*wire.TxOut{wire.NewTxOut(wallet.MinOutput, []byte{0x51})}, 3500), wire.NewTxOut(50*doge, head.Script()))
	require.NoError(t, purse.Sign(outsized, 0))
	dust := w.pay(head, doge/2)
	w.mineWith(dust, outsized)
	w.relay()
	// The dust is known and unused, which leads a Reporter back to its block in every round.
	w.send(w.reportOf(dust))
	w.register(registrationBridge, 200*doge)

	own := w.Operator.NewReporter()
	for range 3 {
		w.round(own)
		require.EqualValues(t, 2, own.Progress().Sent)
	}
}

func TestOperatorReportsTheSmallPaymentsThatACrossingNeeds(t *testing.T) {
	w := newWorld(t)
	head, own := w.head(registrationBridge), w.Operator.NewReporter()
	w.register(registrationBridge, 100*doge)
	pay := func(cents ...int64) {
		for _, amount := range cents {
			w.pay(head, amount*doge/100)
			w.mine(1)
		}
		w.relay()
		w.round(own)
		w.round(own)
	}
	// A stranger's dust, a trial, and too little.
	pay(append(slices.Repeat([]int64{1}, 9), 50, 9_889)...)
	require.EqualValues(t, 1, own.Progress().Sent)
	// The last 0.01 DOGE is too little for a part, and counts because it completes the amount.
	pay(30, 30)
	w.round(own)
	w.round(own)
	require.Equal(t, 100*doge, w.tokens())
	require.EqualValues(t, 5, own.Progress().Sent)

	// The larger a transaction, the more gas its report takes, and the more it must pay.
	padding := slices.Repeat([]*wire.TxOut{wire.NewTxOut(doge, regtesttest.NewKey(t).Script())}, 100)
	w.pay(head, 3*doge, padding...)
	w.pay(head, 4*doge, padding...)
	w.relay()
	w.round(own)
	require.Equal(t, 104*doge, w.bridge(registrationBridge).Held.Int64())
}

func TestAReporterBesideAnOperatorLeavesItItsOwnBridges(t *testing.T) {
	w := newWorld(t)
	head := regtesttest.NewKey(t)
	w.send(&bridgetypes.MsgOpenBridge{Operator: w.user.Address(), PegId: devnet.PegID, Collateral: sdk.NewInt64Coin("ustake", 5_000_000), Y: "100", Head: w.address(head)})
	w.pay(head, 200*doge)
	w.lockByMemo(300 * doge)
	w.relay()
	w.round(reporter.New(w.env(devnet.OperatorAccount), reporter.Config{Peg: w.peg, Dir: t.TempDir(), OthersOnly: true}))
	require.Equal(t, []int64{200 * doge, 0}, []int64{w.bridge(3).Held.Int64(), w.tokens()})
	w.round(w.Operator.NewReporter())
	require.Equal(t, 300*doge, w.tokens())
}

// gatedSender counts the transactions that it sends. Its gate sees each first, and may fail it.
type gatedSender struct {
	agent.Sender
	gate gate
	sent int
	// stale counts those of them that went stale on their way, which depends on the machine's speed.
	stale int
}

type gate func(ctx context.Context, msgs []sdk.Msg) error

func (s *gatedSender) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	if s.gate != nil {
		if err := s.gate(ctx, msgs); err != nil {
			return host.Result{}, err
		}
	}
	s.sent++
	result, err := s.Sender.Send(ctx, msgs...)
	if errors.Is(err, relaytypes.ErrStale) {
		s.stale++
	}
	return result, err
}

func (w *world) gatedReporter(dir string, gate gate) (*reporter.Reporter, *gatedSender) {
	env := w.env(devnet.ReporterAccount)
	sender := &gatedSender{Sender: env.Sender, gate: gate}
	env.Sender = sender
	return reporter.New(env, reporter.Config{Peg: w.peg, Dir: dir}), sender
}

func TestReporterGoesPastAFailingReportAndComesBack(t *testing.T) {
	w := newWorld(t)
	w.register(registrationBridge, 500*doge)
	failing := w.pay(w.head(registrationBridge), 200*doge)
	w.mine(1)
	w.pay(w.head(registrationBridge), 300*doge)
	w.lockByMemo(300 * doge)
	w.relay()

	dir, tries := t.TempDir(), 0
	away, _ := w.gatedReporter(dir, func(context.Context, []sdk.Msg) error { tries++; return errors.New("the host is away") })
	require.ErrorContains(t, away.Round(w.ctx), "the host is away")
	require.Equal(t, 1, tries, "smaller transactions would fare no better")

	// The chain refuses every transaction that holds the spoilt report.
	spoilt := w.reportOf(failing).Proof.Transaction
	first, _ := w.gatedReporter(dir, func(_ context.Context, msgs []sdk.Msg) error {
		for _, msg := range msgs {
			if report := msg.(*bridgetypes.MsgReport); bytes.Equal(report.Proof.Transaction, spoilt) {
				report.Proof.Branch = nil
			}
		}
		return nil
	})
	require.ErrorContains(t, first.Round(w.ctx), "cannot report transaction "+failing.TxHash().String())
	require.Equal(t, 300*doge, w.bridge(registrationBridge).Registration.Paid.Int64(), "the other report of its batch is not held up")
	require.Equal(t, 300*doge, w.tokens(), "nor is the next batch")

	restarted, sender := w.gatedReporter(dir, nil)
	w.round(restarted)
	w.round(restarted)
	require.Equal(t, 800*doge, w.tokens())
	require.Equal(t, 1, sender.sent)
}

func TestReporterFinishesAnOutsizedTheft(t *testing.T) {
	w := newWorld(t)
	w.cross(1000 * doge)
	head := w.head(registrationBridge)
	theft := wire.NewMsgTx(1)
	theft.AddTxIn(wire.NewTxIn(&w.Miner.Coins(head)[0].OutPoint, nil, nil))
	for range 4500 {
		theft.AddTxOut(wire.NewTxOut(wallet.MinOutput, []byte{0x51}))
	}
	require.NoError(t, head.Sign(theft, 0))
	_, err := w.Miner.MineWith(theft)
	require.NoError(t, err)
	w.relay()

	first, sender := w.gatedReporter(filepath.Join(w.Home(), "devnet", "agents"), nil)
	w.round(first)
	require.Equal(t, 1000*doge, w.bridge(registrationBridge).Shortfall().Int64())
	require.GreaterOrEqual(t, sender.sent, 2)
}

// chargedSender names a fee, which the devnet does not ask for.
type chargedSender struct{ agent.Sender }

func (s chargedSender) Fee(ctx context.Context, msgs ...sdk.Msg) (sdk.Coins, error) {
	_, err := s.Sender.Fee(ctx, msgs...)
	return sdk.NewCoins(sdk.NewInt64Coin("ustake", 20_000)), err
}

func (w *world) thriftyReporter() *reporter.Reporter {
	env := w.env(devnet.ReporterAccount)
	env.Sender = chargedSender{env.Sender}
	return reporter.New(env, reporter.Config{Peg: w.peg, Dir: w.t.TempDir(), Prices: &reporter.Prices{GasDenom: "ustake", Collateral: math.LegacyOneDec()}})
}

func TestReporterSkipsWhatWouldNotPayItsGas(t *testing.T) {
	// At its backing, 1 WOW is worth 10,000ustake. A withdrawal of a tenth earns 10,000ustake too.
	w := newWorld(t, "y: 100}", "y: 100, burn_bounty: 100000ustake}")
	thrifty := w.thriftyReporter()
	play := func() [2]uint64 {
		w.relay()
		w.round(thrifty)
		return [2]uint64{thrifty.Progress().Sent, thrifty.Progress().Skipped}
	}

	w.send(&bridgetypes.MsgRegister{Crosser: w.user.Address(), BridgeId: registrationBridge, Amount: math.NewInt(1000 * doge), LockBounty: math.NewInt(2 * doge)})
	w.pay(w.head(registrationBridge), 1000*doge)
	lock := &bridgetypes.LockMemo{Recipient: sdk.MustAccAddressFromBech32(w.user.Address()), LockBounty: uint64(doge)}
	w.pay(w.head(memoBridge), 300*doge, w.memo(bridgetypes.Memo{Lock: lock}))
	require.Equal(t, [2]uint64{1, 1}, play())
	require.Equal(t, 998*doge, w.tokens())

	w.burn(1)
	w.round(w.Operator)
	require.Equal(t, [2]uint64{1, 2}, play())
	w.burn(2)
	w.round(w.Operator)
	require.Equal(t, [2]uint64{2, 2}, play())
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 2)

	// The Operator reports what nobody else would, but no dust that is sent to make it spend gas.
	w.pay(w.head(registrationBridge), doge/10)
	w.relay()
	own := w.Operator.NewReporter()
	w.round(own)
	require.Equal(t, [2]uint64{2, 1}, [2]uint64{own.Progress().Sent, own.Progress().Skipped})
	require.Len(t, w.withdrawals(bridgetypes.WithdrawalPaid), 3)

	w.sweep(w.head(registrationBridge), regtesttest.NewKey(t))
	require.Equal(t, [2]uint64{3, 3}, play(), "a theft earns nothing, and is reported all the same")
	require.Equal(t, 700*doge, w.bridge(registrationBridge).Shortfall().Int64())
}
