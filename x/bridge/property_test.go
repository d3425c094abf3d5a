package bridge_test

import (
	"flag"
	"log"
	"os"
	"testing"

	"github.com/btcsuite/btcd/wire"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// TestMain sets defaults that -rapid.seed and -rapid.checks override.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "20", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	os.Exit(m.Run())
}

func TestInvariantsHoldWhateverTheRolesDo(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		g := &game{t: t, w: testpeg.New(t, withRelayTax(modelTax/doge)), model: model{
			queues: map[rate][]*modelBridge{}, wallet: map[rate]int64{}, spent: map[wire.OutPoint]bool{}, seen: seen,
		}}
		for range 120 {
			g.move()
			g.check()
		}
	})
	t.Log(seen)
	for _, outcome := range []string{
		"full mints", "short mints", "memo mints", "withdrawals paid", "withdrawals defaulted", "withdrawals too_small",
		"claims", "closed bridges", "refused repeats", "refused claims", "spends reported before their outputs",
	} {
		require.Positive(t, seen[outcome], "no game reached any %s", outcome)
	}
}

// check sets the chain against the model, and the model against the invariants.
func (g *game) check() {
	t, w := g.t, g.w
	chain, vault := export(w), int64(0)
	locked := map[rate]int64{}
	for _, b := range g.bridges {
		got := chain.Bridges[b.Id-1]
		require.Equal(t, b.status.Word(), got.Status.Word(), "bridge %d", b.Id)
		require.Equal(t,
			[]int64{b.locked, g.held(b), b.collateral, b.bountyLeft},
			[]int64{got.Locked.Int64(), got.Held.Int64(), got.Collateral.Int64(), got.BurnBountyLeft.Int64()}, "bridge %d", b.Id)

		require.GreaterOrEqual(t, b.collateral*b.rate.units, b.locked*b.rate.per, "collateral covers the balance")
		if !b.robbed {
			require.Zero(t, got.Shortfall().Int64(), "an honest Operator is never short")
		}
		locked[b.rate] += b.locked
		vault += b.collateral + b.bountyLeft + b.deposit
	}
	for _, owed := range g.withdrawals {
		require.Equal(t, owed.status.Word(), chain.Withdrawals[owed.Number-1].Status.Word(), "withdrawal %d", owed.Number)
		if owed.status == types.WithdrawalOpen {
			vault += owed.bridge.rate.worth(owed.amount)
		}
	}
	for _, r := range rates {
		require.Equal(t, locked[r], supply(w, r.denom()), "the supply is what the bridges have locked")
		require.Equal(t, g.wallet[r], w.Balance(w.Hodler.Address, r.denom()).Int64())
	}
	require.Equal(t, testapp.InitialStake+g.gained, w.StakeBalance(w.Hodler), "what is burned and not paid ends in collateral")
	require.Equal(t, vault, w.Balance(authtypes.NewModuleAddress(types.ModuleName), "ustake").Int64(), "the account holds what it owes")
}
