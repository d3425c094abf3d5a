package regtest

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// recordedMiner is the address that Dogecoin Core mined to in the recording.
const recordedMiner = "n3YtbSZAVDmyC5d9VL4KtT8qEr6UkfZHWy"

type exchange struct {
	Name, Request, Body string
	Status              int
}

// replayer plays a session recorded from Dogecoin Core against a server.
type replayer struct {
	t      *testing.T
	server *Server
	left   map[string]exchange
}

func newReplayer(t *testing.T) *replayer {
	file, err := os.Open(shareddata.Path(t, "rpc/replies.jsonl"))
	require.NoError(t, err)
	defer file.Close()
	r := &replayer{t: t, left: map[string]exchange{}}
	for decoder := json.NewDecoder(bufio.NewReader(file)); decoder.More(); {
		var e exchange
		require.NoError(t, decoder.Decode(&e))
		r.left[e.Name] = e
	}
	node, err := Open(Options{Clock: func() time.Time { return time.Unix(1797848049, 0) }})
	require.NoError(t, err)
	r.server, err = Serve(node, ServerOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, r.server.Close()) })
	return r
}

func (r *replayer) post(body, password string) (int, string) {
	request, err := http.NewRequestWithContext(r.t.Context(), http.MethodPost, r.server.url, strings.NewReader(body))
	require.NoError(r.t, err)
	if password != "" {
		request.SetBasicAuth(r.server.user, password)
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	require.NoError(r.t, err)
	return response.StatusCode, string(reply)
}

func (r *replayer) take(name string) exchange {
	e, found := r.left[name]
	require.True(r.t, found, name)
	delete(r.left, name)
	return e
}

// play sends a recorded request, and returns Core's reply and the server's.
func (r *replayer) play(name string) (want, got string) {
	e := r.take(name)
	status, body := r.post(e.Request, r.server.password)
	require.Equal(r.t, e.Status, status, "%s: %s", name, body)
	return e.Body, body
}

func (r *replayer) same(names ...string) {
	for _, name := range names {
		want, got := r.play(name)
		require.Equal(r.t, want, got, name)
	}
}

func resultOf[T any](t *testing.T, body string) T {
	var reply struct{ Result T }
	decoder := json.NewDecoder(strings.NewReader(body))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&reply))
	return reply.Result
}

// rebuildChain gives the node the recorded chain up to height 92. The recording
// has only headers, but nearly every block is a lone coinbase that follows from
// its height. The few that pay unknown keys are grafted on without a body.
func rebuildChain(t *testing.T, n *Node) {
	payee, err := network.AddressScript(recordedMiner)
	require.NoError(t, err)
	commitment := chainhash.DoubleHashB(make([]byte, 64))
	witnessOutput := wire.NewTxOut(0, append([]byte("\x6a\x24\xaa\x21\xa9\xed"), commitment...))
	var grafted []uint32
	for _, line := range shareddata.Lines(t, "dogecoin-regtest-headers-0-93.txt")[1:93] {
		header, err := network.ParseHeader(line.Raw)
		require.NoError(t, err)
		script, err := txscript.NewScriptBuilder().AddInt64(int64(line.Height)).AddOps([]byte{1, 1}).Script()
		require.NoError(t, err)
		coinbase := newCoinbase(script, wire.NewTxOut(subsidy(line.Height), payee), witnessOutput)
		if coinbase.TxHash() == header.MerkleRoot {
			require.NoError(t, n.SubmitBlock(&nakamoto.Block{Header: header, Transactions: []*wire.MsgTx{coinbase}}))
			continue
		}
		state, err := network.Step(n.Tip(), header, n.now())
		require.NoError(t, err)
		e := &blockNode{block: &nakamoto.Block{Header: header}, state: state, parent: n.chain.tip()}
		n.chain.store(e)
		n.chain.active = append(n.chain.active, e)
		grafted = append(grafted, line.Height)
	}
	require.Equal(t, []uint32{1, 2}, grafted)
}

