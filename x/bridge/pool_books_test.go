package bridge_test

import (
	"slices"
	"strings"
	"testing"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// newBusyPool returns a world whose pool has a sponsored reservation, and a crossed bridge with a later payment.
func newBusyPool(t *testing.T) *testpeg.World {
	t.Helper()
	w := newWorld(t)
	w.OpenPool(10_000*doge, limitedTo(stake))
	w.Reserve(500*doge, sponsoring(testapp.NewAccount("newcomer")))
	w.Report(w.Pay(crossPool(w, 200*doge), 100*doge))
	return w
}

func TestAnExportKeepsAPoolsLimitItsPlaceInTheMarketAndItsGifts(t *testing.T) {
	w := newBusyPool(t).RestartFromExport()
	w.RequireRefused(types.ErrNoPool, w.Crosser, w.ReserveMsg(201*doge), "its daily limit")
	require.EqualValues(t, 1, w.Reserve(200*doge).PoolID())
	require.EqualValues(t, 2, w.OpenPool(100*doge).Id)
	w.Report(w.Pay(w.Bridge(1), 500*doge))
	require.Equal(t, giftForGas, w.StakeBalance(testapp.NewAccount("newcomer")))
}

func TestAGenesisWithABadPoolIsRefused(t *testing.T) {
	w := newBusyPool(t)
	type genesis = types.GenesisState
	later := slices.IndexFunc(export(w).Outputs, func(o types.Output) bool { return o.Later })
	require.NoError(t, export(w).Validate())
	for _, c := range []struct {
		phrase string
		spoil  func(*genesis)
	}{
		{"pools[0]: its number", func(g *genesis) { g.Pools[0].Id = 2 }},
		{"pools[0]: peg 2", func(g *genesis) { g.Pools[0].PegId = 2 }},
		{"pools[0]: public_key", func(g *genesis) { g.Pools[0].PublicKey = "02" }},
		{"lower case", func(g *genesis) { g.Pools[0].PublicKey = strings.ToUpper(g.Pools[0].PublicKey) }},
		{"pools[0]: its denom", func(g *genesis) { g.Pools[0].Y = "999" }},
		{"pools[0]: an amount", func(g *genesis) { g.Pools[0].Terms.DailyLimit = math.Int{} }},
		{"its status is unknown", func(g *genesis) { g.Pools[0].Status = 0 }},
		{"closed and has free collateral", func(g *genesis) { g.Pools[0].Status = types.PoolClosed }},
		{"over 100%", func(g *genesis) { g.Pools[0].Terms.Fee.Bps = 10_001 }},
		{"below its peg's", func(g *genesis) { g.Pools[0].Terms.MinLock = math.ZeroInt() }},
		{"out of order", func(g *genesis) { g.Pools[0].Recent = slices.Repeat(g.Pools[0].Recent, 2) }},
		{"over 25 hours", func(g *genesis) { g.Pools[0].Recent = slices.Repeat(g.Pools[0].Recent, 26) }},
		{"bridges[0]: pool 1", func(g *genesis) { g.Pools = nil }},
		{"both a pool and a reservation", func(g *genesis) { g.Bridges[1].Registration = nil }},
		{"both a pool and a reservation", func(g *genesis) { g.Bridges[1].Pool = nil }},
		{"its denom and operator", func(g *genesis) { g.Bridges[0].Operator = w.Stranger.String() }},
		{"registered from the start", func(g *genesis) { g.Bridges[0].Status = types.BridgeOpen }},
		{"give the head", func(g *genesis) { g.Bridges[0].Pool.Tweak = g.Bridges[1].Pool.Tweak }},
		{"gift", func(g *genesis) { g.Bridges[0].Registration.Reservation.Gift.Denom = "" }},
		{"changed_at", func(g *genesis) { g.Bridges[0].ChangedAt = -1 }},
		{"credited or declined", func(g *genesis) { g.Outputs[later].Declined = true }},
		{"credited or declined", func(g *genesis) { g.Outputs[later].Used = false }},
	} {
		spoiled := export(w)
		c.spoil(spoiled)
		require.ErrorContains(t, spoiled.Validate(), c.phrase)
	}
}

func TestTheAuditCountsFreeCollateralAndGifts(t *testing.T) {
	w := newBusyPool(t)
	for _, amount := range []func(*types.GenesisState) *math.Int{
		func(g *types.GenesisState) *math.Int { return &g.Pools[0].Free },
		func(g *types.GenesisState) *math.Int { return &g.Bridges[0].Registration.Reservation.Gift.Amount },
	} {
		g := export(w)
		*amount(g) = amount(g).AddRaw(1)
		require.ErrorContains(t, replaceStore(w.Context(), w, g), "x/bridge holds")
	}
}

func TestAPoolsTotalsMayPassTheLimitOnAnAmount(t *testing.T) {
	w := newWorld(t, testpeg.WithApp(testapp.WithCoins(sdk.NewCoin("vast", math.NewIntWithDecimal(1, 50)))))
	w.CreatePeg(func(m *types.MsgCreatePeg) {
		m.CollateralDenom, m.CollateralDecimals = "vast", 18
		m.Params.MinBurn = math.NewInt(w.Source.Network.MaxAmount() / 1000)
	})
	vast := w.Peg.Collateral(math.NewIntWithDecimal(1, 48))
	p := w.OpenPool(0, func(m *types.MsgOpenPool) { m.Y, m.Collateral = "1/1000000000000000000", vast })
	msgs := []sdk.Msg{&types.MsgFundPool{Operator: p.Operator, PoolId: p.Id, Collateral: vast}}
	w.Crosser, w.Hodler = w.Operator, w.Operator
	for id := range uint64(150) {
		msgs = append(msgs, w.ReserveMsg(w.Peg.Params.MaxCapacity().Int64()), completeMsg(w, types.Bridge{Id: id + 1}, 0))
	}
	w.MustDeliver(w.Operator, msgs...)
	p = w.Pool(p.Id)
	require.Greater(t, min(p.Free.BigInt().BitLen(), p.Recent[0].Collateral.BigInt().BitLen()), 160)
	require.NoError(t, export(w).Validate())
}
