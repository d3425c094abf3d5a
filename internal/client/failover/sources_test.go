package failover_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/failover"
	"github.com/wowbridge/wowbridge/internal/source/regtest"
	"github.com/wowbridge/wowbridge/internal/source/regtest/regtesttest"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const checkpointHeight, startHeight = 3, 30

// sourceNode is an embedded node behind a proxy. It has no peers, so it stalls unless it is given blocks.
type sourceNode struct {
	*regtesttest.Network
	*faultProxy
}

func newSourceNode(t *testing.T) sourceNode {
	network := regtesttest.Start(t, regtest.Options{})
	return sourceNode{network, startProxy(t, network.Server.URL())}
}

// copyFrom gives the node another's blocks, up to a height.
func (n sourceNode) copyFrom(t *testing.T, other sourceNode, last uint32) {
	for height := n.Node.Tip().Height + 1; height <= last; height++ {
		block, err := other.Node.BlockAt(height)
		require.NoError(t, err)
		require.NoError(t, n.Node.SubmitBlock(block))
	}
}

// answer makes the proxy give a result of its own.
func answer(result any) interceptor {
	return func(w http.ResponseWriter, _ *http.Request, _ []byte, _ func()) {
		_ = json.NewEncoder(w).Encode(map[string]any{"id": 1, "result": result})
	}
}

// claimTip makes the node say that it has a block, and all the work there is.
func (n sourceNode) claimTip(height uint32, hash chainhash.Hash) {
	n.on("getblockchaininfo", answer(map[string]any{
		"blocks": height, "headers": height, "bestblockhash": hash.String(), "chainwork": strings.Repeat("f", 64),
	}))
}

// servedBy makes the proxy hand a request to another node.
func servedBy(t *testing.T, other sourceNode) interceptor {
	config := other.Network.Server.ClientConfig()
	target, err := url.Parse(config.URL)
	require.NoError(t, err)
	return func(w http.ResponseWriter, r *http.Request, _ []byte, _ func()) {
		r.SetBasicAuth(config.User, config.Password)
		r.URL.Path = "/"
		httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
	}
}

// sources is a pool of nodes that start with the same chain.
type sources struct {
	*failover.Sources
	t          *testing.T
	nodes      []sourceNode
	checkpoint nakamoto.State
}

func newSources(t *testing.T, count int, timeout time.Duration) *sources {
	t.Parallel()
	s := &sources{t: t}
	var clients []*rpc.Client
	for i := range count {
		node := newSourceNode(t)
		if i == 0 {
			_, err := node.Node.Premine(startHeight)
			require.NoError(t, err)
		} else {
			node.copyFrom(t, s.nodes[0], startHeight)
		}
		config := node.Network.Server.ClientConfig()
		config.URL, config.Timeout = node.URL+"/secret-path", never
		client, err := rpc.New(config)
		require.NoError(t, err)
		t.Cleanup(client.Close)
		s.nodes, clients = append(s.nodes, node), append(clients, client)
	}
	var err error
	s.checkpoint, err = evidence.New(s.nodes[0].Network.Client).Checkpoint(t.Context(), checkpointHeight)
	require.NoError(t, err)
	relay := relaytypes.RelayStatus{Id: 1, Network: nakamoto.DogecoinRegtest.Name(), Checkpoint: relaytypes.Block{State: s.checkpoint.Bytes()}}
	s.Sources, err = failover.NewSources(clients, relay, timeout)
	require.NoError(t, err)
	return s
}

// look is a round that reads what a watcher does, and returns the tip that it saw.
func (s *sources) look() (tip chainhash.Hash, err error) {
	err = s.Round(s.t.Context(), func(ctx context.Context) error {
		if _, err := s.Chain().NewestTime(ctx); err != nil {
			return err
		}
		run, err := s.Chain().Run(ctx, s.checkpoint)
		if err == nil {
			tip = run.Last().Hash
		}
		return err
	})
	return tip, err
}

func (s *sources) requireGoesBy(node int) {
	s.t.Helper()
	require.Equal(s.t, node, inUse(s), "%+v", s.Statuses())
	tip, err := s.look()
	require.NoError(s.t, err)
	require.Equal(s.t, s.nodes[node].Node.Tip().Hash, tip)
}

