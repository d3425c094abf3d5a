package bridge_test

import (
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/cosmos-sdk/baseapp"
	serverconfig "github.com/cosmos/cosmos-sdk/server/config"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node/appdb"
	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// bench is a world that is stored as a node's is by default, with a peg that takes a relay tax.
type bench struct {
	*testpeg.World
	b *testing.B
	// admits adds the check that lets each transaction into the mempool to the time of a block.
	admits bool
}

func newBench(b *testing.B) bench {
	db, err := appdb.Open(b.TempDir())
	require.NoError(b, err)
	defaults := serverconfig.DefaultConfig()
	w := testpeg.New(b, withRelayTax(1), testpeg.WithApp(testapp.WithDatabase(db), testapp.WithBaseApp(
		baseapp.SetIAVLCacheSize(int(defaults.IAVLCacheSize)),
		baseapp.SetIAVLDisableFastNode(defaults.IAVLDisableFastNode),
	)))
	b.Cleanup(func() { require.NoError(b, w.App.Close()) })
	w.StopAuditing()
	return bench{World: w, b: b}
}

// fill makes that many crossed bridges, each with an output at its head and an open withdrawal.
func (w bench) fill(count int) bench {
	w.Cross(1000 * doge)
	w.Burn(100 * doge)
	require.NoError(w.b, rewrite(w.World, func(ctx sdk.Context, g *types.GenesisState) {
		bridge, withdrawal := g.Bridges[0], g.Withdrawals[0]
		output := g.Outputs[slices.IndexFunc(g.Outputs, func(o types.Output) bool { return o.BridgeId == 1 })]
		for id := uint64(2); id <= uint64(count); id++ {
			bridge.Id, bridge.QueuePosition, bridge.Head = id, id, w.Source.NewAddress()
			withdrawal.Number, withdrawal.BridgeId, withdrawal.Id = id, id, types.NewWithdrawalID(nil, id).String()
			output.BridgeId, output.Txid = id, w.Source.NewOutPoint().Hash.String()
			g.Bridges, g.Withdrawals, g.Outputs = append(g.Bridges, bridge), append(g.Withdrawals, withdrawal), append(g.Outputs, output)
		}
		copies, bank := int64(count-1), w.App.BankKeeper
		backing, tokens := w.Peg.Collateral(bridge.Collateral.Add(withdrawal.Escrow).MulRaw(copies)), bridge.Token(bridge.Locked.MulRaw(copies))
		require.NoError(w.b, bank.SendCoinsFromAccountToModule(ctx, w.Operator.Address, types.ModuleName, sdk.Coins{backing}))
		require.NoError(w.b, bank.MintCoins(ctx, wowtypes.ModuleName, sdk.Coins{tokens}))
		require.NoError(w.b, bank.SendCoinsFromModuleToAccount(ctx, wowtypes.ModuleName, w.Hodler.Address, sdk.Coins{tokens}))
	}))
	return w
}

// block returns the CPU time of running and committing a block with a transaction for each message.
func (w bench) block(signer testapp.Account, count int, msg func(i int) sdk.Msg) time.Duration {
	txs := make([]testapp.Tx, count)
	for i := range txs {
		txs[i] = testapp.NewTx(signer, msg(i))
	}
	encoded := w.EncodeBlock(txs...)
	var results []*abci.ExecTxResult
	spent := cputime.Of(w.b, func() {
		for i := 0; w.admits && i < count; i++ {
			res, err := w.App.CheckTx(&abci.RequestCheckTx{Tx: encoded[i]})
			require.NoError(w.b, err)
			require.Zero(w.b, res.Code, res.Log)
		}
		results = w.Commit(encoded).TxResults
	})
	for _, result := range results {
		require.Zero(w.b, result.Code, result.Log)
	}
	return spent
}

func (w bench) newAccount() sdk.AccAddress {
	hash := w.Source.NewOutPoint().Hash
	return hash[:20]
}

// reports are of locks that complete a crossing, and so pay a tax, a bounty, a fee and a new account.
func (w bench) reports(count int) time.Duration {
	var opens, registrations []sdk.Msg
	var locks []*wire.MsgTx
	for range count {
		open := w.OpenMsg(1000*doge, func(m *types.MsgOpenBridge) { m.Fee.Flat = coins(2) })
		opens, locks = append(opens, open), append(locks, w.Source.Fund(w.Source.To(open.Head, 1000*doge), w.ToNewAddress(doge)))
	}
	first := testapp.Response[*types.MsgOpenBridgeResponse](w.b, w.MustDeliver(w.Operator, opens...)).BridgeId
	for i := range uint64(count) {
		registrations = append(registrations, w.RegisterMsg(types.Bridge{Id: first + i}, 1000*doge, func(m *types.MsgRegister) {
			m.Recipient, m.LockBounty = w.newAccount().String(), coins(1)
		}))
	}
	w.MustDeliver(w.Crosser, registrations...)
	w.Mine(locks...)
	spent := w.block(w.Reporter, count, func(i int) sdk.Msg { return w.ReportMsg(locks[i]) })
	requireStatus(w.World, types.Bridge{Id: first + uint64(count) - 1}, types.BridgeCrossed)
	return spent
}

func (w bench) burns(count int) time.Duration {
	return w.block(w.Hodler, count, func(int) sdk.Msg { return w.BurnMsg(100 * doge) })
}

func (w bench) sends(count int) time.Duration {
	return w.block(w.Stranger, count, func(int) sdk.Msg {
		return banktypes.NewMsgSend(w.Stranger.Address, w.newAccount(), testapp.Stake(1))
	})
}

// lists reads pages of 100 bridges and 100 withdrawals, each with two filters, from places all over the store.
func (w bench) lists(count, records int) time.Duration {
	return cputime.Of(w.b, func() {
		for range count {
			page := &query.PageRequest{Key: sdk.Uint64ToBigEndian(sdk.BigEndianToUint64(w.newAccount()) % uint64(records-100))}
			bridges, err := w.BridgeQuery.Bridges(w.b.Context(), &types.QueryBridgesRequest{PegId: 1, Operator: w.Operator.String(), Pagination: page})
			require.NoError(w.b, err)
			owed, err := w.BridgeQuery.Withdrawals(w.b.Context(), &types.QueryWithdrawalsRequest{Hodler: w.Hodler.String(), Status: types.WithdrawalOpen, Pagination: page})
			require.NoError(w.b, err)
			require.Equal(w.b, 200, len(bridges.Bridges)+len(owed.Withdrawals))
		}
	})
}

func (w bench) idleBlocks(count int) time.Duration {
	return cputime.Of(w.b, func() { w.Advance(0, count) })
}

// compare alternates two kinds of work, each of that many items, and reports the medians.
func compare(b *testing.B, items int, firstName, secondName string, first, second func(items int) time.Duration) {
	var firsts, seconds, ratios []float64
	for b.Loop() {
		one, other := first(items).Seconds(), second(items).Seconds()
		firsts, seconds, ratios = append(firsts, one), append(seconds, other), append(ratios, other/one)
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(firsts)*1e6/float64(items), "µs/"+firstName)
	b.ReportMetric(median(seconds)*1e6/float64(items), "µs/"+secondName)
	b.ReportMetric(median(ratios), secondName+"/"+firstName)
}

// BenchmarkScale sets the CPU time of some work among many records against that among few.
func BenchmarkScale(b *testing.B) {
	const few, many = 1000, 100_000
	small, large := newBench(b).fill(few), newBench(b).fill(many)
	runtime.GC() // or the first rounds would pay for what the set-up left
	run := func(name string, items int, work func(w bench, items, records int) time.Duration) {
		b.Run(name, func(b *testing.B) {
			compare(b, items, strconv.Itoa(few), strconv.Itoa(many),
				func(items int) time.Duration { return work(small, items, few) },
				func(items int) time.Duration { return work(large, items, many) })
		})
	}
	run("list", 5, bench.lists)
	run("idle-block", 20, func(w bench, items, _ int) time.Duration { return w.idleBlocks(items) })
	run("burn", 20, func(w bench, items, _ int) time.Duration { return w.burns(items) })
	run("report", 20, func(w bench, items, _ int) time.Duration { return w.reports(items) })
}

// BenchmarkThroughput sets blocks of lock reports against blocks of bank sends to new accounts.
func BenchmarkThroughput(b *testing.B) {
	for _, path := range []string{"block", "mempool-and-block"} {
		b.Run(path, func(b *testing.B) {
			w := newBench(b)
			w.admits = path != "block"
			compare(b, 200, "send", "report", w.sends, w.reports)
		})
	}
}
