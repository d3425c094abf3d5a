package bridge_test

import (
	"testing"

	"cosmossdk.io/math"
	storetypes "cosmossdk.io/store/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// cloneBridge copies the world's only bridge, with the coins behind it, until there are that many.
// The copies' heads hold nothing.
func cloneBridge(w *testpeg.World, count int) (bridges []types.Bridge) {
	w.T.Helper()
	require.NoError(w.T, rewrite(w, func(ctx sdk.Context, g *types.GenesisState) {
		model, copies, bank := g.Bridges[0], int64(count-1), w.App.BankKeeper
		for id := uint64(2); id <= uint64(count); id++ {
			clone := model
			clone.Id, clone.Head, clone.Held, clone.QueuePosition = id, w.Source.NewAddress(), math.ZeroInt(), id*model.QueuePosition
			g.Bridges = append(g.Bridges, clone)
		}
		backing := sdk.NewCoins(w.Peg.Collateral(model.Collateral.Add(model.Registration.Deposit).MulRaw(copies)))
		require.NoError(w.T, bank.SendCoinsFromAccountToModule(ctx, w.Operator.Address, types.ModuleName, backing))
		if tokens := sdk.NewCoins(model.Token(model.Locked.MulRaw(copies))); !tokens.Empty() {
			require.NoError(w.T, bank.MintCoins(ctx, wowtypes.ModuleName, tokens))
			require.NoError(w.T, bank.SendCoinsFromModuleToAccount(ctx, wowtypes.ModuleName, w.Hodler.Address, tokens))
		}
		bridges = g.Bridges
	}))
	return bridges
}

// owingMany returns a world with that many withdrawals of 100 DOGE, all with the same deadline.
func owingMany(t *testing.T, count int) (*testpeg.World, []types.Withdrawal) {
	t.Helper()
	w := testpeg.New(t, onBitcoin, testpeg.WithPeg(func(p *types.PegParams) { p.MaxCapacityMultiple = 200_000 }))
	w.Cross(int64(count) * 100 * doge)
	w.Burn(int64(count) * 100 * doge)
	var withdrawals []types.Withdrawal
	require.NoError(t, rewrite(w, func(_ sdk.Context, g *types.GenesisState) {
		part := g.Withdrawals[0]
		part.Amount, part.Escrow = coins(100), math.NewInt(stake/10)
		for range count {
			withdrawals = append(withdrawals, part)
			part.Number++
			part.Id = types.NewWithdrawalID(nil, part.Number).String()
		}
		g.Withdrawals = withdrawals
	}))
	return w, withdrawals
}

// accessCounter counts the charges for store accesses, of which each access makes one to three.
type accessCounter struct {
	storetypes.GasMeter
	charges int
}

func (c *accessCounter) ConsumeGas(storetypes.Gas, string) { c.charges++ }

// lastEndBlockWork runs the end of the last block again, and counts its store accesses.
func lastEndBlockWork(w *testpeg.World) int {
	counter := &accessCounter{GasMeter: storetypes.NewInfiniteGasMeter()}
	require.NoError(w.T, w.App.BridgeKeeper.EndBlock(w.ContextBeforeLastBlock().WithGasMeter(counter)))
	return counter.charges
}

func TestAFloodOfDeadlinesDrainsWithCappedWorkPerBlock(t *testing.T) {
	t.Parallel()
	few, withdrawals := owingMany(t, 100)
	few.PassDeadline(withdrawals[0].Deadline)
	limit := lastEndBlockWork(few) * 11 / 10

	t.Run("thousands", func(t *testing.T) { requireFloodDrains(t, 2_000, limit) })
	t.Run("a hundred thousand", func(t *testing.T) {
		slow.Test(t)
		requireFloodDrains(t, 100_000, limit)
	})
}

// requireFloodDrains lets count withdrawals fall due at once. No block may then do more work than limit.
func requireFloodDrains(t *testing.T, count int, limit int) {
	w, withdrawals := owingMany(t, count)
	last := withdrawals[count-1]
	payment := w.Send(w.Payout(last)...)
	w.PassDeadline(last.Deadline)
	requireNoEffect(w, payment, "its deadline has passed") // a backlog changes no outcome
	requireEnded(w, last, types.WithdrawalOpen)

	for block := 2; block < count/100; block++ {
		require.Len(t, testapp.Events[*types.EventWithdrawalCompensated](t, w.NextBlock(0)), 100)
		if block%(count/1000) == 0 {
			require.LessOrEqual(t, lastEndBlockWork(w), limit)
		}
	}
	requireEnded(w, last, types.WithdrawalDefaulted)
	require.Equal(t, testapp.InitialStake+int64(count)*stake/10, w.StakeBalance(w.Hodler))
	w.RequireBalanced()
}

func TestOnePegsBacklogHoldsUpNoOtherPeg(t *testing.T) {
	t.Parallel()
	w, _ := owingMany(t, 500)
	w.CreatePeg()
	w.Cross(100 * doge)
	owed := w.Burn(100 * doge)[0]
	w.PassDeadline(owed.Deadline)
	requireEnded(w, owed, types.WithdrawalDefaulted)
	require.True(t, w.Bridge(1).Ledger.Owed.IsPositive(), "the backlog is still there")
}

func TestPegsWithNothingDueTakeNoneOfABlocksDeadlines(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	// A block looks at 100 pegs, so the busy one is among them in every block, or in every other.
	for idle, blocks := range map[uint64]int{99: 1, 199: 2} {
		w, withdrawals := owingMany(t, 500)
		var msgs []sdk.Msg
		for i := range idle {
			peg := w.CreatePegMsg(func(m *types.MsgCreatePeg) { m.Creator, m.Params.CloseNotice = w.Operator.String(), 30*day })
			msgs = append(msgs, peg, w.OpenMsg(100*doge, func(m *types.MsgOpenBridge) { m.PegId = i + 2 }), closeMsg(w, types.Bridge{Id: i + 2}))
		}
		w.MustDeliver(w.Operator, msgs...)
		w.PassDeadline(withdrawals[0].Deadline)
		for range 3 {
			require.Len(t, testapp.Events[*types.EventWithdrawalCompensated](t, w.Advance(0, blocks)), 100, "beside %d idle pegs", idle)
		}
		w.RestartFromExport().RequireBalanced()
	}
}

func TestABurnAcrossThousandsOfTinyBridgesStopsAtItsBound(t *testing.T) {
	t.Parallel()
	const tiny = doge / 100
	burnAll := func(bridges int) (*testpeg.World, testapp.Result) {
		w := testpeg.New(t, onBitcoin, withTinyLocks)
		crossWith(w, tiny)
		cloneBridge(w, bridges)
		return w, w.MustDeliver(w.Hodler, w.BurnMsg(w.TokenBalance(w.Hodler)))
	}
	_, few := burnAll(33)
	count := slow.Size(1_000, 10_000)
	w, many := burnAll(count)
	require.InEpsilon(t, few.GasUsed, many.GasUsed, 0.01)
	require.Len(t, testapp.Response[*types.MsgBurnResponse](t, many).Withdrawals, 32)
	require.Equal(t, int64(count-32)*tiny, w.TokenBalance(w.Hodler))
	require.EqualValues(t, 33, w.Burn(w.TokenBalance(w.Hodler))[0].BridgeId)
	w.RequireBalanced()
}
