package agent_test

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/internal/wallet"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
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

func TestReporterFindsTheSpendOfAnOutputReportedBehindIt(t *testing.T) {
	w := newWorld(t)
	head := regtesttest.NewKey(t)
	padding := w.pay(head, 500*doge)
	w.relay()
	w.sweep(head, regtesttest.NewKey(t))
	w.relay()
	w.round(w.Reporter)

	place, err := w.Source.FindTransaction(w.ctx, padding.TxHash(), 20)
	require.NoError(t, err)
	proof, err := w.Chain.TransactionProof(w.ctx, w.Host.Relay, devnet.RelayID, place.Height, place.Block, place.Index)
	require.NoError(t, err)
	w.send(
		&bridgetypes.MsgOpenBridge{Operator: w.user.Address(), PegId: devnet.PegID, Collateral: sdk.NewInt64Coin("ustake", 5_000_000), Y: "100", Head: w.address(head)},
		&bridgetypes.MsgReport{Reporter: w.user.Address(), PegId: devnet.PegID, Proof: proof})
	require.Equal(t, 500*doge, w.bridge(3).Held.Int64())
	w.round(w.Reporter)
	require.Zero(t, w.bridge(3).Held.Int64())
}

// gatedSender counts what it sends, and fails what refuse picks.
type gatedSender struct {
	source.Sender
	refuse func() bool
	sent   int
}

func (s *gatedSender) Send(ctx context.Context, msgs ...sdk.Msg) (host.Result, error) {
	if s.refuse != nil && s.refuse() {
		return host.Result{}, errors.New("the host is away")
	}
	s.sent++
	return s.Sender.Send(ctx, msgs...)
}

func (w *world) gatedReporter(dir string, refuse func() bool) (*agent.Reporter, *gatedSender) {
	env := w.env(devnet.ReporterAccount)
	sender := &gatedSender{Sender: env.Sender, refuse: refuse}
	env.Sender = sender
	return agent.NewReporter(env, agent.ReporterConfig{PegID: devnet.PegID, Dir: dir}), sender
}

func TestReporterGoesPastAFailingReportAndComesBack(t *testing.T) {
	w := newWorld(t)
	w.lockByMemo(300 * doge)
	w.mine(1)
	w.register(registrationBridge, 500*doge)
	w.pay(w.head(registrationBridge), 500*doge)
	w.relay()

	dir, tries := t.TempDir(), 0
	reporter, _ := w.gatedReporter(dir, func() bool { tries++; return tries <= 2 })
	require.ErrorContains(t, reporter.Round(w.ctx), "the host is away")
	require.ErrorContains(t, reporter.Round(w.ctx), "the host is away")
	require.Equal(t, 500*doge, w.tokens(), "the later lock is not held up")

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

	reporter, sender := w.gatedReporter(filepath.Join(w.Home(), "devnet", "agents"), nil)
	w.round(reporter)
	require.Equal(t, 1000*doge, w.bridge(registrationBridge).Shortfall().Int64())
	require.GreaterOrEqual(t, sender.sent, 2)
}
