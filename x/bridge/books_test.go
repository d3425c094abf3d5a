package bridge_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/btcsuite/btcd/wire"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/keeper"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// busy is a world with a bridge in each status and a withdrawal in each status.
type busy struct {
	*testpeg.World
	reported []*wire.MsgTx
	open     []types.Withdrawal
}

// The places of some records in the export of a busy world.
const (
	crossedBridge    = 2
	registeredBridge = 3
	closingBridge    = 4
	openBridge       = 5
	openWithdrawal   = 4
)

func newBusy(t *testing.T) busy {
	t.Helper()
	w := busy{World: newWorld(t, withTinyLocks)}
	report := func(tx *wire.MsgTx) *wire.MsgTx {
		w.Report(tx)
		w.reported = append(w.reported, tx)
		return tx
	}
	crossWith(w.World, 4000)
	_, firstLock := w.Cross(400 * doge)
	crossed, lock := w.Cross(1000*doge, func(m *types.MsgOpenBridge) { m.BurnBounty = math.NewInt(1000) })
	w.reported = append(w.reported, firstLock, lock)
	report(w.Send(w.Payout(w.Burn(100*doge + 4000)[1])...))
	w.PassDeadline(w.Burn(100 * doge)[0].Deadline)
	w.open = w.Burn(300 * doge)
	report(w.Spend(outputs(lock, 0), w.Source.To(crossed.Head, 800*doge)))

	registered := w.Open(1000 * doge)
	w.Register(registered, 1000*doge)
	report(w.Pay(registered, 600*doge))
	giveNotice(w.World, w.Open(100*doge))
	w.Open(100*doge, testpeg.ByMemo)
	return w
}

func TestAnExportKeepsEveryRecordAndNoOldProofCountsAgain(t *testing.T) {
	before := newBusy(t)
	huge := before.Spend(manyCoins(before.World, 5000), before.ToNewAddress(1))
	require.True(t, before.Report(huge).Unfinished)

	w := before.RestartFromExport()
	for _, tx := range before.reported {
		w.RequireRefused(types.ErrAlreadyReported, w.Reporter, w.ReportMsg(tx))
	}
	w.RequireRefused(types.ErrHeadInUse, w.Operator, w.OpenMsg(100*doge, withHead(w.Bridge(1).Head)))
	require.False(t, w.Report(huge).Unfinished)

	w.Report(w.Send(w.Payout(before.open[0])...))
	w.PassDeadline(before.open[1].Deadline)
	requireEnded(w, before.open[0], types.WithdrawalPaid)
	requireEnded(w, before.open[1], types.WithdrawalDefaulted)
	require.Equal(t, [][2]int64{{3, 900 * doge}, {4, 100 * doge}}, shares(w.Burn(1000*doge)))
}

func TestAGenesisThatContradictsItselfIsRefused(t *testing.T) {
	w := newBusy(t)
	type genesis = types.GenesisState
	require.NoError(t, export(w.World).Validate())
	for _, c := range []struct {
		name   string
		phrase string
		spoil  func(*genesis)
	}{
		{"no params", "creation_fee", func(g *genesis) { g.Params = types.Params{} }},
		{"a peg out of order", "pegs[0]: its number", func(g *genesis) { g.Pegs[0].Id = 2 }},
		{"no memo tag", "pegs[0]: memo_tag", func(g *genesis) { g.Pegs[0].MemoTag = nil }},
		{"no peg", "no such peg", func(g *genesis) { g.Pegs = nil }},
		{"a head used twice", "bridges[1]: head", func(g *genesis) { g.Bridges[1].Head = g.Bridges[0].Head }},
		{"a head on another network", "bridges[0]: head", func(g *genesis) { g.Bridges[0].Head = mainnetAddress }},
		{"a y unlike the denom", "bridges[0]: its denom", func(g *genesis) { g.Bridges[0].Y = "999" }},
		{"an unknown status", "bridges[0]: its mode or status", func(g *genesis) { g.Bridges[0].Status = 9 }},
		{"no locked amount", "bridges[0]: an amount", func(g *genesis) { g.Bridges[0].Locked = math.Int{} }},
		{"a queue position used twice", "bridges[1]: queue position", func(g *genesis) { g.Bridges[1].QueuePosition = 1 }},
		{"no registration", "registered with no deadline", func(g *genesis) { g.Bridges[registeredBridge].Registration = nil }},
		{"a notice with no deadline", "closing with no deadline", func(g *genesis) { g.Bridges[closingBridge].CloseDeadline = nil }},
		{"no largest payment", "a largest payment", func(g *genesis) { g.Bridges[registeredBridge].Registration.LargestPayment = nil }},
		{"a missing withdrawal", "withdrawals[0]: its number", func(g *genesis) { g.Withdrawals = g.Withdrawals[1:] }},
		{"a withdrawal id used twice", "withdrawals[1]: withdrawal", func(g *genesis) { g.Withdrawals[1].Id = g.Withdrawals[0].Id }},
		{"a withdrawal of no bridge", "withdrawals[0]: bridge 99", func(g *genesis) { g.Withdrawals[0].BridgeId = 99 }},
		{"no Hodler", "withdrawals[0]: hodler", func(g *genesis) { g.Withdrawals[0].Hodler = "" }},
		{"an output twice", "is listed twice", func(g *genesis) { g.Outputs = append(g.Outputs, g.Outputs[0]) }},
		{"a short txid", "outputs[0]: a txid", func(g *genesis) { g.Outputs[0].Txid = "00" }},
		{"a report to no peg", "partial_reports[0]", func(g *genesis) { g.PartialReports = []types.PartialReport{{PegId: 2}} }},
	} {
		spoiled := export(w.World)
		c.spoil(spoiled)
		require.ErrorContains(t, spoiled.Validate(), c.phrase, c.name)
	}
}

