package rpc_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/rpc/rpctest"
	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

type exchange struct {
	Name, Request, Body string
	Status              int
}

// recording holds exchanges with Dogecoin Core, by name.
type recording struct {
	t         *testing.T
	exchanges map[string]exchange
}

func loadRecording(t *testing.T) recording {
	r := recording{t, map[string]exchange{}}
	content := must(os.ReadFile(shareddata.Path(t, "rpc/replies.jsonl")))
	for line := range bytes.Lines(content) {
		var e exchange
		require.NoError(t, json.Unmarshal(line, &e))
		r.exchanges[e.Name] = e
	}
	return r
}

// reply returns a client that gets the recorded reply, whatever it asks.
func (r recording) reply(name string) *rpc.Client {
	require.Contains(r.t, r.exchanges, name)
	return answering(r.t, r.exchanges[name].Status, r.exchanges[name].Body)
}

// exact is reply for a client that must send the recorded request, to the byte.
func (r recording) exact(name string) *rpc.Client {
	e := r.exchanges[name]
	return clientOf(r.t, rpc.Config{}, func(w http.ResponseWriter, request *http.Request) {
		assert.Equal(r.t, e.Request, string(must(io.ReadAll(request.Body))), name)
		w.WriteHeader(e.Status)
		_, _ = io.WriteString(w, e.Body)
	})
}

func (r recording) firstArgument(name string) string {
	var request struct{ Params []any }
	require.NoError(r.t, json.Unmarshal([]byte(r.exchanges[name].Request), &request))
	return request.Params[0].(string)
}

func (r recording) hashArgument(name string) chainhash.Hash {
	return *must(chainhash.NewHashFromStr(r.firstArgument(name)))
}

func (r recording) txArgument(name string) *wire.MsgTx {
	return must(nakamoto.ParseTransaction(must(hex.DecodeString(r.firstArgument(name)))))
}

func TestClientReadsCoresChainReplies(t *testing.T) {
	r, ctx := loadRecording(t), t.Context()
	lines := shareddata.Lines(t, "dogecoin-regtest-headers-0-93.txt")
	hashAt := func(height int) chainhash.Hash { return must(network.ParseHeader(lines[height].Raw)).BlockHash() }

	require.Equal(t, hashAt(20), must(r.exact("getblockhash").BlockHash(ctx, 20)))
	for name, height := range map[string]int{
		"getblockheader-hex-auxpow": 20, "getblockheader-hex-plain": 21, "getblockheader-hex-witness-coinbase": 92,
	} {
		require.Equal(t, lines[height].Raw, must(r.exact(name).Header(ctx, hashAt(height))).Bytes())
	}
	require.Equal(t, rpc.HeaderInfo{
		Height: 20, Confirmations: 73, Previous: hashAt(19), Time: time.Unix(1797848037, 0), MedianTime: time.Unix(1797848036, 0),
	}, must(r.exact("getblockheader-json").HeaderInfo(ctx, hashAt(20))))
	require.False(t, must(r.reply("getblockheader-json-stale").HeaderInfo(ctx, hashAt(93))).OnBestChain())
	require.Len(t, must(r.exact("getblock-false").Block(ctx, hashAt(93))).Transactions, 4)
	require.Equal(t, rpc.ChainInfo{
		Chain: "regtest", Height: 93, Headers: 93, BestHash: hashAt(93), MedianTime: time.Unix(1797848048, 0),
	}, must(r.exact("getblockchaininfo").ChainInfo(ctx)))

	const miner = "n3YtbSZAVDmyC5d9VL4KtT8qEr6UkfZHWy"
	require.Equal(t, []chainhash.Hash{hashAt(20)}, must(r.exact("generatetoaddress-auxpow").GenerateToAddress(ctx, 1, miner, true)))
	require.Equal(t, []rpc.WalletOutput{{
		Output: rpc.Output{
			OutPoint: wire.OutPoint{Hash: must(network.ParseHeader(lines[4].Raw)).MerkleRoot},
			Value:    500_000 * doge, Script: must(network.AddressScript(miner)), Confirmations: 89,
		},
		Address: miner, Spendable: true,
	}}, must(r.reply("listunspent-shape").ListUnspent(ctx, 89)))

	const lookUp = "getrawtransaction-unspent-without-txindex"
	found := must(r.reply(lookUp).RawTransaction(ctx, r.hashArgument(lookUp)))
	require.Equal(t, hashAt(93), found.BlockHash)
	require.EqualValues(t, 1, found.Confirmations)
	require.False(t, must(rpctest.InMempool(ctx, r.reply("error-getrawtransaction-spent-without-txindex"), chainhash.Hash{})))
}

