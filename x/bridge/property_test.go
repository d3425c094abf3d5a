package bridge_test

import (
	"flag"
	"log"
	"os"
	"slices"
	"testing"
	"time"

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
	playGames(t, false,
		"full mints", "short mints", "memo mints", "withdrawals paid", "withdrawals defaulted", "withdrawals too_small",
		"claims", "closed bridges", "refused repeats", "refused claims", "spends reported before their outputs",
		"whole retirements", "part retirements", "refused retirements", "used outputs reported again after a cut",
	)
}

func TestInvariantsHoldWhateverTheRolesDoWithPools(t *testing.T) {
	slow.Test(t)
	t.Parallel()
	outcomes := []string{
		"full mints", "short mints", "surpluses minted", "surpluses cut short", "daily limits renewed", "releases after a pool closed",
		"pools passed over for their rate", "pools passed over for their fee", "reservations that took another pool",
		"reservations refused for the rate", "reservations refused for the minimum lock",
		"sponsors paid", "gifts returned unpaid", "gifts returned after a short mint",
		"later payments to a bridge that is crossed", "later payments to a bridge that is emptied", "later payments to a bridge that is closed",
		"later payments that minted at a second try", "change that had room to mint",
		"declines", "refused declines", "declined payments that had room to mint", "whole retirements", "part retirements",
		"withdrawals paid", "withdrawals defaulted", "payments taken back by a cut", "used outputs reported again after a cut",
	}
	for _, obstacle := range []string{"a closed pool", "the peg's limit", "the free collateral", "the daily limit", "the fees"} {
		outcomes = append(outcomes, "reservations refused for "+obstacle, "later payments held up by "+obstacle)
	}
	playGames(t, true, outcomes...)
}

// playGames plays random games, which between them must reach each of the outcomes.
func playGames(t *testing.T, withPools bool, outcomes ...string) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := testpeg.New(t, withRelayTax(modelTax/doge), testpeg.WithPeg(func(p *types.PegParams) {
			p.MinLock, p.MinBurn, p.MaxCapacityMultiple = coins(modelMinimum/doge), coins(modelMinimum/doge), uint32(modelPegLimit/modelMinimum)
		}))
		g := &game{t: t, w: w, withPools: withPools, model: model{queues: map[rate][]*modelBridge{}, spent: map[wire.OutPoint]bool{}, seen: seen}}
		for p := range parties {
			g.wallets[p] = map[rate]int64{}
		}
		for range 140 {
			g.now = w.Now()
			g.move()
			g.check()
		}
	})
	t.Log(seen)
	require.Empty(t, slices.DeleteFunc(outcomes, func(outcome string) bool { return seen[outcome] > 0 }), "no game reached these")
}

// check sets the chain against the model, and the model against the invariants.
func (g *game) check() {
	t, w := g.t, g.w
	chain, vault := export(w), int64(0)
	locked := map[rate]int64{}
	awaitsFreshReports := slices.ContainsFunc(g.mined, func(t *modelTx) bool { return t.shown && !t.reported && !t.lost })
	require.Len(t, chain.Bridges, len(g.bridges))
	for _, b := range g.bridges {
		got := chain.Bridges[b.Id-1]
		require.Equal(t, b.status.Word(), got.Status.Word(), "bridge %d", b.Id)
		require.Equal(t,
			[]int64{b.minted, b.locked, g.held(b), b.collateral, b.bountyLeft},
			[]int64{got.Ledger.Minted.Int64(), got.Locked.Int64(), got.Held.Int64(), got.Collateral.Int64(), got.BurnBountyLeft.Int64()}, "bridge %d", b.Id)

		require.GreaterOrEqual(t, b.collateral*b.rate.units, b.locked*b.rate.per, "collateral covers the balance")
		if !b.robbed && !awaitsFreshReports {
			require.Zero(t, got.Shortfall().Int64(), "an honest Operator is never short")
		}
		if b.status == types.BridgeRegistered {
			require.Equal(t, b.paid, got.Registration.Paid.Int64(), "bridge %d", b.Id)
			vault += b.gift
		} else if b.paid >= b.registered {
			require.GreaterOrEqual(t, b.received, b.promised, "whoever pays the reserved amount gets what was promised")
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
	vault += g.checkPools(chain.Pools)
	g.checkOutputs(chain.Outputs)
	for _, r := range rates {
		require.Equal(t, locked[r], supply(w, r.denom()), "the supply is what the bridges have locked")
	}
	for p := range parties {
		for _, r := range rates {
			require.Equal(t, g.wallets[p][r], w.Balance(g.account(p).Address, r.denom()).Int64(), "the tokens of party %d", p)
		}
		require.Equal(t, testapp.InitialStake+g.gained[p], w.StakeBalance(g.account(p)), "the collateral coins of party %d", p)
	}
	require.Equal(t, vault, w.Balance(authtypes.NewModuleAddress(types.ModuleName), "ustake").Int64(), "the account holds what it owes")
}

// checkPools returns the free collateral of all pools.
func (g *game) checkPools(chain []types.Pool) (free int64) {
	for _, p := range g.pools {
		got := chain[p.id-1]
		require.Equal(g.t, []any{p.free, p.closed}, []any{got.Free.Int64(), got.Status == types.PoolClosed}, "pool %d", p.id)
		if n := len(p.commitments); n > 0 && p.commitments[n-1].limit > 0 {
			last := p.commitments[n-1]
			require.LessOrEqual(g.t, p.committedSince(last.at.Add(-24*time.Hour)), last.limit, "pool %d keeps to its limit in any 24 hours", p.id)
		}
		free += p.free
	}
	return free
}

// checkOutputs checks the marks on the outputs to heads, and that no bridge has minted more than those that may mint.
func (g *game) checkOutputs(chain []types.Output) {
	byTxid := map[string]types.Output{}
	for _, output := range chain {
		if output.Index == 0 {
			byTxid[output.Txid] = output
		}
	}
	mintable := map[*modelBridge]int64{}
	for _, t := range g.mined {
		if t.payee == nil {
			continue
		}
		got := byTxid[t.tx.TxHash().String()]
		require.Equal(g.t, []bool{t.used, t.later, t.declined}, []bool{got.Used, got.Later, got.Declined}, "output %s:0", got.Txid)
		require.False(g.t, got.Later && (t.operators || t.declined), "neither change nor a refunded payment mints")
		if t.used && !t.declined {
			mintable[t.payee] += t.value
		}
	}
	for _, b := range g.bridges {
		require.LessOrEqual(g.t, b.minted, mintable[b], "no output to bridge %d mints twice", b.Id)
	}
}
