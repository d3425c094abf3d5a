//go:build e2e

package conformance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/assert"

	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/testutil/realnode"
)

// shadow is a proxy that passes each request to dogecoind and to an embedded network with the same
// chain. It answers as dogecoind does, and fails the test if the two differ.
type shadow struct {
	t        *testing.T
	core     *realnode.Node
	embedded *regtesttest.Network
}

func shadowedDogecoind(t *testing.T) *realnode.Node {
	core := realnode.Dogecoin(t, realnode.Empty(), realnode.Password(), realnode.Args("-disablewallet"))
	server := httptest.NewServer(shadow{t, core, regtesttest.Start(t, regtest.Options{})})
	t.Cleanup(server.Close)
	return realnode.Attach(t, rpc.Config{URL: server.URL, Network: core.Network})
}

func (s shadow) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request := must(io.ReadAll(r.Body))
	var call struct{ Method string }
	_ = json.Unmarshal(request, &call) // a batch has none
	status, want := s.post(s.core.Config(), request)
	if call.Method == "generatetoaddress" && status == http.StatusOK {
		s.copyBlocks(want)
	} else {
		gotStatus, got := s.post(s.embedded.Server.ClientConfig(), request)
		assert.Equal(s.t, status, gotStatus, "%.300s", request)
		assert.Equal(s.t, normalise(call.Method, want), normalise(call.Method, got), "%.300s", request)
	}
	w.WriteHeader(status)
	_, _ = w.Write(want)
}

func (s shadow) post(to rpc.Config, body []byte) (int, []byte) {
	request := must(http.NewRequestWithContext(s.t.Context(), http.MethodPost, to.URL, bytes.NewReader(body)))
	request.SetBasicAuth(to.User, to.Password)
	response, err := http.DefaultClient.Do(request)
	if !assert.NoError(s.t, err) {
		return http.StatusBadGateway, nil
	}
	defer response.Body.Close()
	return response.StatusCode, must(io.ReadAll(response.Body))
}

// copyBlocks keeps the chains the same, as no two miners make the same block.
func (s shadow) copyBlocks(reply []byte) {
	var mined struct{ Result []chainhash.Hash }
	assert.NoError(s.t, json.Unmarshal(reply, &mined))
	for _, hash := range mined.Result {
		assert.NoError(s.t, s.embedded.Node.SubmitBlock(must(s.core.Client.Block(s.t.Context(), hash))))
	}
}

// nodeSpecificFields describe a node's build, disk, memory or peers, not its chain.
var nodeSpecificFields = map[string][]string{
	"getblockchaininfo": {"size_on_disk", "warnings"},
	"getmempoolinfo":    {"usage", "maxmempool"},
	"getnetworkinfo": {
		"version", "subversion", "protocolversion", "localservices", "localrelay", "timeoffset",
		"networkactive", "networks", "localaddresses", "warnings",
	},
}

// normalise returns a reply exactly as it was sent, except for the parts in which two dogecoinds
// may also differ.
func normalise(method string, reply []byte) string {
	var fields struct{ Result map[string]json.RawMessage }
	var list struct{ Result []json.RawMessage }
	switch {
	case nodeSpecificFields[method] != nil && json.Unmarshal(reply, &fields) == nil:
		for _, name := range nodeSpecificFields[method] {
			delete(fields.Result, name)
		}
		return fmt.Sprintf("%s", fields.Result)
	case (method == "getrawmempool" || method == "getchaintips") && json.Unmarshal(reply, &list) == nil && list.Result != nil:
		slices.SortFunc(list.Result, func(a, b json.RawMessage) int { return bytes.Compare(a, b) })
		return fmt.Sprintf("%s", list.Result)
	}
	// Core answers a wrong number of arguments with its whole help text.
	if before, _, isHelp := strings.Cut(string(reply), `"code":-1,"message":"`+method); isHelp && method != "" {
		return before
	}
	return string(reply)
}