func TestClientReadsCoresVerdictsOnTransactions(t *testing.T) {
	r := loadRecording(t)
	for name, code := range map[string]rpc.Code{
		"sendrawtransaction-op-return-80": 0, "sendrawtransaction-again-in-mempool": 0,
		"sendrawtransaction-soft-dust-unpaid": 0, "sendrawtransaction-zero-fee": 0,
		"error-op-return-81": rpc.CodeRejected, "error-hard-dust": rpc.CodeRejected,
		"error-absurd-fee": rpc.CodeRejected, "error-two-op-returns": rpc.CodeRejected,
		"error-witness": rpc.CodeRejected, "error-missing-inputs": rpc.CodeMissingInputs,
		"error-already-in-chain": rpc.CodeAlreadyInChain,
	} {
		tx := r.txArgument(name)
		txid, err := r.exact(name).SendTransaction(t.Context(), tx)
		if code != 0 {
			require.True(t, rpc.HasCode(err, code), "%s: %v", name, err)
			continue
		}
		require.NoError(t, err)
		require.Equal(t, tx.TxHash(), txid)
	}
}

func TestClientSendsWhatCoreSigned(t *testing.T) {
	r := loadRecording(t)
	funded := exchange{Body: `{"result":{"hex":"` + r.firstArgument("signrawtransaction") + `"}}`}
	script := []exchange{funded, r.exchanges["signrawtransaction"], r.exchanges["sendrawtransaction-op-return-80"]}
	client := clientOf(t, rpc.Config{}, func(w http.ResponseWriter, request *http.Request) {
		if script[0].Request != "" {
			assert.Equal(t, script[0].Request, string(must(io.ReadAll(request.Body))))
		}
		body := script[0].Body
		script = script[1:]
		_, _ = io.WriteString(w, body)
	})
	txid, err := client.SendWithMemo(t.Context(), "mzf3QWR3SJcEehnmH7JZKiDrYPEvRLfmfU", 1234567891, bytes.Repeat([]byte{0xab}, 80))
	require.NoError(t, err)
	require.Equal(t, r.txArgument("sendrawtransaction-op-return-80").TxHash(), txid)
}

func TestClientReadsCoresErrors(t *testing.T) {
	r, ctx := loadRecording(t), t.Context()
	for name, code := range map[string]rpc.Code{
		"error-warm-up": rpc.CodeWarmingUp, "error-block-not-found": rpc.CodeNotFound,
		"error-height-out-of-range": rpc.CodeInvalidParameter, "error-method-not-found": rpc.CodeMethodNotFound,
		"error-decode": rpc.CodeDecode, "error-amount-too-large": rpc.CodeType,
		"error-getblockheader-numeric-verbose": rpc.CodeMisc,
	} {
		_, err := r.reply(name).BlockCount(ctx)
		require.True(t, rpc.HasCode(err, code), "%s: %v", name, err)
	}
	_, err := r.exact("error-no-auth").BlockCount(ctx)
	require.ErrorIs(t, err, rpc.ErrUnauthorized)
	_, err = r.reply("batch").Headers(ctx, 1, 2)
	require.EqualError(t, err, `getblockhash: the node says "Block height out of range" (code -8)`)
}