// stranger returns a node whose chain parts from the pool's after a height.
func (s *sources) stranger(shared uint32, more int) sourceNode {
	node := newSourceNode(s.t)
	node.copyFrom(s.t, s.nodes[0], shared)
	node.Mine(s.t, more)
	return node
}

func TestAFaultySourceIsPassedOverFromTheStart(t *testing.T) {
	for want, spoil := range map[string]func(*sources, sourceNode){
		"cannot reach the node": func(_ *sources, n sourceNode) { n.stop() },
		"refused the credentials": func(_ *sources, n sourceNode) {
			n.intercept(func(w http.ResponseWriter, _ *http.Request, _ []byte, _ func()) {
				w.WriteHeader(http.StatusUnauthorized)
			})
		},
		"initial download": func(_ *sources, n sourceNode) {
			n.on("getblockchaininfo", answer(map[string]any{"blocks": 20, "headers": 30, "initialblockdownload": true}))
		},
		"is on dogecoin, not": func(_ *sources, n sourceNode) {
			n.on("getblockhash", answer(nakamoto.Dogecoin.Genesis().Hash.String()))
		},
		"below the checkpoint":      func(s *sources, n sourceNode) { n.intercept(servedBy(s.t, s.stranger(1, 1))) },
		"the checkpoint of relay 1": func(s *sources, n sourceNode) { n.intercept(servedBy(s.t, s.stranger(1, 2*startHeight))) },
		"has less work":             func(s *sources, _ sourceNode) { s.nodes[1].Mine(s.t, 1) },
	} {
		t.Run(want, func(t *testing.T) {
			s := newSources(t, 2, never)
			spoil(s, s.nodes[0])
			s.CheckHealth(t.Context())
			require.Contains(t, s.Statuses()[0].Fault, want)
			require.NotRegexp(t, "secret-path|"+s.nodes[0].Network.Server.ClientConfig().Password, fmt.Sprint(s.Statuses()))
			s.requireGoesBy(1)
		})
	}
}

func TestASourceWithoutTheCheckpointNeverServes(t *testing.T) {
	s := newSources(t, 2, never)
	s.CheckHealth(t.Context())
	s.nodes[0].intercept(servedBy(t, s.stranger(1, 2*startHeight)))
	s.nodes[1].intercept(servedBy(t, s.stranger(2, startHeight)))
	require.NoError(t, s.AllFailedWith(evidence.ErrDiverged))
	s.CheckHealth(t.Context())

	require.ErrorContains(t, s.AllFailedWith(evidence.ErrDiverged), s.nodes[1].URL)
	_, err := s.look()
	require.ErrorIs(t, err, rpc.ErrUnreachable)
	require.Equal(t, -1, inUse(s))
}

func TestSourcesThatTakeTurnsToLeadAreNotSwitched(t *testing.T) {
	s := newSources(t, 2, never)
	s.CheckHealth(t.Context())
	for i := range 6 {
		leader, follower := s.nodes[i%2], s.nodes[1-i%2]
		leader.Mine(t, 1)
		s.CheckHealth(t.Context())
		s.requireGoesBy(0)
		follower.copyFrom(t, leader, leader.Node.Tip().Height)
		s.CheckHealth(t.Context())
	}
	// Nor for another branch with the same work.
	s.nodes[0].Mine(t, 2)
	s.nodes[1].Mine(t, 2)
	require.NotEqual(t, s.nodes[0].Node.Tip(), s.nodes[1].Node.Tip())
	for range 5 {
		s.CheckHealth(t.Context())
	}
	require.True(t, allHealthy(s))
	s.requireGoesBy(0)
}

