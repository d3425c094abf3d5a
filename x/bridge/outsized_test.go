package bridge_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// blockSized is the most that a transaction can take of a source block, near enough.
const blockSized = 999_000

func manyCoins(w *testpeg.World, count int) []wire.OutPoint {
	points := make([]wire.OutPoint, count)
	for i := range points {
		points[i] = w.Source.NewOutPoint()
	}
	return points
}

// spendPadded mines a transaction that a long input script makes block-sized.
func spendPadded(w *testpeg.World, inputs []wire.OutPoint, outs ...*wire.TxOut) *wire.MsgTx {
	tx := testsource.Spend(inputs, outs...)
	tx.TxIn[0].SignatureScript = make([]byte, blockSized-tx.SerializeSize())
	w.Mine(tx)
	return tx
}

// reportInFull sends a report until it is finished, calling between after each part but the last.
// Every part must leave a quarter of a host block's gas unused. It returns the number of parts.
func reportInFull(t *testing.T, w *testpeg.World, tx *wire.MsgTx, between func()) (parts int) {
	t.Helper()
	msg, most := w.ReportMsg(tx), int64(0)
	for unfinished := true; unfinished; parts++ {
		require.Less(t, parts, 50)
		result := w.MustDeliver(w.Reporter, msg)
		most = max(most, result.GasUsed)
		unfinished = testapp.Response[*types.MsgReportResponse](t, result).Unfinished
		if unfinished {
			between()
		}
	}
	t.Logf("%d bytes took %d reports of at most %d gas", tx.SerializeSize(), parts, most)
	require.Less(t, most, int64(app.BlockGasLimit*3/4))
	return parts
}

func TestATheftThatFillsASourceBlockIsReportedInParts(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	theft := spendPadded(w, append(manyCoins(w, slow.Size(9_000, 24_300)), outputs(lock, 0)...), w.ToNewAddress(1000*doge))
	require.Greater(t, reportInFull(t, w, theft, func() { require.Zero(t, shortfall(w, b)) }), 2)
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 1000*doge))
}

func TestATheftBehindAHundredThousandOutputsIsReported(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	theft := w.Spend(outputs(lock, 0), slices.Repeat([]*wire.TxOut{wire.NewTxOut(1, nil)}, slow.Size(20_000, 110_000))...)
	reportInFull(t, w, theft, func() {})
	require.Equal(t, 1000*doge, shortfall(w, b))
}

func TestAHalfReportedPaymentNeverLooksLikeATheft(t *testing.T) {
	slow.Test(t)
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	owed := w.Burn(100 * doge)[0]
	change := slices.Repeat([]*wire.TxOut{w.Source.To(b.Head, 900*doge/5000)}, 5000)
	payment := spendPadded(w, outputs(lock, 0), w.Payout(owed, change...)...)
	w.StopAuditing()
	// Sending it all again must change nothing either.
	for range 2 {
		reportInFull(t, w, payment, func() { require.Zero(t, shortfall(w, b)) })
		require.Equal(t, coins(900), w.Bridge(b.Id).Held)
	}
	requireEnded(w, owed, types.WithdrawalPaid)
	w.RequireBalanced()
}

// The dearest crossing makes a new token, pays four accounts that hold none, and refunds twice in
// a collateral coin with the longest name.
func TestAReportThatCrossesManyBridgesFitsAHostBlock(t *testing.T) {
	const bridges = 130
	denom := string(bytes.Repeat([]byte{'c'}, 128))
	w := newWorld(t, withRelayTax(1), testpeg.WithApp(testapp.WithCoins(sdk.NewCoin(denom, math.NewIntWithDecimal(1, 45)))))
	w.CreatePeg(func(m *types.MsgCreatePeg) {
		m.CollateralDenom, m.CollateralDecimals, m.Params.RelayTax = denom, 18, coins(1)
	})
	var opens, registrations []sdk.Msg
	var locks []*wire.TxOut
	for i := range bridges {
		open := w.OpenMsg(0, func(m *types.MsgOpenBridge) {
			m.Y, m.Collateral.Amount = fmt.Sprintf("%d/1000000000000000000", 999_999_999_999_999_999-10*i), math.NewIntWithDecimal(1, 21)
			m.Fee.Flat = coins(1)
		})
		opens, locks = append(opens, open), append(locks, w.Source.To(open.Head, 100*doge))
		registrations = append(registrations, w.RegisterMsg(types.Bridge{Id: uint64(i + 1)}, 100*doge, func(m *types.MsgRegister) {
			m.Recipient, m.LockBounty = sdk.AccAddress(bytes.Repeat([]byte{byte(i)}, 255)).String(), coins(1)
			m.RefundAddress = open.Head
		}))
	}
	w.MustDeliver(w.Operator, opens...)
	w.MustDeliver(w.Crosser, registrations...)
	w.StopAuditing()

	reportInFull(t, w, spendPadded(w, manyCoins(w, 1), locks...), func() {})
	require.Len(t, w.Audit().Tokens, bridges)
	w.RequireBalanced()
}

// The dearest bridge to touch has a registration whose deadline is due, and the longest recipient.
func TestAReportThatTouchesManyBridgesFitsAHostBlock(t *testing.T) {
	slow.Test(t)
	const bridges = 1100
	w := newWorld(t, testpeg.WithPeg(func(p *types.PegParams) { p.GracePeriod = 30 * day }))
	first := w.Open(100 * doge)
	deadline := w.Register(first, 100*doge, func(m *types.MsgRegister) {
		m.Recipient, m.RefundAddress = sdk.AccAddress(bytes.Repeat([]byte{1}, 255)).String(), first.Head
	})
	giveNotice(w, first)
	var parts []*wire.TxOut
	for _, b := range cloneBridge(w, bridges) {
		parts = append(parts, w.Source.To(b.Head, doge))
	}
	w.StartGrace(deadline)
	reportInFull(t, w, spendPadded(w, manyCoins(w, 1), parts...), func() {})
	require.Equal(t, doge, w.Bridge(bridges).Registration.Paid.Int64())
}
