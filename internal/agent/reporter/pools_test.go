package reporter_test

import (
	"context"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/reporter"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// testPool is a pool of the Operator's account, with a key that the test holds.
type testPool struct {
	*agenttest.World
	id  uint64
	key *btcec.PrivateKey
}

// backing returns the collateral for an amount at y = 100.
func backing(amount int64) int64 { return amount / 10_000 }

func openPool(w *agenttest.World, room int64, edits ...func(*bridgetypes.MsgOpenPool)) testPool {
	key, err := btcec.NewPrivateKey()
	require.NoError(w.T, err)
	return testPool{w, w.OpenPoolWithKey(key.PubKey(), backing(room), edits...), key}
}

func (p testPool) reserve(amount int64, edits ...func(*bridgetypes.MsgReserve)) uint64 {
	return p.ReserveHeads(p.id, 1, amount, edits...)[0].BridgeId
}

// reserveAndClose returns a bridge whose registration has ended unpaid.
func (p testPool) reserveAndClose() uint64 {
	id := p.reserve(100 * doge)
	p.Send(&bridgetypes.MsgCompleteCrossing{Crosser: p.User.Address(), BridgeId: id})
	require.Equal(p.T, bridgetypes.BridgeClosed, p.Bridge(id).Status)
	return id
}

func (p testPool) addRoom(amount int64) {
	p.SendAsOperator(&bridgetypes.MsgFundPool{Operator: p.OperatorAddress(), PoolId: p.id, Collateral: sdk.NewInt64Coin("ustake", backing(amount))})
}

// pay mines a payment to a bridge's head, which is its first output.
func (p testPool) pay(bridgeID uint64, amount int64, more ...*wire.TxOut) *wire.MsgTx {
	tx, err := p.Miner.Pay(append([]*wire.TxOut{p.OutputTo(p.Bridge(bridgeID).Head, amount)}, more...)...)
	require.NoError(p.T, err)
	p.Mine(1)
	return tx
}

func (p testPool) decline(bridgeID uint64, payment *wire.MsgTx) {
	p.SendAsOperator(&bridgetypes.MsgDecline{Operator: p.OperatorAddress(), BridgeId: bridgeID, Txid: payment.TxHash().String()})
}

// sweep mines a transaction with the own memo that takes a payment from a bridge's head.
func (p testPool) sweep(bridgeID uint64, payment *wire.MsgTx) {
	tweak, err := bridgetypes.ParseTweak(p.Bridge(bridgeID).Pool.Tweak)
	require.NoError(p.T, err)
	var secret btcec.ModNScalar
	secret.SetByteSlice(tweak[:])
	tx := wire.NewMsgTx(1)
	tx.AddTxIn(wire.NewTxIn(&wire.OutPoint{Hash: payment.TxHash()}, nil, nil))
	tx.AddTxOut(wire.NewTxOut(payment.TxOut[0].Value-doge, regtesttest.NewKey(p.T).Script()))
	tx.AddTxOut(p.MemoOutput(bridgetypes.Memo{Own: true}))
	headKey := btcec.PrivKeyFromScalar(secret.Add(&p.key.Key))
	tx.TxIn[0].SignatureScript, err = txscript.SignatureScript(tx, 0, payment.TxOut[0].PkScript, txscript.SigHashAll, headKey, true)
	require.NoError(p.T, err)
	p.MineWith(tx)
}

// countingReporter returns a Reporter that counts the reports that it pays gas for.
func countingReporter(w *agenttest.World, dir string, count *int) *reporter.Reporter {
	r, _ := gatedReporter(w, dir, func(_ context.Context, msgs []sdk.Msg) error {
		*count += len(msgs)
		return nil
	})
	return r
}

func TestLaterPaymentsMintAndReopenAClosedBridge(t *testing.T) {
	w := agenttest.New(t)
	p := openPool(w, 10_000*doge)
	crossed, closed := p.reserve(200*doge), p.reserveAndClose()
	p.pay(crossed, 250*doge)
	p.pay(crossed, 100*doge)
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(t, 350*doge, w.Tokens(), "the surplus mints, and so does a payment that was read while the bridge was registered")

	late := p.pay(closed, 300*doge)
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(t, 650*doge, w.Tokens())

	p.sweep(closed, late)
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(t, 300*doge, w.Bridge(closed).Shortfall().Int64())

	p.pay(closed, 300*doge, w.MemoOutput(bridgetypes.Memo{Own: true}))
	w.Relay()
	w.Round(w.Operator.NewReporter())
	require.Equal(t, []int64{0, 650 * doge}, []int64{w.Bridge(closed).Shortfall().Int64(), w.Tokens()}, "a top-up mints nothing")
}

func TestAWaitingPaymentIsReportedAgainOnlyWhenItFits(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	p, dir, reports := openPool(w, 200*doge), t.TempDir(), 0
	first, second := p.reserve(100*doge), p.reserve(100*doge)
	p.pay(first, 100*doge)
	p.pay(second, 100*doge)
	p.pay(first, 400*doge)
	declined := p.pay(first, 130*doge)
	// These two share a block, and either would fit alone.
	for _, id := range []uint64{first, second} {
		_, err := w.Miner.Pay(w.OutputTo(w.Bridge(id).Head, 120*doge))
		require.NoError(t, err)
	}
	w.Relay()
	r := countingReporter(w, dir, &reports)
	expect := func(wantReports int, wantTokens int64) {
		t.Helper()
		for range 3 {
			w.Round(r)
		}
		require.Equal(t, []int64{int64(wantReports), wantTokens}, []int64{int64(reports), w.Tokens()})
	}
	expect(6, 200*doge)
	p.addRoom(119 * doge)
	expect(6, 200*doge)
	p.addRoom(11 * doge)
	expect(7, 320*doge)

	p.decline(first, declined)
	p.addRoom(250 * doge)
	r = countingReporter(w, dir, &reports)
	expect(8, 440*doge)

	p.addRoom(260 * doge)
	r = countingReporter(w, t.TempDir(), &reports)
	expect(9, 840*doge)
}

func TestWaitingPaymentsMintWhenTheDailyLimitAllowsInEveryPool(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	// There are more pools than a round reads.
	var updates []sdk.Msg
	var heads []*bridgetypes.MsgReserveResponse
	for range 10 {
		p := openPool(w, 1000*doge, func(msg *bridgetypes.MsgOpenPool) { msg.Terms.DailyLimit = math.NewInt(backing(100 * doge)) })
		heads = append(heads, w.ReserveHeads(p.id, 1, 100*doge)...)
		updates = append(updates, &bridgetypes.MsgUpdatePool{Operator: w.OperatorAddress(), PoolId: p.id})
	}
	w.PayHeads(heads, 100*doge)
	w.PayHeads(heads, 150*doge)
	w.Relay()
	w.Round(w.Reporter)
	w.Round(w.Reporter)
	require.Equal(t, 1000*doge, w.Tokens())

	w.Round(w.Reporter)
	for i, update := range updates {
		w.SendAsOperator(update)
		w.Round(w.Reporter)
		w.Round(w.Reporter)
		require.Equal(t, (1150+150*int64(i))*doge, w.Tokens())
	}
}

func TestAPaymentThatDidNotCountMintsOnceTheRegistrationEnds(t *testing.T) {
	w := agenttest.New(t)
	p, own := openPool(w, 100_000*doge), w.Operator.NewReporter()
	id := p.reserve(90_000 * doge)
	p.pay(id, 150*doge) // less than a 500th, but more than the minimum lock
	w.Relay()
	w.Round(own)
	require.Equal(t, []int64{150 * doge, 0}, []int64{w.Bridge(id).Held.Int64(), w.Bridge(id).Registration.Paid.Int64()})

	w.Send(&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: id})
	w.Round(own)
	require.Equal(t, 150*doge, w.Tokens())
}