func TestAStalledSourceIsLeftAndNotReturnedTo(t *testing.T) {
	s := newSources(t, 3, never)
	s.CheckHealth(t.Context())
	s.nodes[1].Mine(t, 2)
	s.nodes[2].Mine(t, 3) // a heavier branch
	for range 3 {
		s.requireGoesBy(0)
		s.CheckHealth(t.Context())
	}
	s.requireGoesBy(2)
	require.Contains(t, s.Statuses()[1].Fault, "less work")

	s.nodes[0].copyFrom(t, s.nodes[2], startHeight+3)
	s.CheckHealth(t.Context())
	require.Empty(t, s.Statuses()[0].Fault)
	s.requireGoesBy(2)
}

func TestARoundKeepsToItsSourceWhileAnotherRoundHasTheNext(t *testing.T) {
	s := newSources(t, 2, never)
	s.CheckHealth(t.Context())
	s.nodes[1].Mine(t, 5)
	err := s.Round(t.Context(), func(ctx context.Context) error {
		count, err := s.Node().BlockCount(ctx)
		require.NoError(t, err)
		require.EqualValues(t, startHeight, count)
		checkUntil(t, s, func() bool { return inUse(s) == 1 })
		s.requireGoesBy(1)
		_, err = s.Node().BlockCount(ctx)
		return err
	})
	require.ErrorContains(t, err, s.nodes[0].URL+": it was passed over")
}

func TestASourceThatClaimsWorkItCannotShowIsPassedOver(t *testing.T) {
	for name, lie := range map[string]func(*sources, sourceNode){
		"blocks that it lacks":  func(_ *sources, n sourceNode) { n.claimTip(1_000_000, chainhash.Hash{1}) },
		"a false height":        func(_ *sources, n sourceNode) { n.claimTip(startHeight+9, n.Node.Tip().Hash) },
		"a tip that is not its": func(s *sources, n sourceNode) { n.Mine(s.t, 5); n.claimTip(startHeight+5, chainhash.Hash{1}) },
		"headers without work":  func(s *sources, n sourceNode) { n.intercept(forgedChain(s.t, n, 50)) },
	} {
		for liar := range 2 {
			t.Run(fmt.Sprint(name, " as node ", liar), func(t *testing.T) {
				s := newSources(t, 2, never)
				s.CheckHealth(t.Context())
				s.nodes[1-liar].Mine(t, 1)
				lie(s, s.nodes[liar])
				s.CheckHealth(t.Context())
				require.Contains(t, s.Statuses()[liar].Fault, "does not show the chain that it claims")
				s.requireGoesBy(1 - liar)
			})
		}
	}
}

// forgedChain serves a node's headers, and after them some that link up but miss their target.
func forgedChain(t *testing.T, node sourceNode, count int) interceptor {
	headers, err := node.Client.Headers(t.Context(), 0, startHeight)
	require.NoError(t, err)
	for range count {
		last := headers[len(headers)-1]
		next := &nakamoto.Header{BlockHeader: last.BlockHeader}
		next.PrevBlock, next.Timestamp = last.BlockHash(), last.Timestamp.Add(time.Second)
		next.Version = nakamoto.DogecoinRegtest.BlockVersion(uint32(len(headers)), false)
		for nakamoto.DogecoinRegtest.MeetsTarget(&next.BlockHeader, next.Bits) {
			next.Nonce++
		}
		headers = append(headers, next)
	}
	return serveHeaders(headers)
}

// spoiledChain serves a node's headers, each with its hash intact and its AuxPoW broken.
func spoiledChain(t *testing.T, node sourceNode) interceptor {
	headers, err := node.Client.Headers(t.Context(), 0, startHeight)
	require.NoError(t, err)
	for _, header := range headers {
		if header.AuxPoW != nil {
			header.AuxPoW.Coinbase.LockTime++
		}
	}
	return serveHeaders(headers)
}

