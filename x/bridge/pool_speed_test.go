package bridge_test

import (
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"
	"time"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// fillPools makes that many pools on one y. Unless they are all alike, their sizes and fees are random.
func (w bench) fillPools(count int, alike bool) bench {
	w.OpenPool(1_000_000*doge, charging(1, 10))
	random := rand.New(rand.NewPCG(1, 2))
	require.NoError(w.b, rewrite(w.World, func(ctx sdk.Context, g *types.GenesisState) {
		added := math.ZeroInt()
		for id := uint64(2); id <= uint64(count); id++ {
			p := g.Pools[0]
			p.Id = id
			if !alike {
				p.Free = math.NewInt(stake / 10 << random.IntN(14))
				p.Terms.Fee = types.CrossingFee{Flat: math.NewInt(random.Int64N(5 * doge)), Bps: random.Uint32N(100)}
			}
			g.Pools, added = append(g.Pools, p), added.Add(p.Free)
		}
		require.NoError(w.b, w.App.BankKeeper.SendCoinsFromAccountToModule(ctx, w.Operator.Address, types.ModuleName, sdk.Coins{w.Peg.Collateral(added)}))
	}))
	return w
}

// reservations name no pool, so the chain searches for each.
func (w bench) reservations(count int) time.Duration {
	return w.block(w.Crosser, count, func(int) sdk.Msg {
		return w.ReserveMsg(500*doge, func(m *types.MsgReserve) { m.Recipient = w.newAccount().String() })
	})
}

// BenchmarkReserve sets the CPU time of a reservation among many pools against that among few.
func BenchmarkReserve(b *testing.B) {
	const few, many = 100, 10_000
	for _, terms := range []string{"alike", "random"} {
		b.Run(terms, func(b *testing.B) {
			small, large := newBench(b).fillPools(few, terms == "alike"), newBench(b).fillPools(many, terms == "alike")
			runtime.GC() // or the first rounds would pay for what the set-up left
			compare(b, 20, strconv.Itoa(few), strconv.Itoa(many), small.reservations, large.reservations)
		})
	}
}