func TestServerAnswersAsDogecoinCoreDid(t *testing.T) {
	r := newReplayer(t)
	node := r.server.node
	rebuildChain(t, node)

	r.same("getblockhash", "getblockheader-hex-auxpow", "getblockheader-hex-plain", "getblockheader-hex-witness-coinbase",
		"getblockheader-json", "error-getblockheader-numeric-verbose")

	// The recording node held the miner's key, and this one can only watch it.
	r.post(`{"method":"importaddress","params":["`+recordedMiner+`"]}`, r.server.password)
	want, got := r.play("listunspent-shape")
	require.Equal(t, strings.ReplaceAll(want, "true", "false"), got)
	want, got = r.play("signrawtransaction")
	require.IsType(t, resultOf[map[string]any](t, want)["hex"], resultOf[map[string]any](t, got)["hex"])
	require.Equal(t, false, resultOf[map[string]any](t, got)["complete"])

	r.same("sendrawtransaction-op-return-80", "sendrawtransaction-again-in-mempool", "error-op-return-81", "error-hard-dust",
		"sendrawtransaction-soft-dust-unpaid", "sendrawtransaction-zero-fee", "error-absurd-fee", "error-two-op-returns",
		"error-witness", "error-missing-inputs")

	raw, err := hex.DecodeString(resultOf[string](t, r.left["getblock-false"].Body))
	require.NoError(t, err)
	last, err := network.ParseBlock(raw)
	require.NoError(t, err)
	require.NoError(t, node.SubmitBlock(last))
	require.Empty(t, node.pool.arrived)
	r.same("getblock-false", "getblock-0", "getblock-true", "getblock-2", "error-already-in-chain",
		"getrawtransaction-unspent-without-txindex", "error-getrawtransaction-spent-without-txindex",
		"error-block-not-found", "error-height-out-of-range", "error-method-not-found", "error-decode",
		"batch", "jsonrpc-2.0-request")

	want, got = r.play("getblockchaininfo")
	wantInfo, gotInfo := resultOf[map[string]any](t, want), resultOf[map[string]any](t, got)
	for _, name := range []string{"size_on_disk", "warnings"} {
		require.IsType(t, wantInfo[name], gotInfo[name])
		gotInfo[name] = wantInfo[name]
	}
	require.Equal(t, wantInfo, gotInfo)

	r.same("estimatesmartfee")
	want, got = r.play("getnetworkinfo")
	wantInfo, gotInfo = resultOf[map[string]any](t, want), resultOf[map[string]any](t, got)
	gotInfo["warnings"] = wantInfo["warnings"]
	require.Subset(t, wantInfo, gotInfo)

	require.NoError(t, node.InvalidateBlock(last.Header.BlockHash()))
	r.same("getblockheader-json-stale", "getchaintips")

	want, got = r.play("generatetoaddress-auxpow")
	require.Len(t, got, len(want))
	require.Equal(t, []string{node.Tip().Hash.String()}, resultOf[[]string](t, got))

	unauthorized := r.take("error-no-auth")
	for _, password := range []string{"", "wrong"} {
		status, body := r.post(unauthorized.Request, password)
		require.Equal(t, unauthorized.Status, status)
		require.Equal(t, unauthorized.Body, body)
	}

	// The server listens only once it is ready. All that remains is methods
	// that the client never calls.
	r.take("error-warm-up")
	for name, e := range r.left {
		status, _ := r.post(e.Request, r.server.password)
		require.Equal(t, http.StatusNotFound, status, name)
	}
}

func TestServerRefusesMalformedRequests(t *testing.T) {
	node, err := Open(Options{})
	require.NoError(t, err)
	server, err := Serve(node, ServerOptions{User: "alice", Password: "secret"})
	require.NoError(t, err)
	defer server.Close()
	r := &replayer{t: t, server: server}
	call := func(method, params string) string { return `{"method":"` + method + `","params":[` + params + `]}` }
	send := func(amount string) string { return call("sendtoaddress", `"`+recordedMiner+`",`+amount) }
	genesis := `"` + network.Genesis().Hash.String() + `"`

	for _, c := range []struct {
		request      string
		status, code int
		message      string
	}{
		{`{"method"`, 500, -32700, "Parse error"},
		{` 7`, 500, -32700, "Top-level object parse error"},
		{` {}`, 400, -32600, "Missing method"},
		{`{"method":1}`, 400, -32600, "Method must be a string"},
		{`{"method":"getblockcount","params":1}`, 400, -32600, "Params must be an array or object"},
		{call("getblockhash", ``), 500, -1, "getblockhash height"},
		{call("getblockhash", `"0"`), 500, -1, "JSON value is not an integer as expected"},
		{call("getblockhash", `0.5`), 500, -1, "JSON integer out of range"},
		{call("getblockhash", `-1`), 500, -8, "Block height out of range"},
		{call("getblock", `null`), 500, -1, "JSON value is not a string as expected"},
		{call("getrawtransaction", genesis+`,true,`+genesis), 500, -1, "getrawtransaction txid [verbose]"},
		{call("getrawtransaction", `"ab"`), 500, -8, "parameter 1 must be of length 64 (not 2)"},
		{call("sendrawtransaction", `"00", 0.1`), 500, -3, "Expected type bool, got number"},
		{call("gettxout", genesis+`,0,1`), 500, -1, "JSON value is not a boolean as expected"},
		{call("submitblock", `"00"`), 500, -22, "Block decode failed"},
		{call("invalidateblock", genesis), 500, -8, "The genesis block cannot be invalidated"},
		{call("generatetoaddress", `1,"DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L"`), 500, -5, "Error: Invalid address"},
		{call("listunspent", `0,1,["x"]`), 500, -5, "Invalid Dogecoin address: x"},
		{call("fundrawtransaction", `"01000000000000000000"`), 500, -8, "TX must have at least one output"},
		{send(`"10000000000"`), 500, -3, "Invalid amount"},
		{send(`0.000000001`), 500, -3, "Invalid amount"},
		{send(`-1`), 500, -3, "Amount out of range"},
		{send(`0`), 500, -3, "Invalid amount for send"},
		{send(`true`), 500, -3, "Amount is not a number or string"},
		{send(`9999999999.99999999`), 500, -6, "Insufficient funds"},
	} {
		status, body := r.post(c.request, "secret")
		want, err := json.Marshal(object{{"result", nil}, {"error", object{{"code", c.code}, {"message", c.message}}}, {"id", nil}})
		require.NoError(t, err)
		require.Equal(t, string(want)+"\n", body, c.request)
		require.Equal(t, c.status, status, c.request)
	}

	// No mix of argument types may crash a handler.
	for name, m := range methods {
		for count := range len(strings.Fields(m.usage)) + 1 {
			for _, value := range []string{`null`, `true`, `-1`, `""`, `[null]`, `{"a":1}`, genesis} {
				params := bytes.TrimSuffix(bytes.Repeat([]byte(value+","), count), []byte(","))
				_, body := r.post(call(name, string(params)), "secret")
				require.True(t, json.Valid([]byte(body)), "%s(%s)", name, params)
			}
		}
	}
}
