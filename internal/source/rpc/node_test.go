package rpc_test

import (
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestCheckNetworkNamesTheNodesNetwork(t *testing.T) {
	config := regtesttest.Start(t, regtest.Options{}).Server.ClientConfig()
	config.Network = nakamoto.Dogecoin
	err := must(rpc.New(config)).CheckNetwork(t.Context())
	require.ErrorIs(t, err, rpc.ErrWrongNetwork)
	require.ErrorContains(t, err, "is on dogecoin-regtest, not dogecoin")
}

func TestHeadersStayOneChainThroughAReorganisation(t *testing.T) {
	const height = 520 // more than one batch
	n := regtesttest.Start(t, regtest.Options{})
	n.Mine(t, height)
	reorganisations := 1
	client := interrupted(t, n, func(request string) {
		if reorganisations > 0 && strings.Contains(request, "[520]") {
			reorganisations--
			must(0, n.Node.InvalidateBlock(must(n.Node.StateAt(490)).Hash))
			must(n.Node.Mine(height - 489))
		}
	})
	requireBestChain := func(headers []*nakamoto.Header) {
		require.Len(t, headers, height+1)
		for i, header := range headers {
			require.Equal(t, must(n.Node.BlockAt(uint32(i))).Header.Bytes(), header.Bytes())
		}
	}
	requireBestChain(must(client.Headers(t.Context(), 0, height)))
	require.Zero(t, reorganisations)

	reorganisations = 100
	_, err := client.Headers(t.Context(), 0, height)
	require.ErrorIs(t, err, rpc.ErrReorganised)

	n.Client.SetLimits(50_000, time.Millisecond) // too little for a whole batch
	requireBestChain(must(n.Client.Headers(t.Context(), 0, height)))

	_, err = n.Client.Headers(t.Context(), height, height+1)
	require.True(t, rpc.HasCode(err, rpc.CodeInvalidParameter), err)
	_, err = n.Client.Headers(t.Context(), 2, 1)
	require.ErrorContains(t, err, "runs backwards")
}

func TestATransactionIsFoundWithoutAnIndex(t *testing.T) {
	n, ctx := regtesttest.StartFunded(t, regtest.Options{}), t.Context()
	key := regtesttest.NewKey(t)
	sweep := func(value int64) *wire.MsgTx {
		outputs := []*wire.TxOut{wire.NewTxOut(value, key.Script())}
		tx := must(wallet.Pay(wallet.Payment{Coins: n.Node.Coins(key), Outputs: outputs, Change: key.Script()})).Tx
		must(n.Client.SendTransaction(ctx, tx))
		return tx
	}
	n.Fund(t, key, doge)
	txid := sweep(doge - doge/200).TxHash()
	point := wire.OutPoint{Hash: txid}
	isUnspent := func(withMempool bool) bool {
		_, found, err := n.Client.UnspentOutput(ctx, point, withMempool)
		return must(found, err)
	}

	_, err := n.Client.FindTransaction(ctx, txid, 10)
	require.ErrorIs(t, err, rpc.ErrUnconfirmed)
	require.True(t, must(rpctest.InMempool(ctx, n.Client, txid)))
	require.Equal(t, [2]bool{true, false}, [2]bool{isUnspent(true), isUnspent(false)})

	n.Mine(t, 3)
	require.False(t, must(rpctest.InMempool(ctx, n.Client, txid)))
	found := must(n.Client.FindTransaction(ctx, txid, 0))
	require.Equal(t, txid, found.Block.Transactions[found.Index].TxHash())
	require.EqualValues(t, regtesttest.FundedHeight+2, found.Height)
	require.EqualValues(t, 3, found.Confirmations)

	// Once it is spent, only reading blocks can find it.
	sweep(doge / 2)
	require.Equal(t, [2]bool{false, true}, [2]bool{isUnspent(true), isUnspent(false)})
	n.Mine(t, 1)
	_, err = n.Client.FindTransaction(ctx, txid, 3)
	require.ErrorIs(t, err, rpc.ErrTransactionNotFound)
	require.Equal(t, found.Height, must(n.Client.FindTransaction(ctx, txid, 4)).Height)
	_, err = n.Client.FindTransaction(ctx, chainhash.Hash{1}, 1000)
	require.ErrorContains(t, err, "the last 106 blocks")
}

func TestTheNodesWalletPaysAndWatches(t *testing.T) {
	n, ctx := regtesttest.Start(t, regtest.Options{}), t.Context()
	own, other := must(n.Client.NewAddress(ctx)), regtesttest.NewKey(t).Address(network)
	_, err := n.Client.GenerateToAddress(ctx, 1, own, true)
	require.ErrorContains(t, err, "AuxPoW only from height 20")
	must(n.Client.GenerateToAddress(ctx, regtest.Maturity, own, false))
	_, err = n.Client.SendToAddress(ctx, other, doge)
	require.True(t, rpc.HasCode(err, rpc.CodeInsufficientFunds), err)
	must(n.Client.GenerateToAddress(ctx, 1, own, true))
	require.Equal(t, big.NewInt(500_000*doge), must(n.Client.Balance(ctx)))

	must(n.Client.SendToAddress(ctx, other, 1234567891))
	n.Mine(t, 1)
	require.NoError(t, n.Client.ImportAddress(ctx, other, false))
	txid := must(n.Client.SendWithMemo(ctx, other, 2*doge, []byte("much memo")))
	tx := must(n.Client.RawTransaction(ctx, txid)).Tx
	require.Equal(t, wire.NewTxOut(2*doge, must(network.AddressScript(other))), tx.TxOut[0])
	require.Equal(t, must(wallet.MemoOutput([]byte("much memo"))), tx.TxOut[1])

	require.Len(t, must(n.Client.ListUnspent(ctx, 0, other)), 2)
	listed := must(n.Client.ListUnspent(ctx, 1, other))
	require.Len(t, listed, 1)
	require.EqualValues(t, 1234567891, listed[0].Value)
	require.False(t, listed[0].Spendable)

	require.ErrorContains(t, n.Client.ImportAddress(ctx, own, false), "already contains the private key")
	_, err = n.Client.SendToAddress(ctx, other, wallet.MinOutput-1)
	require.ErrorContains(t, err, "Transaction amount too small")
	_, err = n.Client.SendWithMemo(ctx, other, doge, make([]byte, 81))
	require.ErrorContains(t, err, "81 bytes is over the limit of 80")
}

func TestAMemoPaymentSurvivesLosingItsCoins(t *testing.T) {
	for _, method := range []string{"signrawtransaction", "sendrawtransaction"} {
		for blocks := range 2 {
			n, key := regtesttest.StartFunded(t, regtest.Options{}), regtesttest.NewKey(t)
			raced := false
			client := interrupted(t, n, func(request string) {
				if !raced && strings.Contains(request, method) {
					raced = true
					must(n.Node.Pay(wire.NewTxOut(doge, key.Script())))
					must(n.Node.Mine(blocks))
				}
			})
			must(client.SendWithMemo(t.Context(), key.Address(network), doge, []byte("memo")))
			require.Len(t, n.Node.Coins(key), 2, "each payment is made once")
		}
	}
}
