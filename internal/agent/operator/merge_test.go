package operator_test

import (
	"slices"
	"testing"
	"time"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// The Operator can merge only some 600 outputs a block, so a lock in any number of them could not be paid out in
// time. Scaled down: the Hodler's window holds 6 source blocks, where mainnet's holds 1,440.
func TestALockInCrumbsCannotForceADefault(t *testing.T) {
	slow.Test(t)
	const crumbs, blocksInWindow = 2500, 6
	w := agenttest.New(t)
	head := w.Head(registrationBridge)
	w.Register(registrationBridge, 100*doge)
	crumb := wire.NewTxOut(100*doge/(2*crumbs), head.Script())
	for range 2 {
		w.Pay(head, crumb.Value, slices.Repeat([]*wire.TxOut{crumb}, crumbs-1)...)
		w.Relay()
	}
	w.Round(w.Reporter)
	if w.Tokens() == 0 {
		return // crumbs mint nothing
	}
	for range 3 { // time enough to start merging
		w.Round(w.Operator)
		w.Mine(1)
	}
	t.Logf("before the burn the head holds %d coins", len(w.Miner.Coins(head)))

	fees, payee := w.SourceBalance(feeKey(w)), w.Burn(1)
	for block := range blocksInWindow {
		w.Round(w.Operator)
		w.SetSourceClock(time.Duration(block+1) * w.Peg.Params.UnlockWindow / blocksInWindow)
		w.Mine(1)
		t.Logf("after block %d: %d coins", block+1, len(w.Miner.Coins(head)))
	}
	require.Equal(t, 100*doge, w.SourceBalance(payee), "the withdrawal is unpaid when it is due, and merging has cost the Operator %d", fees-w.SourceBalance(feeKey(w)))
}

// payInParts pays a key that many outputs of one value, in one transaction.
func payInParts(w *agenttest.World, to *wallet.Key, count int, value int64) {
	w.Pay(to, value, slices.Repeat([]*wire.TxOut{wire.NewTxOut(value, to.Script())}, count-1)...)
}

// crossInMostOutputs mints 199.8 tokens against 999 coins, which is as many as can count.
func crossInMostOutputs(w *agenttest.World) {
	w.Register(registrationBridge, 100*doge)
	for _, count := range []int{499, 500} {
		payInParts(w, w.Head(registrationBridge), count, doge/5)
		w.Relay()
		w.Round(w.Reporter)
	}
	require.Equal(w.T, 999*doge/5, w.Tokens())
}

func TestOperatorPaysFromTwoThousandSmallOutputs(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	crossInMostOutputs(w)
	payInParts(w, w.Head(registrationBridge), 1001, doge/4) // these come too late, and are left alone
	w.LockByMemo(1000 * doge)
	w.Relay()
	w.Round(w.Reporter)

	payee := regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgBurn{Hodler: w.User.Address(), Amount: sdk.NewInt64Coin(denom, 999*doge/5), Address: w.Address(payee)})
	for _, paid := range []int64{0, 999 * doge / 5} {
		other := w.Burn(1)
		w.Round(w.Operator)
		require.Equal(t, paid, w.SourceBalance(payee), "a withdrawal in every block does not put the merge off")
		require.Equal(t, 100*doge, w.SourceBalance(other), "another bridge's withdrawal does not wait")
		w.Mine(1)
	}
	require.Len(t, w.Miner.Coins(w.Head(registrationBridge)), 1001)
	w.Relay()
	w.Round(w.Reporter)
	require.Len(t, w.Withdrawals(bridgetypes.WithdrawalPaid), 3)
}

func TestOperatorMergesAheadOnlyWhatHasMinted(t *testing.T) {
	slow.Test(t)
	const parts, crumbs = 400, 30
	w := agenttest.New(t)
	head := w.Head(registrationBridge)
	w.Register(registrationBridge, 200*doge)
	payInParts(w, head, parts-1, doge/2)
	payInParts(w, head, crumbs, doge/10)
	w.Relay()
	w.Round(w.Reporter)
	w.Round(w.Operator)
	require.Empty(t, mempool(w), "before the crossing, a merged coin would count as a payment")

	w.Pay(head, doge/2)
	w.Relay()
	w.Round(w.Reporter)
	w.Round(w.Operator)
	require.Len(t, w.Miner.Coins(head), 1+crumbs)
	w.Relay()
	w.Round(w.Reporter)
	require.Equal(t, []int64{200 * doge, 203 * doge}, []int64{w.Tokens(), w.Bridge(registrationBridge).Held.Int64()})
}

func TestOperatorRefundsOutputsThatWereTooSmallToCount(t *testing.T) {
	w := agenttest.New(t)
	head, crosser := w.Head(registrationBridge), regtesttest.NewKey(t)
	w.Send(&bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: registrationBridge, Amount: math.NewInt(5000 * doge), RefundAddress: w.Address(crosser)})
	w.Pay(head, 9*doge)
	w.Pay(head, 10_500*doge, wire.NewTxOut(8*doge, head.Script())) // the capacity is 10,000
	w.Relay()
	w.Round(w.Reporter)
	w.Round(w.Operator)
	require.Equal(t, 10_000*doge, w.Tokens())
	require.InDelta(t, 517*doge, w.SourceBalance(crosser), float64(wallet.MinOutput))
}

func TestOperatorOpensNoBridgeWhoseCoinsItCouldNotMergeInTime(t *testing.T) {
	slow.Test(t)
	// Half the window is 30 blocks, which merge the coins of 18 locks.
	const reserved = 19
	w := agenttest.New(t, "unlock_window: 1h", "unlock_window: 12s", "{collateral: 100000000ustake, y: 100}", "{count: 19, collateral: 100000000ustake, y: 100}")
	var registrations []sdk.Msg
	for id := range uint64(reserved) {
		registrations = append(registrations, &bridgetypes.MsgRegister{Crosser: w.User.Address(), BridgeId: id + 1, Amount: math.NewInt(100 * doge)})
	}
	w.Send(registrations...)
	w.Round(w.Operator)
	require.Equal(t, []string{"merge_backlog"}, alertKinds(w.Operator))
	_, err := w.Host.Bridge.Bridge(w.Ctx, &bridgetypes.QueryBridgeRequest{BridgeId: reserved + 2})
	require.ErrorIs(t, err, bridgetypes.ErrBridgeNotFound)

	w.Send(&bridgetypes.MsgCompleteCrossing{Crosser: w.User.Address(), BridgeId: 1})
	w.Round(w.Operator)
	require.Empty(t, w.Operator.Alerts())
	require.Equal(t, bridgetypes.BridgeOpen, w.Bridge(reserved+2).Status)
}