func TestTheAuditNoticesCorruptedBooks(t *testing.T) {
	w := newBusy(t)
	type genesis = types.GenesisState
	bank, one := w.App.BankKeeper, testapp.Stake(1)
	add := func(amount *math.Int, n int64) { *amount = amount.AddRaw(n) }
	records := func(spoil func(*genesis)) func(sdk.Context) {
		return func(ctx sdk.Context) {
			g := export(w.World)
			spoil(g)
			require.ErrorContains(t, replaceStore(ctx, w.World, g), "the books do not balance", "an import refuses them too")
		}
	}
	steal := func(module string) func(sdk.Context) {
		return func(ctx sdk.Context) {
			require.NoError(t, bank.SendCoinsFromModuleToAccount(ctx, module, w.Stranger.Address, one))
		}
	}
	mint := func(denom string) func(sdk.Context) {
		return func(ctx sdk.Context) {
			require.NoError(t, bank.MintCoins(ctx, "wowtoken", sdk.NewCoins(sdk.NewInt64Coin(denom, 1))))
		}
	}
	for problem, corrupt := range map[string]func(sdk.Context){
		"x/bridge holds":           steal("bridge"),
		"x/relay holds":            steal("relay"),
		"the supply of wow/1/1000": mint(w.Denom()),
		"no bridge backs it":       mint("wow/1/5"),
		"bridge 3 has 899999 of":   records(func(g *genesis) { add(&g.Bridges[crossedBridge].Collateral, -1) }),
		"bridge 4 has 999999 of":   records(func(g *genesis) { add(&g.Bridges[registeredBridge].Collateral, -1) }),
		"bridge 5 has 99999 of":    records(func(g *genesis) { add(&g.Bridges[closingBridge].Collateral, -1) }),
		"bridge 6 has 99999 of":    records(func(g *genesis) { add(&g.Bridges[openBridge].Collateral, -1) }),
		"its outputs add up":       records(func(g *genesis) { add(&g.Bridges[crossedBridge].Held, 1) }),
		"accounts for":             records(func(g *genesis) { add(&g.Bridges[crossedBridge].Ledger.Paid, 1) }),
		"of collateral for":        records(func(g *genesis) { add(&g.Bridges[1].Ledger.Compensation, 1) }),
		"being in its queue is false": records(func(g *genesis) {
			g.Bridges[crossedBridge].Status = types.BridgeClosed
		}),
		"in escrow":                      records(func(g *genesis) { add(&g.Withdrawals[openWithdrawal].Escrow, -1) }),
		"its open withdrawals add up to": records(func(g *genesis) { add(&g.Withdrawals[openWithdrawal].Amount, 1) }),
	} {
		ctx := w.Context()
		corrupt(ctx)
		audit, err := keeper.NewQueryServer(w.App.BridgeKeeper).Audit(ctx, &types.QueryAuditRequest{})
		require.NoError(t, err)
		require.False(t, audit.Balanced, problem)
		require.Contains(t, strings.Join(audit.Problems, "; "), problem)
	}
}

func TestNoModuleAccountCanBeARecipientAndDonationsUnbalanceNothing(t *testing.T) {
	w := newWorld(t)
	w.Cross(1000 * doge)
	b, byMemo := w.Open(100*doge), w.Open(100*doge, testpeg.ByMemo)
	modules := slices.Sorted(maps.Keys(w.App.AccountKeeper.GetModulePermissions()))
	require.Subset(t, modules, []string{"relay", "wowtoken", "bridge"})
	gift := testapp.Stake(5).Add(sdk.NewInt64Coin(w.Denom(), 5))
	for _, module := range modules {
		address := authtypes.NewModuleAddress(module)
		w.RequireRefused(sdkerrors.ErrUnauthorized, w.Crosser, w.RegisterMsg(b, 100*doge, func(m *types.MsgRegister) { m.Recipient = address.String() }))
		requireNoEffect(w, w.Send(w.Source.To(byMemo.Head, 100*doge), w.LockMemo(address, 0)), "is a module account")
		w.RequireRefused(sdkerrors.ErrUnauthorized, w.Hodler, banktypes.NewMsgSend(w.Hodler.Address, address, gift))
	}

	// Another module's keeper can skip the list of blocked addresses.
	w.Write(func(ctx sdk.Context) {
		for _, module := range testpeg.Stores() {
			require.NoError(t, w.App.BankKeeper.SendCoins(ctx, w.Hodler.Address, authtypes.NewModuleAddress(module), gift))
		}
	})
	w.Cross(100 * doge)
	w.PassDeadline(w.Burn(w.TokenBalance(w.Hodler))[0].Deadline)
	require.EqualValues(t, 5*len(testpeg.Stores()), supply(w, w.Denom()))
	w.RestartFromExport()
}
