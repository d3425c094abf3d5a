package daemon

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// madeUpNode returns the address of a node that answers each method with the JSON given for it.
func madeUpNode(t *testing.T, results map[string]string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var call struct{ Method string }
		assert.NoError(t, json.NewDecoder(request.Body).Decode(&call))
		_, _ = fmt.Fprintf(w, `{"result":%s}`, results[call.Method])
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestAnUnfitSourceIsRefusedAtTheStart(t *testing.T) {
	network := nakamoto.BitcoinRegtest
	genesis := fmt.Sprintf("%q", network.Genesis().Hash)
	for says, results := range map[string]map[string]string{
		"is on Bitcoin's signet. That network is not supported": {
			"getblockhash": `"00000008819873e925422c1ff0f99f7cc9bbb232af63a077a480a3633bee1ef6"`,
		},
		"the node is pruned": {"getblockhash": genesis, "getblockchaininfo": `{"blocks":400,"pruned":true}`},
		"started from a snapshot (assumeutxo), and has yet to download the blocks up to height 299": {
			"getblockhash": genesis, "getblockchaininfo": `{"blocks":400,"headers":400}`, "getblockheader": `{"height":299}`,
			"getchainstates": `{"chainstates":[{"validated":true},{"snapshot_blockhash":` + genesis + `,"validated":false}]}`,
		},
	} {
		for _, fallbacks := range [][]SourceNode{nil, {{URL: madeUpNode(t, results)}}} {
			d := &daemon{relay: relaytypes.RelayStatus{Network: network.Name(), Checkpoint: relaytypes.NewBlock(network.Genesis())}}
			d.Config.Source.URL, d.Config.Source.Fallbacks, d.Config.FailoverAfter.Duration = madeUpNode(t, results), fallbacks, time.Minute
			require.ErrorContains(t, d.connectSources(t.Context(), network), says)
			d.stop()
		}
	}
}

func TestAChainThatIsFarFromTheClockRaisesAnAlert(t *testing.T) {
	now := time.Now()
	kinds := func(host, source time.Duration) (kinds []string) {
		for _, alert := range clockAlerts(now, now.Add(host), rpc.ChainInfo{MedianTime: now.Add(source)}) {
			kinds = append(kinds, alert.Kind)
		}
		return kinds
	}
	require.Empty(t, kinds(-3*time.Minute, -time.Hour))
	require.Empty(t, kinds(3*time.Minute, 30*time.Minute))
	require.Equal(t, []string{"host_silent"}, kinds(-4*time.Minute, 0))
	require.Equal(t, []string{"source_ahead"}, kinds(0, 31*time.Minute))
	require.Equal(t, []string{"host_ahead", "source_ahead"}, kinds(3*time.Hour, 3*time.Hour))
}
