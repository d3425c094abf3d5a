package regtest_test

import (
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestMinedHeadersVerifyAndTakeEveryForm(t *testing.T) {
	slow.Test(t)
	const height = 1400 // past the last halving and both version changes
	n := regtesttest.Start(t, regtest.Options{})
	n.Mine(t, height)
	headers, err := n.Client.Headers(t.Context(), 1, height)
	require.NoError(t, err)

	state := network.Genesis()
	forms := map[string]bool{}
	for _, header := range headers {
		state, err = network.Step(state, header, time.Now().Add(nakamoto.MaxFutureDrift).Unix())
		require.NoError(t, err)
		switch aux := header.AuxPoW; {
		case aux == nil:
			forms["plain"] = forms["plain"] || state.Height > 20
		case len(aux.Coinbase.TxOut) == 0:
			forms["bare"] = true
		case len(aux.CoinbaseBranch) > 0 && aux.ChainIndex > 0:
			require.Contains(t, string(aux.Coinbase.TxIn[0].SignatureScript), "\xfa\xbemm")
			forms["pool"] = true
		}
	}
	require.Equal(t, map[string]bool{"plain": true, "bare": true, "pool": true}, forms)
	require.Equal(t, n.Node.Tip(), state)

	for height, reward := range map[uint32]int64{0: 88, 149: 500_000, 150: 250_000, 899: 15_625, 900: 10_000} {
		block, err := n.Client.BlockAt(t.Context(), height)
		require.NoError(t, err)
		require.Equal(t, reward*doge, block.Transactions[0].TxOut[0].Value)
	}
	_, err = n.Node.BlockAt(height + 1)
	require.EqualError(t, err, "height 1401 is past the tip at 1400")
}

func TestBlockTimesKeepToTheClock(t *testing.T) {
	now := time.Unix(1_800_000_000, 0)
	n := regtesttest.StartFunded(t, regtest.Options{Clock: func() time.Time { return now }})
	require.EqualValues(t, now.Unix(), n.Node.Tip().Time())
	for range 30 {
		now = now.Add(time.Second)
		n.Mine(t, 6)
		require.EqualValues(t, now.Unix(), n.Node.Tip().Time())
		require.InDelta(t, now.Unix(), n.Node.Tip().MedianTime(), 1)
	}

	later := now.Add(time.Hour)
	require.NoError(t, rpctest.SetMockTime(t.Context(), n.Client, later))
	n.Mine(t, 1)
	require.EqualValues(t, later.Unix(), n.Node.Tip().Time())
	require.NoError(t, rpctest.SetMockTime(t.Context(), n.Client, time.Time{}))
	n.Mine(t, 1)
	require.Less(t, int64(n.Node.Tip().Time()), later.Unix())
}

func TestTheSameSeedAndClockMineTheSameChain(t *testing.T) {
	tip := func(seed string) nakamoto.State {
		node := regtesttest.Open(t, regtest.Options{Seed: seed, Clock: func() time.Time { return time.Unix(1_800_000_000, 0) }})
		_, err := node.Mine(25)
		require.NoError(t, err)
		return node.Tip()
	}
	first := tip("a")
	require.Equal(t, first, tip("a"))
	require.NotEqual(t, first, tip("b"))
}

func TestInvalidBlocksAreRefusedAndChangeNothing(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	f.Mine(t, 3) // so that the next block has no AuxPoW, and is simple to solve again
	tip := f.Node.Tip()
	good := f.spend(coin)
	forged := f.spend(f.outputOf(good))
	forged.TxOut[0].Value--
	withWitness := good.Copy()
	withWitness.TxIn[0].Witness = wire.TxWitness{{1}}
	// build edits a block and gives it a true Merkle root, with or without work.
	build := func(work bool, edit func(*nakamoto.Block)) *nakamoto.Block {
		block := f.buildOn(tip.Hash)
		edit(block)
		block.Header.MerkleRoot, _ = nakamoto.MerkleRoot(block.Transactions)
		for network.MeetsTarget(&block.Header.BlockHeader, block.Header.Bits) != work {
			block.Header.Nonce++
		}
		return block
	}
	swappedBody := f.buildOn(tip.Hash)
	swappedBody.Transactions = append(swappedBody.Transactions, good)
	sigOps := make([]byte, 1001)
	for i := range sigOps {
		sigOps[i] = txscript.OP_CHECKMULTISIG
	}

	for reason, block := range map[string]*nakamoto.Block{
		"high-hash":                      build(false, func(*nakamoto.Block) {}),
		"bad-prevblk":                    build(true, func(b *nakamoto.Block) { b.Header.PrevBlock = chainhash.Hash{1} }),
		"bad-diffbits":                   build(true, func(b *nakamoto.Block) { b.Header.Bits-- }),
		"time-too-old":                   build(true, func(b *nakamoto.Block) { b.Header.Timestamp = time.Unix(int64(tip.MedianTime()), 0) }),
		"time-too-new":                   build(true, func(b *nakamoto.Block) { b.Header.Timestamp = b.Header.Timestamp.Add(3 * time.Hour) }),
		"bad-cb-amount":                  build(true, func(b *nakamoto.Block) { b.Transactions[0].TxOut[0].Value++ }),
		"bad-cb-length":                  build(true, func(b *nakamoto.Block) { b.Transactions[0].TxIn[0].SignatureScript = nil }),
		"bad-blk-sigops":                 build(true, func(b *nakamoto.Block) { b.Transactions[0].TxOut[0].PkScript = sigOps }),
		"bad-blk-length":                 build(true, func(b *nakamoto.Block) { b.Transactions[0].TxOut[0].PkScript = make([]byte, 1e6) }),
		"bad-txnmrklroot":                swappedBody,
		"bad-cb-multiple":                f.buildOn(tip.Hash, swappedBody.Transactions[0]),
		"bad-txns-duplicate":             f.buildOn(tip.Hash, good, forged, forged),
		"unexpected-witness":             f.buildOn(tip.Hash, withWitness),
		"bad-txns-in-belowout":           f.buildOn(tip.Hash, f.spend(coin, extraFee(-2*doge))),
		"bad-txns-inputs-missingorspent": f.buildOn(tip.Hash, good, f.spend(coin, extraFee(1))),
		"bad-txns-nonfinal": f.buildOn(tip.Hash,
			f.spend(coin, func(tx *wire.MsgTx) { tx.LockTime, tx.TxIn[0].Sequence = tip.Height+1, 0 })),
		"mandatory-script-verify-flag-failed (Script evaluated without error but finished with a false/empty top stack element)": f.buildOn(
			tip.Hash, good, forged),
	} {
		requireMessage(t, rpctest.SubmitBlock(t.Context(), f.Client, block), reason)
		require.Equal(t, tip, f.Node.Tip(), reason)
		require.True(t, f.isUnspent(coin), reason)
		require.False(t, f.isUnspent(f.outputOf(good)), reason)
	}
}

func TestABlockMayHoldWhatTheMempoolRefuses(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	huge := f.spend(f.coin(), func(tx *wire.MsgTx) { tx.AddTxOut(wire.NewTxOut(1, make([]byte, 990_000))) })
	f.refused(huge, "64: tx-size")
	block, err := f.Node.MineWith(huge)
	require.NoError(t, err)
	require.Equal(t, 500_001*doge-1, block.Transactions[0].TxOut[0].Value, "the miner claims the fee")

	height, index, found := f.Node.Locate(huge.TxHash())
	require.True(t, found)
	require.Equal(t, 1, index)
	served, err := f.Client.BlockAt(t.Context(), height)
	require.NoError(t, err)
	require.Equal(t, block.Bytes(), served.Bytes())
}

func TestInvalidatingABlockReturnsItsTransactionsToTheMempool(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coin := f.coin()
	base := f.Node.Tip()
	parent := f.send(f.spend(coin))
	f.Mine(t, 1)
	first := f.Node.Tip()
	child := f.send(f.spend(f.outputOf(parent)))
	f.Mine(t, 1)
	second := f.Node.Tip()
	grandchild := f.send(f.spend(f.outputOf(child)))

	require.NoError(t, rpctest.InvalidateBlock(t.Context(), f.Client, first.Hash))
	require.Equal(t, base, f.Node.Tip())
	require.True(t, f.isUnspent(coin))
	f.requireMempool(parent, child, grandchild)
	info, err := f.Client.HeaderInfo(t.Context(), second.Hash)
	require.NoError(t, err)
	require.EqualValues(t, -1, info.Confirmations)
	requireMessage(t, rpctest.SubmitBlock(t.Context(), f.Client, f.buildOn(second.Hash)), "bad-prevblk")

	f.Mine(t, 1)
	f.requireMempool()
	require.NoError(t, rpctest.ReconsiderBlock(t.Context(), f.Client, second.Hash))
	require.Equal(t, second, f.Node.Tip())
	f.requireMempool(grandchild)
}

func TestTheChainWithMostWorkWins(t *testing.T) {
	f := newFixture(t, regtest.Options{})
	coins := f.Fund(t, f.key, 1000*doge, 1000*doge)
	base := f.Node.Tip().Hash
	payment, bystander := f.send(f.spend(coins[0])), f.send(f.spend(coins[1]))
	f.Mine(t, 1)
	honest := f.Node.Tip().Hash
	f.send(f.spend(f.outputOf(payment)))

	doubleSpend := f.spend(coins[0], extraFee(1))
	rival := f.extend(base, doubleSpend)
	require.Equal(t, honest, f.Node.Tip().Hash, "of equal chains the first stays")
	rival = f.extend(rival)
	require.Equal(t, rival, f.Node.Tip().Hash)
	require.True(t, f.isUnspent(f.outputOf(doubleSpend)))
	require.False(t, f.isUnspent(f.outputOf(payment)))
	f.requireMempool(bystander)

	// A longer chain is no use if one of its blocks spends a coin twice.
	cheat := f.extend(honest, doubleSpend)
	requireMessage(t, rpctest.SubmitBlock(t.Context(), f.Client, f.buildOn(cheat)), "bad-txns-inputs-missingorspent")
	require.NoError(t, rpctest.ReconsiderBlock(t.Context(), f.Client, cheat))
	require.Equal(t, rival, f.Node.Tip().Hash)
	require.True(t, f.isUnspent(f.outputOf(doubleSpend)))
	f.requireMempool(bystander)
}

func TestServerBindsOnlyFreeLoopbackAddresses(t *testing.T) {
	n := regtesttest.Start(t, regtest.Options{})
	// Each has a port that cannot be bound, should the guard ever let it pass.
	for _, address := range []string{":99999", "0.0.0.0:99999", "[::]:99999"} {
		_, err := regtest.Serve(n.Node, regtest.ServerOptions{Address: address})
		require.ErrorContains(t, err, "is not on loopback")
	}
	_, err := regtest.Serve(n.Node, regtest.ServerOptions{Address: n.Server.URL()[len("http://"):]})
	require.ErrorContains(t, err, "address already in use")
}