func TestOnlyItsOperatorReportsTheClosedHeadsOfAClosedPool(t *testing.T) {
	w := agenttest.New(t)
	p, own := openPool(w, 1000*doge), w.Operator.NewReporter()
	id := p.reserveAndClose()
	w.SendAsOperator(&bridgetypes.MsgClosePool{Operator: w.OperatorAddress(), PoolId: p.id})
	held := func(r *reporter.Reporter) int64 {
		w.Round(r)
		return w.Bridge(id).Held.Int64()
	}
	late := p.pay(id, 300*doge)
	w.Relay()
	require.Equal(t, []int64{0, 300 * doge}, []int64{held(w.Reporter), held(own)})

	p.decline(id, late)
	p.sweep(id, late)
	w.Relay()
	require.Equal(t, []int64{300 * doge, 0}, []int64{held(w.Reporter), held(own)})
	require.Zero(t, w.Tokens())
}

func TestALaterPaymentsBountyCountsInTheReward(t *testing.T) {
	slow.Test(t)
	// A report costs the seeker as much as 2 WOW are worth.
	w := agenttest.New(t)
	p, seeker, own := openPool(w, 1200*doge), profitSeekingReporter(w), w.Operator.NewReporter()
	generous := p.reserve(1000*doge, func(msg *bridgetypes.MsgReserve) { msg.LockBounty = math.NewInt(2 * doge) })
	mean := p.reserve(100 * doge)
	p.pay(generous, 1000*doge)
	p.pay(generous, 100*doge) // as a part of the amount, it would earn a tenth of the bounty
	w.Relay()
	w.Round(seeker)
	w.Round(seeker)
	require.Equal(t, 1096*doge, w.Tokens())

	p.pay(mean, 100*doge)
	p.pay(mean, 110*doge)
	p.pay(generous, 200*doge)
	w.Relay()
	w.Round(seeker)
	require.EqualValues(t, 2, seeker.Progress().Sent, "a payment earns nothing while there is no room for it")
	w.Round(own)
	require.Equal(t, 1196*doge, w.Tokens())

	p.addRoom(200 * doge)
	w.Round(seeker)
	w.Round(seeker)
	require.Equal(t, 1394*doge, w.Tokens(), "the smaller payment, which earns nothing, does not keep the room from the larger")
}
