package bridge_test

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/wire"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestAHodlerClaimsUpToTheShortfallAtRateY(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(300*doge), w.Source.To(b.Head, 700*doge)))
	require.Equal(t, coins(300), w.Audit().Tokens[0].Shortfall)

	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, 300*doge+1), "short of 300 DOGE")
	w.RequireRefused(types.ErrInvalidAmount, w.Hodler, w.ClaimMissingMsg(b, -doge))
	w.RequireRefused(types.ErrInvalidAmount, w.Hodler, w.ClaimMissingMsg(b, testpeg.PerUstake-1), "worth less than 1ustake")
	w.RequireRefused(types.ErrBridgeNotFound, w.Hodler, w.ClaimMissingMsg(types.Bridge{Id: 2}, doge))
	w.RequireRefused(sdkerrors.ErrInsufficientFunds, w.Stranger, &types.MsgClaimMissing{Hodler: w.Stranger.String(), BridgeId: b.Id, Amount: coins(1)})

	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 100*doge))
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 200*doge))
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, doge))
	require.Equal(t, 700*doge, w.TokenBalance(w.Hodler))
	require.Equal(t, testapp.InitialStake+3*stake/10, w.StakeBalance(w.Hodler))
	requireStatus(w, b, types.BridgeCrossed)
}

func TestATheftDisguisedAsAPaymentShowsAsMissing(t *testing.T) {
	w := newWorld(t)
	type outs = []*wire.TxOut
	for name, c := range map[string]struct {
		overpaid int64
		rest     func(head string) outs
		missing  int64
	}{
		"honest":          {0, func(head string) outs { return outs{w.Source.To(head, 900*doge)} }, 0},
		"overpaid":        {400, func(head string) outs { return outs{w.Source.To(head, 500*doge)} }, 400},
		"an extra output": {0, func(head string) outs { return outs{w.Source.To(head, 650*doge), w.ToNewAddress(250 * doge)} }, 250},
		"diverted change": {0, func(string) outs { return outs{w.ToNewAddress(900 * doge)} }, 900},
		"fee from head":   {0, func(head string) outs { return outs{w.Source.To(head, 899*doge)} }, 1},
		"change to another head": {0, func(string) outs {
			return outs{w.Source.To(w.Open(100*doge).Head, 900*doge)}
		}, 900},
	} {
		w.CreatePeg()
		b, lock := w.Cross(1000 * doge)
		owed := w.Burn(100 * doge)[0]
		payout := w.Payout(owed, c.rest(b.Head)...)
		payout[0].Value += c.overpaid * doge
		w.Report(w.Spend(outputs(lock, 0), payout...))
		requireEnded(w, owed, types.WithdrawalPaid)
		require.Equal(t, c.missing*doge, shortfall(w, b), name)
	}
}

func TestChangeFeesAndAStrangersDustAreNoTheft(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	known, unknown := w.Pay(b, 5), w.Pay(b, 7)
	w.Report(known)
	w.Report(w.Spend(slices.Concat(outputs(known, 0), outputs(unknown, 0)), w.ToNewAddress(12)))
	w.Report(unknown)
	require.Equal(t, coins(1000), w.Bridge(b.Id).Held)

	// The Operator's own coin pays the fee, and the memo is forgotten.
	owed := w.Burn(100 * doge)[0]
	w.Report(w.Spend(append(outputs(lock, 0), w.Source.NewOutPoint()),
		w.Source.To(owed.Address, 100*doge), w.Source.To(b.Head, 900*doge), w.ToNewAddress(doge)))
	require.Zero(t, shortfall(w, b))
}

func TestReturningTheDOGEEndsAShortfall(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	mistake := w.Spend(outputs(lock, 0), w.ToNewAddress(1000*doge))
	w.Report(mistake)
	w.Report(w.Spend(outputs(mistake, 0), w.Source.To(b.Head, 1000*doge)))
	w.RequireRefused(types.ErrNoShortfall, w.Hodler, w.ClaimMissingMsg(b, doge))
	require.Equal(t, 1000*doge, supply(w, w.Denom()))
}

func TestATheftLeavesOpenWithdrawalsWhole(t *testing.T) {
	w := newWorld(t)
	b, lock := w.Cross(1000 * doge)
	paid, unpaid := w.Burn(100 * doge)[0], w.Burn(200 * doge)[0]
	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(1000*doge)))
	require.Equal(t, 700*doge, shortfall(w, b), "the escrow is not to be claimed")
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 700*doge))
	requireStatus(w, b, types.BridgeEmptied)

	w.Report(w.Send(w.Payout(paid)...))
	w.PassDeadline(unpaid.Deadline)
	requireStatus(w, b, types.BridgeClosed)
	require.Equal(t, testapp.InitialStake+9*stake/10, w.StakeBalance(w.Hodler), "1000 burned: 100 DOGE and 900/y of collateral")
}

func TestALockSpentBeforeItIsReportedStillMintsAndIsMissing(t *testing.T) {
	w := newWorld(t)
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	lock := w.Pay(b, 1000*doge)
	w.Report(w.Spend(outputs(lock, 0), w.ToNewAddress(1000*doge)))
	w.Report(lock)
	w.MustDeliver(w.Hodler, w.ClaimMissingMsg(b, 1000*doge))
	requireStatus(w, b, types.BridgeClosed)
}

func TestNoOrderOfReportsPassesHonestPaymentsOffAsTheft(t *testing.T) {
	w := newWorld(t, onBitcoin)
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		w.CreatePeg()
		b, lock := w.Cross(1000 * doge)
		var payments []*wire.MsgTx
		change := outputs(lock, 0)
		for _, left := range []int64{900, 800, 700} {
			payment := w.Spend(change, w.Payout(w.Burn(100 * doge)[0], w.Source.To(b.Head, left*doge))...)
			payments, change = append(payments, payment), outputs(payment, 2)
		}
		for _, i := range order {
			require.Len(t, w.Report(payments[i]).SettledWithdrawalIds, 1)
			require.Zero(t, shortfall(w, b), "%v", order)
		}
		require.Equal(t, coins(700), w.Bridge(b.Id).Held, "%v", order)
		for _, tx := range append(payments, lock) {
			w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(tx))
		}
	}
}
