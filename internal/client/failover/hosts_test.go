package failover_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"cosmossdk.io/math"
	cmtcfg "github.com/cometbft/cometbft/config"
	"github.com/cometbft/cometbft/p2p"
	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/spf13/viper"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/app"
	"github.com/wowbridge/wowbridge/internal/client/failover"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

const chainID, payer, anyPort = "wow-local", "payer", "127.0.0.1:0"

func initHome(t *testing.T, chainID string, blockTime time.Duration) string {
	home := t.TempDir()
	require.NoError(t, node.InitSolo(home, node.Solo{
		ChainID: chainID, Accounts: []node.Account{{Name: payer, Coins: sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 1_000_000_000))}},
		Bonded: math.NewInt(100_000_000), Addresses: node.Addresses{RPC: anyPort, GRPC: anyPort, REST: anyPort}, BlockTime: blockTime,
	}))
	return home
}

func editConfig(t *testing.T, home string, edit func(*cmtcfg.Config)) {
	config, err := node.ReadConfig(home, viper.New())
	require.NoError(t, err)
	// With the usual pauses, a follower could not gain on blocks this quick.
	config.Consensus.PeerGossipSleepDuration, config.Consensus.PeerQueryMaj23SleepDuration = 10*time.Millisecond, 100*time.Millisecond
	config.P2P.FlushThrottleTimeout = time.Millisecond
	edit(config)
	cmtcfg.WriteConfigFile(filepath.Join(home, "config", "config.toml"), config)
}

func startNode(t *testing.T, home string) *node.Node {
	running, err := node.Start(context.Background(), home, node.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, running.Stop()) })
	return running
}

// wire carries the connections between two peers. While it is locked they hear nothing of each other.
type wire struct{ sync.RWMutex }

func (w *wire) connect(t *testing.T, target string) (address string) {
	listener, err := net.Listen("tcp", anyPort)
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	carry := func(to, from net.Conn) {
		defer to.Close()
		_, _ = io.Copy(wiredWriter{w, to}, from)
	}
	go func() {
		for {
			in, err := listener.Accept()
			if err != nil {
				return
			}
			out, err := net.Dial("tcp", target)
			if err != nil {
				_ = in.Close()
				continue
			}
			go carry(in, out)
			go carry(out, in)
		}
	}()
	return listener.Addr().String()
}

type wiredWriter struct {
	wire *wire
	to   io.Writer
}

func (w wiredWriter) Write(data []byte) (int, error) {
	w.wire.RLock()
	defer w.wire.RUnlock()
	return w.to.Write(data)
}

// network is a validator and a node that follows it.
type network struct {
	validator, follower *node.Node
	wire                wire
}

func startNetwork(t *testing.T) *network {
	validator, follower := initHome(t, chainID, 250*time.Millisecond), initHome(t, chainID, time.Millisecond)
	genesis, err := os.ReadFile(filepath.Join(validator, "config", "genesis.json"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(follower, "config", "genesis.json"), genesis, 0o600))
	key, err := p2p.LoadNodeKey(filepath.Join(validator, "config", "node_key.json"))
	require.NoError(t, err)
	free, err := net.Listen("tcp", anyPort)
	require.NoError(t, err)
	address, n := free.Addr().String(), &network{}
	editConfig(t, validator, func(c *cmtcfg.Config) { c.P2P.ListenAddress = "tcp://" + address })
	editConfig(t, follower, func(c *cmtcfg.Config) {
		c.P2P.PersistentPeers = p2p.IDAddressString(key.ID(), n.wire.connect(t, address))
	})
	require.NoError(t, free.Close())
	n.validator = startNode(t, validator)
	n.follower = startNode(t, follower)
	return n
}

// hosts is a pool of nodes, each behind a proxy, and a sender that goes through the pool.
type hosts struct {
	*failover.Hosts
	t       *testing.T
	proxies []*faultProxy
	client  *host.Client
	sender  *host.Sender
}

func (n *network) newHosts(t *testing.T, timeout time.Duration, nodes ...*node.Node) *hosts {
	h := &hosts{t: t}
	var members []failover.HostNode
	for _, running := range nodes {
		g := startProxy(t, "http://"+running.Addresses().RPC)
		client, err := rpchttp.New(strings.Replace(g.URL, "//", "//me:secret@", 1)+"/secret", "/websocket")
		require.NoError(t, err)
		h.proxies, members = append(h.proxies, g), append(members, failover.HostNode{Address: g.URL, Client: client})
	}
	h.Hosts = failover.NewHosts(members, chainID, timeout)
	h.client = host.New(n.validator.Client().WithGRPCClient(nil).WithClient(h.Hosts))
	var err error
	h.sender, err = h.client.Sender(payer)
	require.NoError(t, err)
	return h
}

