package rpc_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// results holds the JSON that a made-up node answers, by method.
type results map[string]string

// client returns a client of that node, for states that no regtest node reaches.
func (r results) client(t *testing.T, on *nakamoto.Network) *rpc.Client {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var call struct{ Method string }
		assert.NoError(t, json.NewDecoder(request.Body).Decode(&call))
		if result, known := r[call.Method]; known {
			_, _ = fmt.Fprintf(w, `{"result":%s}`, result)
			return
		}
		http.Error(w, `{"error":{"code":-32601,"message":"Method not found"}}`, http.StatusNotFound)
	}))
	t.Cleanup(server.Close)
	return must(rpc.New(rpc.Config{URL: server.URL, Network: on}))
}

func TestReadyOnAMainNetwork(t *testing.T) {
	for _, c := range []struct {
		name    string
		on      *nakamoto.Network
		age     time.Duration
		info    string
		changes results
		want    error
		says    string
	}{
		{name: "two headers ahead", on: nakamoto.Dogecoin, age: 70 * time.Minute, info: `"headers":102`},
		{name: "a tip from the future", on: nakamoto.Dogecoin, age: -2 * time.Hour, info: `"headers":100`},
		{name: "a slow Bitcoin block", on: nakamoto.Bitcoin, age: 175 * time.Minute, info: `"headers":100`},
		{name: "a stale Dogecoin tip", on: nakamoto.Dogecoin, age: 73 * time.Minute, info: `"headers":100`, want: rpc.ErrSyncing, says: "over the limit of 1h12m"},
		{name: "a stale Bitcoin tip", on: nakamoto.Bitcoin, age: 181 * time.Minute, info: `"headers":100`, want: rpc.ErrSyncing, says: "over the limit of 3h"},
		{name: "pruned", on: nakamoto.Dogecoin, info: `"pruned":true`, want: rpc.ErrPruned, says: "remove its prune setting"},
		{name: "in its initial download", on: nakamoto.Dogecoin, info: `"headers":900,"initialblockdownload":true`, want: rpc.ErrSyncing, says: "at block 100 of 900"},
		{name: "no peers", on: nakamoto.Dogecoin, info: `"headers":100`, changes: results{"getconnectioncount": "0"}, want: rpc.ErrSyncing, says: "no peers"},
		{name: "ahead on an invalid branch", on: nakamoto.Dogecoin, info: `"headers":103`, changes: results{"getchaintips": `[{"height":103,"status":"invalid"},{"height":100,"status":"active"}]`}},
		{
			name: "ahead on a valid branch",
			on:   nakamoto.Dogecoin, info: `"headers":103`, changes: results{"getchaintips": `[{"height":103,"status":"headers-only"}]`},
			want: rpc.ErrSyncing, says: "has 100 blocks but knows of 103",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			tip := nakamoto.Header{BlockHeader: wire.BlockHeader{Timestamp: time.Now().Add(-c.age)}}
			node := results{
				"getblockhash":       fmt.Sprintf("%q", c.on.Genesis().Hash),
				"getblockchaininfo":  fmt.Sprintf(`{"blocks":100,"bestblockhash":%q,%s}`, tip.BlockHash(), c.info),
				"getblockheader":     `"` + hex.EncodeToString(tip.Bytes()) + `"`,
				"getconnectioncount": "8",
			}
			maps.Copy(node, c.changes)
			info, err := node.client(t, c.on).Ready(t.Context())
			require.ErrorIs(t, err, c.want)
			if c.want == nil {
				require.Equal(t, tip.BlockHash(), info.BestHash)
			} else {
				require.ErrorContains(t, err, c.says)
			}
		})
	}
}

func TestFeeRateIsTheLargestOfEstimateAndFloors(t *testing.T) {
	rate := func(relay, mempool, estimate string) (int64, error) {
		return results{
			"getnetworkinfo": `{"relayfee":` + relay + `}`, "getmempoolinfo": `{"mempoolminfee":` + mempool + `}`, "estimatesmartfee": estimate,
		}.client(t, nakamoto.Bitcoin).FeeRate(t.Context(), 2)
	}
	require.EqualValues(t, 1000, must(rate("0.00001000", "0.00000000", `{"errors":["no data"],"blocks":0}`)))
	require.EqualValues(t, 7000, must(rate("0.00001000", "0.00007000", `{"feerate":0.00002000}`)))
	require.EqualValues(t, 21246, must(rate("1e-7", "0", `{"feerate":0.00021245530000000002}`)))
	for _, estimate := range []string{`{"feerate":1e99}`, `{"feerate":1e999999999}`, `{"feerate":"0.1"}`} {
		_, err := rate("0", "0", estimate)
		require.ErrorIs(t, err, rpc.ErrBadReply)
	}

	n := regtesttest.Start(t, regtest.Options{})
	n.Node.SetFeeEstimate(doge / 7)
	require.Equal(t, doge/7, must(n.Client.FeeRate(t.Context(), 2)))
	_, err := n.Client.FeeRate(t.Context(), 0)
	require.ErrorContains(t, err, "less than one")
}

func TestAnOldBitcoinNodeCannotHideASpendInItsMempool(t *testing.T) {
	client := results{"gettxout": `{"value":1}`}.client(t, nakamoto.Bitcoin)
	_, _, err := client.UnspentOutput(t.Context(), wire.OutPoint{}, true)
	require.ErrorContains(t, err, "is too old")
}