func serveHeaders(headers []*nakamoto.Header) interceptor {
	type call struct {
		ID     int
		Method string
		Params []any
	}
	reply := func(c call) any {
		var result any
		switch tip := len(headers) - 1; c.Method {
		case "getblockchaininfo":
			result = map[string]any{"blocks": tip, "headers": tip, "bestblockhash": headers[tip].BlockHash().String()}
		case "getblockcount":
			result = tip
		case "getblockhash":
			result = headers[int(c.Params[0].(float64))].BlockHash().String()
		case "getblockheader":
			for _, header := range headers {
				if header.BlockHash().String() == c.Params[0] {
					result = fmt.Sprintf("%x", header.Bytes())
				}
			}
		}
		return map[string]any{"id": c.ID, "result": result}
	}
	return func(w http.ResponseWriter, _ *http.Request, body []byte, _ func()) {
		var one call
		var batch []call
		var replies []any
		if json.Unmarshal(body, &one) == nil {
			_ = json.NewEncoder(w).Encode(reply(one))
		} else if json.Unmarshal(body, &batch) == nil {
			for _, c := range batch {
				replies = append(replies, reply(c))
			}
			_ = json.NewEncoder(w).Encode(replies)
		}
	}
}

func TestASourceThatLiesOnlyInRoundsCostsOneRound(t *testing.T) {
	for name, lie := range map[string]func(*sources, sourceNode){
		"it hides blocks":   func(_ *sources, n sourceNode) { n.on("getblockcount", answer(startHeight-5)) },
		"it invents blocks": func(s *sources, n sourceNode) { n.intercept(forgedChain(s.t, n, 10)) },
		"it denies a block": func(_ *sources, n sourceNode) {
			n.on(`"getblockhash","params":[3]`, answer(chainhash.Hash{1}.String()))
		},
		"it serves a fork":    func(s *sources, n sourceNode) { n.intercept(servedBy(s.t, s.stranger(10, startHeight-10))) },
		"it garbles a header": func(_ *sources, n sourceNode) { n.on("getblockheader", answer("00")) },
		"it spoils an AuxPoW": func(s *sources, n sourceNode) { n.intercept(spoiledChain(s.t, n)) },
		"it goes down":        func(_ *sources, n sourceNode) { n.stop() },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSources(t, 2, never)
			s.CheckHealth(t.Context())
			lie(s, s.nodes[0])
			_, err := s.look()
			require.Error(t, err)
			require.NotErrorIs(t, err, evidence.ErrDiverged, "a watcher would take that for the truth")
			s.requireGoesBy(1)

			s.nodes[0].passAll()
			s.CheckHealth(t.Context())
			require.NotEmpty(t, s.Statuses()[0].Fault)
		})
	}
}

// The clients' own timeout is never reached, so each of these would hang with the node.
func TestAHangingSourceHoldsUpNoRoundForLong(t *testing.T) {
	works := func(s *sources) func() bool {
		return func() bool { _, err := s.look(); return err == nil }
	}
	t.Run("in the health check", func(t *testing.T) {
		s := newSources(t, 2, brief)
		s.nodes[0].intercept(hang)
		checkUntil(t, s, works(s))
		require.Equal(t, "it did not answer within 500ms", s.Statuses()[0].Fault)
	})
	t.Run("when asked for its work", func(t *testing.T) {
		s := newSources(t, 2, brief)
		checkUntil(t, s, func() bool { return allHealthy(s) })
		s.nodes[0].Mine(t, 5)
		s.nodes[0].on("getblockheader", hang)
		checkUntil(t, s, func() bool { return strings.Contains(s.Statuses()[0].Fault, "takes too long") && inUse(s) == 1 })
	})
	t.Run("in a round", func(t *testing.T) {
		s := newSources(t, 2, brief)
		checkUntil(t, s, func() bool { return allHealthy(s) })
		hung := inUse(s)
		s.nodes[hung].intercept(hang)
		_, err := s.look()
		require.ErrorIs(t, err, rpc.ErrUnreachable)
		checkUntil(t, s, works(s))
	})
}

func TestASlowSourceIsWaitedForWhenThereIsNoOther(t *testing.T) {
	s := newSources(t, 2, brief)
	s.nodes[0].stop()
	checkUntil(t, s, func() bool { return s.Statuses()[1].Fault == "" })
	s.nodes[1].on("getblockcount", func(_ http.ResponseWriter, _ *http.Request, _ []byte, pass func()) {
		for s.Statuses()[1].Fault == "" {
			time.Sleep(20 * time.Millisecond)
		}
		pass()
	})
	s.requireGoesBy(1)
}