// awaitHealthy waits until every node is healthy, and returns the proxies of the node in use and of the other
// one.
func (h *hosts) awaitHealthy() (used, spare *faultProxy) {
	checkUntil(h.t, h, func() bool { return allHealthy(h) })
	return h.proxies[inUse(h)], h.proxies[1-inUse(h)]
}

// gift sends 1ustake to an account that only this test uses.
func (h *hosts) gift() *banktypes.MsgSend {
	to := sdk.AccAddress(fmt.Sprintf("%-80s", h.t.Name())).String()
	return &banktypes.MsgSend{FromAddress: h.sender.Address(), ToAddress: to, Amount: sdk.NewCoins(sdk.NewInt64Coin(app.NativeDenom, 1))}
}

func (h *hosts) gifts() (int64, error) {
	balance, err := h.client.Balance(h.t.Context(), h.gift().ToAddress, app.NativeDenom)
	if err != nil {
		return 0, err
	}
	return balance.Amount.Int64(), nil
}

func (h *hosts) requireSendsOnce() {
	h.t.Helper()
	_, err := h.sender.Send(h.t.Context(), h.gift())
	require.NoError(h.t, err)
	gifts, err := h.gifts()
	require.NoError(h.t, err)
	require.EqualValues(h.t, 1, gifts)
}

// checkResult answers a broadcast in a node's place.
func checkResult(code uint32) interceptor {
	return func(w http.ResponseWriter, _ *http.Request, body []byte, _ func()) {
		var request struct{ ID int }
		_ = json.Unmarshal(body, &request)
		result := map[string]any{"code": code, "codespace": sdkerrors.RootCodespace}
		_ = json.NewEncoder(w).Encode(map[string]any{"jsonrpc": "2.0", "id": request.ID, "result": result})
	}
}

// TestHosts runs its cases against one network. Most wait for many blocks, so the quick run has only two.
func TestHosts(t *testing.T) {
	t.Parallel()
	n := startNetwork(t)
	for name, test := range map[string]func(*testing.T, *network){
		"down":                             testHostDown,
		"hanging":                          testHostHanging,
		"catching up, or of another chain": testUnfitHosts,
		"stalled":                          testHostStalled,
		"swallowing":                       testHostSwallowing,
		"refusing":                         testHostsRefusing,
		"taking it in silence":             testHostTakingInSilence,
	} {
		t.Run(name, func(t *testing.T) {
			if name != "down" && name != "refusing" {
				slow.Test(t)
			}
			test(t, n)
		})
	}
}

func testHostDown(t *testing.T, n *network) {
	h := n.newHosts(t, never, n.validator, n.follower)
	used, spare := h.awaitHealthy()
	// It dies while the sender follows the transaction through the blocks.
	used.on(`"block"`, func(http.ResponseWriter, *http.Request, []byte, func()) {
		used.intercept(func(http.ResponseWriter, *http.Request, []byte, func()) { panic(http.ErrAbortHandler) })
		panic(http.ErrAbortHandler)
	})
	h.requireSendsOnce()
	require.Equal(t, spare, h.proxies[inUse(h)])

	used.stop()
	spare.stop()
	h.CheckHealth(t.Context())
	_, err := h.gifts()
	require.ErrorContains(t, err, "connection refused")
	require.NotContains(t, fmt.Sprint(err, h.Statuses()), "secret")
}

// The clients have no timeout of their own, so this would hang with the node.
func testHostHanging(t *testing.T, n *network) {
	h := n.newHosts(t, 4*brief, n.validator, n.validator)
	used, _ := h.awaitHealthy()
	used.intercept(hang)
	_, err := h.gifts()
	require.NoError(t, err)
	checkUntil(t, h, func() bool { return h.Statuses()[inUse(h)].Fault == "" })
	require.NotEqual(t, used, h.proxies[inUse(h)])
	h.requireSendsOnce()
}