// The conformance test has the other nodes refuse transactions in their own words.
func TestBitcoinCoresRefusalsAreClassed(t *testing.T) {
	type classes struct{ known, missing, conflict, fee, chain, output bool }
	for refusal, want := range map[rpc.Error]classes{
		{Code: -27, Message: "Transaction outputs already in utxo set"}:      {known: true},
		{Code: -26, Message: "txn-already-known"}:                            {known: true},
		{Code: -25, Message: "bad-txns-inputs-missingorspent"}:               {missing: true},
		{Code: -26, Message: "txn-mempool-conflict"}:                         {conflict: true},
		{Code: -26, Message: "min relay fee not met, 100 < 141"}:             {fee: true},
		{Code: -26, Message: "mempool min fee not met, 141 < 900"}:           {fee: true},
		{Code: -26, Message: "insufficient fee, rejecting replacement 00"}:   {fee: true},
		{Code: -26, Message: "too-long-mempool-chain, too many descendants"}: {chain: true},
		{Code: -26, Message: "scriptpubkey"}:                                 {output: true},
		{Code: -25, Message: "Fee exceeds maximum configured by user"}:       {},
	} {
		err := fmt.Errorf("sendrawtransaction: %w", &refusal)
		require.Equal(t, want, classes{
			rpc.IsAlreadyKnown(err), rpc.IsMissingInputs(err), rpc.IsConflict(err), rpc.IsFeeTooLow(err),
			rpc.IsChainTooLong(err), rpc.IsNonstandardOutput(err),
		}, err)
	}
	require.False(t, rpc.IsMissingInputs(fmt.Errorf("%w: Missing inputs", rpc.ErrBadReply)), "only the node's own errors count")
}

func TestAnUnsupportedNetworkIsNamed(t *testing.T) {
	for genesis, says := range map[string]string{
		"00000000da84f2bafbbc53dee25a72ae507ff4914b867c565be350b0da8bf043": "is on Bitcoin's testnet4. That network is not supported",
		"00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6": "is on Bitcoin's signet. That network is not supported",
		"12a765e31ffd4059bada1e25190f6e98c99d9714d334efa41a195a7e7e04bfe2": "is on an unknown network, with genesis block 12a765e3",
	} {
		_, err := results{"getblockhash": `"` + genesis + `"`}.client(t, nakamoto.BitcoinTestnet).Ready(t.Context())
		require.ErrorIs(t, err, rpc.ErrWrongNetwork)
		require.ErrorContains(t, err, says)
	}
}

func TestOnlyAnOldDogecoinCoreIsWarnedOf(t *testing.T) {
	warning := func(on *nakamoto.Network, info string) string {
		return results{"getnetworkinfo": info}.client(t, on).EstimatorWarning(t.Context())
	}
	require.Contains(t, warning(nakamoto.Dogecoin, `{"version":1140600}`), "runs Dogecoin Core 1.14.6, whose fee estimator does not work")
	require.Empty(t, warning(nakamoto.Dogecoin, `{"version":1140700}`))
	require.Empty(t, warning(nakamoto.DogecoinRegtest, `{}`), "the embedded network has no version")
	require.Empty(t, warning(nakamoto.Bitcoin, `{"version":280000}`))
}

func TestANodeFromASnapshotMustHaveTheBlocksThatAreNeeded(t *testing.T) {
	hash := fmt.Sprintf("%q", nakamoto.Bitcoin.Genesis().Hash)
	check := func(states string, height uint32) error {
		return results{"getchainstates": `{"chainstates":[` + states + `]}`, "getblockheader": `{"height":840000}`}.
			client(t, nakamoto.Bitcoin).CheckBlocksFrom(t.Context(), height)
	}
	downloading := `{"blocks":500000,"validated":true},{"blocks":900000,"snapshot_blockhash":` + hash + `,"validated":false}`
	for _, height := range []uint32{0, 400_000, 840_000} {
		err := check(downloading, height)
		require.ErrorIs(t, err, rpc.ErrMissingBlocks, "a block that it has is followed by some that it lacks")
		require.ErrorContains(t, err, "up to height 840000")
	}
	require.NoError(t, check(downloading, 840_001))
	require.NoError(t, check(`{"snapshot_blockhash":`+hash+`,"validated":true}`, 0))
	require.NoError(t, check(`{"validated":true}`, 0))

	for _, refusal := range []string{"Block not available (not fully downloaded)", "Block not available (pruned data)", "Block not found on disk"} {
		whitelisted := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
			var call struct{ Method string }
			assert.NoError(t, json.NewDecoder(request.Body).Decode(&call))
			switch call.Method {
			case "getblockhash":
				_, _ = fmt.Fprintf(w, `{"result":%s}`, hash)
			case "getblock":
				_, _ = fmt.Fprintf(w, `{"error":{"code":-1,"message":%q}}`, refusal)
			default:
				w.WriteHeader(http.StatusForbidden)
			}
		}))
		t.Cleanup(whitelisted.Close)
		client := must(rpc.New(rpc.Config{URL: whitelisted.URL, Network: nakamoto.Bitcoin}))
		require.ErrorIs(t, client.CheckBlocksFrom(t.Context(), 5), rpc.ErrMissingBlocks)
	}
}
