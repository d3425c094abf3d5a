package root_test

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"cosmossdk.io/math"
	abci "github.com/cometbft/cometbft/abci/types"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/cosmos/gogoproto/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/safety"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// stallingNode is a CometBFT RPC server with one bridge. While it is stalled, its last block is ten
// minutes old, which a real node would take ten minutes to reach.
type stallingNode struct {
	bridge  bridgetypes.Bridge
	stalled atomic.Bool
}

// startStallingNode gives the user a key named crosser, and a node on which that key has reserved
// bridge 7 or, if the mode is by memo, on which bridge 7 is open.
func (u *user) startStallingNode(mode bridgetypes.CrossingMode) *stallingNode {
	var key struct{ Address string }
	require.NoError(u.t, json.Unmarshal([]byte(u.run("keys add crosser --output json")), &key))
	amount := math.NewInt(500e8)
	node := &stallingNode{bridge: bridgetypes.Bridge{
		Id: 7, PegId: 1, Y: "100", Denom: "wow/1/100", Mode: mode, Status: bridgetypes.BridgeOpen, MinLock: amount, Capacity: amount,
		Head: regtesttest.NewKey(u.t).Address(nakamoto.DogecoinRegtest),
	}}
	if mode == bridgetypes.CrossByRegistration {
		node.bridge.Status, node.bridge.Registration = bridgetypes.BridgeRegistered, &bridgetypes.Registration{
			Crosser: key.Address, Recipient: key.Address, Amount: amount, Deadline: bridgetypes.Deadline{Due: time.Now().Add(24 * time.Hour)},
		}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request rpctypes.RPCRequest
		var query struct{ Path string }
		assert.NoError(u.t, json.NewDecoder(r.Body).Decode(&request))
		assert.NoError(u.t, json.Unmarshal(request.Params, &query))
		value, err := proto.Marshal(node.answer(path.Base(query.Path)))
		assert.NoError(u.t, err, query.Path)
		// The command may have been stopped meanwhile.
		_ = json.NewEncoder(w).Encode(rpctypes.NewRPCSuccessResponse(request.ID, coretypes.ResultABCIQuery{Response: abci.ResponseQuery{Value: value}}))
	}))
	u.t.Cleanup(server.Close)
	u.env = append(u.env, "WOWD_NODE="+server.URL, "WOWD_CHAIN_ID=wow-1")
	return node
}

func (n *stallingNode) answer(method string) proto.Message {
	network := nakamoto.DogecoinRegtest
	relayParams, pegParams := safety.Defaults(network)
	relayParams.BlockInterval = time.Second // cross polls four times in each
	relay := relaytypes.RelayStatus{Id: 1, Network: network.Name(), Params: relayParams}
	relay.Now.Time = time.Now()
	if n.stalled.Load() {
		relay.Now.Time = relay.Now.Time.Add(-10 * time.Minute)
	}
	return map[string]proto.Message{
		"Relay":         &relaytypes.QueryRelayResponse{Relay: relay},
		"Bridge":        &bridgetypes.QueryBridgeResponse{Bridge: n.bridge},
		"Peg":           &bridgetypes.QueryPegResponse{Peg: bridgetypes.Peg{Id: 1, RelayId: 1, Network: network.Name(), CollateralDenom: "ustake", Params: pegParams}},
		"DenomMetadata": &banktypes.QueryDenomMetadataResponse{Metadata: banktypes.Metadata{Base: "ustake"}},
		"Account":       &authtypes.QueryAccountResponse{Account: &codectypes.Any{}},
	}[method]
}

// background starts a command that runs until the test ends. The result returns the next line of its
// standard output that holds the text.
func (u *user) background(line string) (await func(text string) string) {
	cmd := u.command(line)
	stdout, err := cmd.StdoutPipe()
	require.NoError(u.t, err)
	require.NoError(u.t, cmd.Start())
	timeout := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
	u.t.Cleanup(func() {
		timeout.Stop()
		_ = cmd.Wait() // the test's context has killed it
	})
	lines := bufio.NewScanner(stdout)
	return func(text string) string {
		u.t.Helper()
		for lines.Scan() {
			if strings.Contains(lines.Text(), text) {
				return lines.Text()
			}
		}
		require.FailNow(u.t, "the command never printed "+text)
		return ""
	}
}

const qrCorner, stalledReason = "█ ▄▄▄▄▄ █", "until the node has a recent block"

func TestCrossWithholdsTheAddressOnAStalledNode(t *testing.T) {
	const resume = "cross --resume 7 --from crosser"
	u := newUser(t)
	node := u.startStallingNode(bridgetypes.CrossByRegistration)
	head := node.bridge.Head
	text := u.run(resume + " --no-wait")
	require.Contains(t, text, "To address:  "+head)
	require.Contains(t, text, qrCorner)

	node.stalled.Store(true)
	stdout, stderr, err := u.try(resume + " --no-wait")
	require.NoError(t, err, stderr)
	require.NotContains(t, stdout+stderr, head)
	require.NotContains(t, stdout+stderr, qrCorner)
	require.Contains(t, stdout, stalledReason)

	// A command that is following gives the address once the node recovers, and withdraws it at the next stall.
	await := u.background(resume + " --output json")
	for _, event := range []string{await(`"event":"resumed"`), await(`"event":"progress"`)} {
		require.Contains(t, event, `"reason":"stalled_node"`)
		require.NotContains(t, event, head)
	}
	node.stalled.Store(false)
	require.NotContains(t, await(`"address":"`+head), "address_withheld")
	node.stalled.Store(true)
	require.NotContains(t, await(`"reason":"stalled_node"`), head)
}

func TestLockMemoWithholdsTheAddressOnAStalledNode(t *testing.T) {
	const lockMemo = "query bridge lock-memo 7 500 crosser --output json"
	u := newUser(t)
	node := u.startStallingNode(bridgetypes.CrossByMemo)
	require.Contains(t, u.run(lockMemo), node.bridge.Head)

	node.stalled.Store(true)
	stdout, stderr, err := u.try(lockMemo)
	require.EqualError(t, err, "exit status 1")
	require.Contains(t, stderr, stalledReason)
	require.NotContains(t, stdout+stderr, node.bridge.Head)
}

func TestTheWebPageWithholdsTheAddressOnAStalledNode(t *testing.T) {
	u := newUser(t)
	node := u.startStallingNode(bridgetypes.CrossByRegistration)
	page := regexp.MustCompile(`http://[\d.]+:\d+`).FindString(u.background("web --listen 127.0.0.1:0")("The page is at"))
	readCrossing := func() string {
		response, err := http.Get(page + "/api/crossings/7?account=" + node.bridge.Registration.Crosser)
		require.NoError(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		return string(body)
	}
	require.Regexp(t, `"address":"`+node.bridge.Head+`".*"qr":`, readCrossing())

	node.stalled.Store(true)
	crossing := readCrossing()
	require.NotContains(t, crossing, node.bridge.Head)
	require.NotContains(t, crossing, `"qr":`)
	require.Contains(t, crossing, stalledReason)
}