func testUnfitHosts(t *testing.T, n *network) {
	other, namesake := startNode(t, initHome(t, "other", time.Second)), startNode(t, initHome(t, chainID, 10*time.Millisecond))
	h := n.newHosts(t, never, other, n.follower, n.validator, namesake)
	h.proxies[1].on(`"status"`, func(w http.ResponseWriter, r *http.Request, _ []byte, _ func()) {
		_, _ = io.WriteString(w, strings.Replace(relayTo(r, n.follower), `"catching_up":false`, `"catching_up":true`, 1))
	})
	checkUntil(t, h, func() bool { return inUse(h) == 2 })
	require.Contains(t, h.Statuses()[0].Fault, `another chain: "other", not "wow-local"`)
	require.Contains(t, h.Statuses()[1].Fault, "catching up")
	require.NoError(t, h.AllFailedWith(failover.ErrWrongChain))

	// The namesake started later, and is told apart once it has passed the last block that was seen.
	h.proxies[2].stop()
	checkUntil(t, h, func() bool { return strings.Contains(h.Statuses()[3].Fault, "another chain with the same id") })
	_, err := h.gifts()
	require.Error(t, err, "no node of the chain is left")

	h = n.newHosts(t, never, other, other)
	h.CheckHealth(t.Context())
	require.ErrorContains(t, h.AllFailedWith(failover.ErrWrongChain), "another chain")
}

// relayTo returns a node's own reply to a request.
func relayTo(r *http.Request, running *node.Node) string {
	res, err := http.Post("http://"+running.Addresses().RPC, "application/json", r.Body)
	if err != nil {
		return ""
	}
	defer res.Body.Close()
	reply, _ := io.ReadAll(res.Body)
	return string(reply)
}

func testHostStalled(t *testing.T, n *network) {
	h := n.newHosts(t, brief, n.follower, n.validator)
	h.awaitHealthy()
	n.wire.Lock()
	resume := sync.OnceFunc(n.wire.Unlock)
	defer resume()
	checkUntil(t, h, func() bool {
		return strings.Contains(h.Statuses()[0].Fault, "another node") && h.Statuses()[1].Fault == ""
	})
	h.requireSendsOnce()

	restarted := n.newHosts(t, never, n.follower, n.validator)
	restarted.CheckHealth(t.Context())
	require.Equal(t, 1, inUse(restarted))

	// The node that is left has not seen the gift. Whoever believed it would send another.
	h.proxies[1].stop()
	checkUntil(t, h, func() bool { return strings.Contains(h.Statuses()[1].Fault, "refused") })
	stale, err := host.New(n.follower.Client()).Balance(t.Context(), h.gift().ToAddress, app.NativeDenom)
	require.NoError(t, err)
	require.True(t, stale.IsZero())
	_, err = h.gifts()
	require.Error(t, err)
	_, err = h.client.Height(t.Context())
	require.Error(t, err)

	resume()
	checkUntil(t, h, func() bool {
		gifts, err := h.gifts()
		require.True(t, err != nil || gifts == 1, "it showed %d gifts", gifts)
		return err == nil
	})
}

func testHostSwallowing(t *testing.T, n *network) {
	h := n.newHosts(t, never, n.validator, n.validator)
	used, _ := h.awaitHealthy()
	used.on("broadcast_tx_sync", checkResult(0))
	h.requireSendsOnce()
}

func testHostsRefusing(t *testing.T, n *network) {
	h := n.newHosts(t, never, n.validator, n.validator)
	used, spare := h.awaitHealthy()
	used.on("broadcast_tx_sync", checkResult(sdkerrors.ErrInsufficientFee.ABCICode()))
	h.requireSendsOnce()

	spare.on("broadcast_tx_sync", checkResult(sdkerrors.ErrUnauthorized.ABCICode()))
	_, err := h.sender.Send(t.Context(), h.gift())
	require.ErrorIs(t, err, sdkerrors.ErrInsufficientFee)
}

// If the one node's refusal were passed on, the sender would sign the gift again.
func testHostTakingInSilence(t *testing.T, n *network) {
	h := n.newHosts(t, never, n.validator, n.validator)
	used, spare := h.awaitHealthy()
	used.on("broadcast_tx_sync", checkResult(sdkerrors.ErrWrongSequence.ABCICode()))
	spare.on("broadcast_tx_sync", func(_ http.ResponseWriter, r *http.Request, _ []byte, _ func()) {
		relayTo(r, n.validator)
		panic(http.ErrAbortHandler)
	})
	h.requireSendsOnce()
}
