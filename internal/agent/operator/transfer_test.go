package operator_test

import (
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/agent/operator"
	"github.com/wowbridge/wowbridge/internal/devnet"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// transfer makes a transfer as a command does: in a new Operator that shares the agent's files.
func transfer(w *agenttest.World, dir string, t operator.Transfer) ([]operator.Sent, error) {
	return w.RestartOperator(w.Env(devnet.OperatorAccount), dir).Transfer(w.Ctx, t)
}

func mustTransfer(w *agenttest.World, dir string, t operator.Transfer) []operator.Sent {
	w.T.Helper()
	sent, err := transfer(w, dir, t)
	require.NoError(w.T, err)
	return sent
}

func giveOperatorTokens(w *agenttest.World, amount int64) {
	w.Send(&banktypes.MsgSend{FromAddress: w.User.Address(), ToAddress: w.OperatorAddress(), Amount: sdk.NewCoins(sdk.NewInt64Coin(denom, amount))})
}

func TestATopUpBesideTheAgentMendsAShortfallAndNeverMints(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	dir, crosser := t.TempDir(), regtesttest.NewKey(t)
	o := w.RestartOperator(w.Env(devnet.OperatorAccount), dir, withPools(t, smallPool), func(c *operator.Config) { c.Fees.BumpAfter = 1 })
	w.Round(o)
	id, head := crossPool(w, 400*doge, crosser)
	w.Sweep(head, regtesttest.NewKey(t))
	relayAndReport(w)
	w.Round(o)
	require.Equal(t, []string{"shortfall"}, alertKinds(o))
	require.Contains(t, o.Alerts()[0].Text, "pay 400 DOGE to the fee address "+w.Address(feeKey(w))+", then run `wowd agent top-up 3`")

	topUp := operator.Transfer{Kind: operator.TopUp, Bridges: []uint64{id}}
	_, err := transfer(w, dir, topUp)
	require.ErrorContains(t, err, "holds too little")
	w.Pay(feeKey(w), 1000*doge)
	w.Mine(1)
	first := mustTransfer(w, dir, topUp)[0]
	_, err = transfer(w, dir, topUp)
	require.ErrorContains(t, err, "lacks nothing")

	// The agent raises its fee, and pays a withdrawal out of it.
	w.MineWith()
	w.Round(o)
	require.Len(t, mempool(w), 1)
	require.NotEqual(t, first.Txid, mempool(w)[0].TxHash().String())
	payee := w.Burn(1)
	w.Round(o)
	requireAllPaid(w, 1)
	w.Round(o)
	require.Empty(t, o.Alerts())
	require.Equal(t, []int64{100 * doge, 300 * doge, 300 * doge, 0},
		[]int64{w.SourceBalance(payee), w.SourceBalance(head), w.Tokens(), w.SourceBalance(crosser)})
}

func TestASweepTakesOnlyWhatIsTheOperatorsOwn(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	dir, owner := t.TempDir(), regtesttest.NewKey(t)
	o := startOperator(w, withPools(t, smallPool))
	id, head := reserve(w, 1000*doge, nil)
	w.Pay(head, 1050*doge)
	relayAndReport(w)
	waiting := w.Pay(head, 700*doge)
	w.Pay(head, 7*doge)
	w.Pay(head, 20*doge, w.MemoOutput(bridgetypes.Memo{Own: true}))
	relayAndReport(w)
	giveOperatorTokens(w, 300*doge)
	w.SendAsOperator(&bridgetypes.MsgRetire{Operator: w.OperatorAddress(), BridgeId: id, Amount: math.NewInt(300 * doge)})
	payee := w.Burn(1)

	sweep := operator.Transfer{Kind: operator.SweepHeads, To: w.Address(owner)}
	sent := mustTransfer(w, dir, sweep)
	require.Equal(t, []int64{320 * doge, sent[0].Amount}, []int64{sent[0].Amount + sent[0].Fee, w.SourceBalance(owner)})
	require.Empty(t, mustTransfer(w, dir, sweep))
	relayAndReport(w)
	require.Equal(t, []int64{600 * doge, 0}, []int64{w.Tokens(), w.Bridge(id).Shortfall().Int64()})

	sweep.Bridges, sweep.Unminted = []uint64{id}, true
	sent = mustTransfer(w, dir, sweep)
	require.Equal(t, 757*doge, sent[0].Amount+sent[0].Fee)
	require.True(t, output(w, waiting).Declined)
	w.Mine(1)
	w.Round(o)
	requireAllPaid(w, 1)
	require.Equal(t, []int64{100 * doge, 600 * doge, 600 * doge}, []int64{w.SourceBalance(payee), w.SourceBalance(head), w.Tokens()})
}

func TestABadTransferIsRefusedWithItsCause(t *testing.T) {
	w := agenttest.New(t)
	dir, owner := t.TempDir(), w.Address(regtesttest.NewKey(t))
	for want, bad := range map[string]operator.Transfer{
		"runs no bridge 9":        {Kind: operator.TopUp, Bridges: []uint64{9}},
		"bridge 1 is open, so":    {Kind: operator.TopUp, Bridges: []uint64{1}, Amount: wallet.DOGE},
		"is the head of bridge 2": {Kind: operator.SweepHeads, To: w.Bridge(2).Head},
		"the address":             {Kind: operator.SweepHeads, To: owner[1:]},
		"name the bridge":         {Kind: operator.SweepHeads, To: owner, Unminted: true},
		"wind down first":         {Kind: operator.SweepFees, To: owner},
	} {
		_, err := transfer(w, dir, bad)
		require.ErrorContains(t, err, want)
	}
	require.Empty(t, mempool(w))
}

func TestASweepToABadAddressDeclinesNothing(t *testing.T) {
	slow.Test(t)
	w := agenttest.New(t)
	startOperator(w, withPools(t, smallPool))
	id, head := crossPool(w, 900*doge, nil)
	waiting := w.Pay(head, 500*doge)
	relayAndReport(w)

	_, err := transfer(w, t.TempDir(), operator.Transfer{Kind: operator.SweepHeads, Bridges: []uint64{id}, Unminted: true, To: "mistyped"})
	require.ErrorContains(t, err, "the address")
	require.False(t, output(w, waiting).Declined)
}
