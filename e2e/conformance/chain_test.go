//go:build e2e

package conformance

import (
	"encoding/hex"
	"encoding/json"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestReadingTheChain(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		c, ctx, unknown := n.Client, t.Context(), chainhash.Hash{1}
		tx := n.send(n.spend(n.coins(1)[0], final, coin-n.fee()))
		hash := n.Mine(1)[0]
		height := must(c.BlockCount(ctx))
		state := n.StateAt(height) // every header passes Step
		median := time.Unix(int64(state.MedianTime()), 0)

		require.NoError(t, c.CheckNetwork(ctx))
		want := rpc.ChainInfo{Chain: "regtest", Height: height, Headers: height, BestHash: hash, MedianTime: median}
		require.Equal(t, want, must(c.ChainInfo(ctx)))
		require.Equal(t, want, must(c.Ready(ctx)))
		require.Equal(t, hash, must(c.BlockHash(ctx, height)))

		block := must(c.Block(ctx, hash))
		require.Equal(t, block.Bytes(), must(c.BlockAt(ctx, height)).Bytes())
		require.Equal(t, block.Header.Bytes(), must(c.Header(ctx, hash)).Bytes())
		require.Equal(t, !n.isBitcoin(), block.Header.AuxPoW != nil)
		require.Equal(t, n.isBitcoin(), block.Transactions[1].HasWitness())
		require.Equal(t, tx.WitnessHash(), block.Transactions[1].WitnessHash())
		require.Equal(t, rpc.HeaderInfo{
			Height: height, Confirmations: 1, Time: block.Header.Timestamp, MedianTime: median, Previous: block.Header.PrevBlock,
		}, must(c.HeaderInfo(ctx, hash)))

		genesis := n.Network.GenesisHeader()
		require.Equal(t, genesis.Bytes(), must(c.BlockAt(ctx, 0)).Header.Bytes())
		require.Equal(t, rpc.HeaderInfo{Confirmations: int64(height) + 1, Time: genesis.Timestamp, MedianTime: genesis.Timestamp},
			must(c.HeaderInfo(ctx, genesis.BlockHash())))

		for _, err := range []error{errorOf(c.Block(ctx, unknown)), errorOf(c.Header(ctx, unknown)), errorOf(c.HeaderInfo(ctx, unknown))} {
			requireCode(t, rpc.CodeNotFound, err)
			require.True(t, rpc.IsNotFound(err))
		}
		for _, err := range []error{
			errorOf(c.BlockHash(ctx, height+1)), errorOf(c.BlockAt(ctx, height+1)), errorOf(c.Headers(ctx, height, height+1)),
		} {
			requireCode(t, rpc.CodeInvalidParameter, err)
			require.True(t, rpc.IsNotFound(err))
		}
		requireCode(t, rpc.CodeMethodNotFound, errorOf(c.Call(ctx, "nosuchmethod")))

		require.NoError(t, rpctest.SubmitBlock(ctx, c, block), "a second time")
		greedy := n.Build(state, n.spend(point(tx, 0), final, 2*coin))
		requireCode(t, rpc.CodeRejected, rpctest.SubmitBlock(ctx, c, greedy))
		require.Equal(t, hash, must(c.Ready(ctx)).BestHash)
	})
}

func TestReorganisations(t *testing.T) {
	t.Parallel()
	onEveryNode(t, func(t *testing.T, n node) {
		c, ctx, coins := n.Client, t.Context(), n.coins(2)
		kept, undone := n.send(n.spend(coins[0], final, coin-n.fee())), n.send(n.spend(coins[1], final, coin-n.fee()))
		dropped := n.Mine(2)
		child := n.send(n.spend(point(undone, 0), final, coin-2*n.fee()))
		before := must(c.HeaderInfo(ctx, dropped[1]))

		// A branch of equal work is stored, and changes nothing.
		side := n.Build(n.StateAt(before.Height - 1))
		require.NoError(t, rpctest.SubmitBlock(ctx, c, side))
		require.NoError(t, rpctest.SubmitBlock(ctx, c, side))
		require.False(t, must(c.HeaderInfo(ctx, side.Header.BlockHash())).OnBestChain())
		require.Equal(t, dropped[1], must(c.Ready(ctx)).BestHash)

		rival := n.spend(coins[1], final, coin-3*n.fee())
		branch := n.Reorganise(2, 3, realnode.ToMempool, rival)
		require.Equal(t, branch[4], must(c.Ready(ctx)).BestHash)
		before.Confirmations = -1
		require.Equal(t, before, must(c.HeaderInfo(ctx, dropped[1])))
		require.Len(t, must(c.Block(ctx, dropped[0])).Transactions, 3)
		n.requireMempool(kept)
		n.requireUnspent(coins[0], true, false)
		n.requireUnspent(point(kept, 0), false, true)
		n.requireUnspent(point(undone, 0), false, false)
		n.refused("missing", undone)
		n.refused("missing", child)
		require.EqualValues(t, 5, must(c.FindTransaction(ctx, rival.TxHash(), 5)).Confirmations)
		require.ErrorIs(t, errorOf(c.FindTransaction(ctx, undone.TxHash(), 10)), rpc.ErrTransactionNotFound)

		// Dogecoin Core still counts the invalid headers, yet it is not behind.
		require.NoError(t, rpctest.InvalidateBlock(ctx, c, branch[1]))
		tips := []chainhash.Hash{dropped[1]}
		if n.isBitcoin() { // of two with equal work, btcd returns to either
			tips = append(tips, side.Header.BlockHash())
		}
		require.Contains(t, tips, must(c.Ready(ctx)).BestHash)
		require.NoError(t, rpctest.ReconsiderBlock(ctx, c, branch[1]))
		require.Equal(t, branch[4], must(c.Ready(ctx)).BestHash)
	})
}

