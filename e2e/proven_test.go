//go:build e2e

package e2e

import (
	"encoding/hex"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

const unprovenWarning = "takes blocks without evidence"

// serveMainnet answers as much as create-relay asks of a Dogecoin node for a relay from the genesis block.
func serveMainnet(t *testing.T) (url string) {
	genesis := nakamoto.Dogecoin.GenesisHeader()
	tip := nakamoto.Header{BlockHeader: wire.BlockHeader{Version: 1, Timestamp: time.Unix(time.Now().Unix(), 0)}}
	headers := map[any][]byte{genesis.BlockHash().String(): genesis.Bytes(), tip.BlockHash().String(): tip.Bytes()}
	results := map[string]any{
		"getblockhash":       genesis.BlockHash().String(),
		"getblockchaininfo":  map[string]any{"blocks": 1, "headers": 1, "bestblockhash": tip.BlockHash().String()},
		"getblockcount":      1,
		"getconnectioncount": 8,
	}
	var answer func(call document) any
	answer = func(call document) any {
		if first := call.at("0"); first != nil {
			return []any{answer(document{first})} // a batch, which here has one call
		}
		result := results[call.text("method")]
		if call.at("method") == "getblockheader" {
			result = hex.EncodeToString(headers[call.at("params.0")])
		}
		return map[string]any{"id": call.at("id"), "result": result}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var call document
		if json.NewDecoder(r.Body).Decode(&call.value) != nil || json.NewEncoder(w).Encode(answer(call)) != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestAMainnetRelayIsProvenUnlessToldOtherwise(t *testing.T) {
	d := newUser(t).startQuickDevnet()
	create := "tx relay create-relay --checkpoint 0 --from faucet --yes"
	onMainnet := create + " --source-url " + serveMainnet(t)
	for i, test := range []struct {
		name, line     string
		proven, warned bool
	}{
		{"mainnet", onMainnet, true, false},
		{"mainnet, told otherwise", onMainnet + " --require-evidence=false", false, true},
		{"regtest", create, false, false},
	} {
		_, warnings := d.both("%s", test.line)
		require.Equal(t, test.proven, d.get("/wowbridge/relay/v1/relays/%d", i+2).at("relay.params.require_evidence"), test.name)
		require.Equal(t, test.warned, strings.Contains(warnings, unprovenWarning), "%s: %s", test.name, warnings)
	}

	for _, line := range []string{
		"tx bridge create-peg --relay 3 --from faucet --yes",
		"tx bridge open 100stake 100 " + regtesttest.NewKey(t).Address(nakamoto.Dogecoin) + " --peg 2 --from faucet --yes",
		"query bridge quote 500 --peg 2",
		"status",
	} {
		_, warnings := d.both("%s", line)
		d.contains(warnings, "Relay 3 "+unprovenWarning)
		require.NotContains(t, warnings, "Relay 2 "+unprovenWarning)
	}
}

func TestCommandsSendEvidenceWhereARelayRequiresIt(t *testing.T) {
	r := startRivals(t, "30m", "--require-evidence")
	r.contains(r.cheat.tx("validator", "relay submit --relay 2"), "proven by 14 headers")
	r.honest.run("source mine 3")
	r.contains(r.honest.tx("faucet", "relay displace --relay 2"), "proven by 15 headers", "in place of submission")
	r.cheat.refused("takes no proposal: use `wowd tx relay backtrack`", "tx relay propose 0 --relay 2 --from validator --yes")
}