// Code written for Bitcoin Core goes wrong on each of these.
func TestWhereDogecoinsRPCIsNotBitcoins(t *testing.T) {
	t.Parallel()
	onDogecoin(t, func(t *testing.T, n node) {
		c, ctx := n.Client, t.Context()
		tx := n.Pay(n.output(coin), memo(20))
		hash := n.Mine(1)[0]
		block, txid := must(c.Block(ctx, hash)), tx.TxHash().String()
		hexOf := func(method string, params ...any) []byte {
			var text string
			require.NoError(t, json.Unmarshal(must(c.Call(ctx, method, params...)), &text))
			return must(hex.DecodeString(text))
		}

		header := hexOf("getblockheader", hash.String(), false)
		require.Greater(t, len(header), 2*wire.MaxBlockHeaderPayload)
		require.Equal(t, block.Header.Bytes(), header)
		require.Error(t, errorOf(nakamoto.Bitcoin.ParseHeader(header)))
		require.Equal(t, block.Bytes(), hexOf("getblock", hash.String(), false))
		require.Contains(t, string(must(c.Call(ctx, "getblock", hash.String(), true))), `"auxpow":{`)

		for _, refusal := range []struct {
			code   rpc.Code
			method string
			params []any
		}{
			{rpc.CodeMisc, "getblockheader", []any{hash.String(), 0}},
			{rpc.CodeMisc, "gettxout", []any{txid, 0, 1}},
			{rpc.CodeMisc, "getrawmempool", []any{0}},
			{rpc.CodeMisc, "getrawtransaction", []any{txid, true, hash.String()}},
			{rpc.CodeMisc, "estimatesmartfee", []any{2, "economical"}},
			{rpc.CodeMisc, "getblockhash", []any{"1"}},
			{rpc.CodeType, "estimatesmartfee", []any{"2"}},
			{rpc.CodeType, "sendrawtransaction", []any{"00", 0.1}},
			{rpc.CodeDecode, "sendrawtransaction", []any{"00"}},
			{rpc.CodeDecode, "submitblock", []any{"00"}},
			{rpc.CodeInvalidParameter, "getrawtransaction", []any{"ab"}},
			{rpc.CodeNotFound, "invalidateblock", []any{txid}},
			{rpc.CodeNotFound, "generatetoaddress", []any{1, "bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080"}},
			{rpc.CodeMethodNotFound, "testmempoolaccept", nil},
			{rpc.CodeMethodNotFound, "gettxspendingprevout", nil},
			{rpc.CodeMethodNotFound, "scantxoutset", nil},
			{rpc.CodeMethodNotFound, "signrawtransactionwithwallet", nil},
		} {
			err := errorOf(c.Call(ctx, refusal.method, refusal.params...))
			require.True(t, rpc.HasCode(err, refusal.code), "%s %v: want code %d, got %v", refusal.method, refusal.params, refusal.code, err)
		}
		for _, blocks := range []int{0, 1, 2, 25, 26} {
			require.Contains(t, string(must(c.Call(ctx, "estimatesmartfee", blocks))), `"feerate":-1,`)
		}
		require.Equal(t, "0", string(must(c.Call(ctx, "getconnectioncount"))))

		// With no index it still finds a confirmed transaction, until that is spent.
		require.Equal(t, hash, must(c.RawTransaction(ctx, tx.TxHash())).BlockHash)
		sweep := n.spend(point(tx, 0), final, coin)
		sweep.AddTxIn(n.input(point(tx, 2), final))
		n.MineWith(sweep)
		requireCode(t, rpc.CodeNotFound, errorOf(c.RawTransaction(ctx, tx.TxHash())))

		later := time.Now().Add(time.Hour).Truncate(time.Second)
		require.NoError(t, rpctest.SetMockTime(ctx, c, later))
		require.Equal(t, later, must(c.Header(ctx, n.Mine(1)[0])).Timestamp)
		require.NoError(t, rpctest.SetMockTime(ctx, c, time.Time{}))
		require.True(t, must(c.Header(ctx, n.Mine(1)[0])).Timestamp.Before(later))
	})
}
