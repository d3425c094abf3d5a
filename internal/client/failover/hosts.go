package failover

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	rpcclient "github.com/cometbft/cometbft/rpc/client"
	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	rpctypes "github.com/cometbft/cometbft/rpc/jsonrpc/types"
)

const (
	// hostLag is how many blocks a node may trail the best one before it counts as behind. It is small, because
	// an urgent transaction is valid for only a few blocks after the height that the node gives.
	hostLag = 1
	// catchUpPoll is how often a node is asked whether it has reached a height.
	catchUpPoll = 50 * time.Millisecond
)

// ErrWrongChain means that a host node belongs to another chain.
var ErrWrongChain = errors.New("it is of another chain")

// HostNode is one host node.
type HostNode struct {
	// Address names the node in errors and logs, and must hold no credentials.
	Address string
	Client  rpcclient.Client
}

// Hosts is a CometBFT client that uses several nodes. It never answers from an older state than it has answered
// from before, and it sends each transaction to every usable node. It trusts the answers of any node on the
// right chain.
type Hosts struct {
	*selector
	chainID string
	nodes   []*hostNode
	// seen is the greatest height whose state a caller may have seen.
	seen highWaterMark
	// anchor is a recent block of the right chain. It tells that chain apart from another with the same chain
	// id.
	anchor *coretypes.SyncInfo
}

type hostNode struct {
	HostNode
	// reached is the height of the state that the node last answered from.
	reached atomic.Int64
}

// highWaterMark is a number that only rises.
type highWaterMark struct{ atomic.Int64 }

func (m *highWaterMark) raise(to int64) {
	for old := m.Load(); old < to && !m.CompareAndSwap(old, to); {
		old = m.Load()
	}
}

// NewHosts returns a client of the nodes, of which there must be at least one, in order of preference. No node
// is used before the first health check.
func NewHosts(nodes []HostNode, chainID string, timeout time.Duration) *Hosts {
	h := &Hosts{chainID: chainID}
	var addresses []string
	for _, node := range nodes {
		h.nodes, addresses = append(h.nodes, &hostNode{HostNode: node}), append(addresses, node.Address)
	}
	h.selector = newSelector(addresses, timeout)
	return h
}

// CheckHealth checks the health of every node. Calls must not overlap.
func (h *Hosts) CheckHealth(ctx context.Context) {
	tips, starting := make([]*coretypes.SyncInfo, len(h.nodes)), h.anchor == nil
	probe := func(ctx context.Context, node int) (err error) {
		tips[node], err = h.probe(ctx, node)
		return withoutURL(err)
	}
	h.probeAll(ctx, probe)
	if starting {
		// The first node that answers says which chain is meant.
		first := slices.IndexFunc(tips, func(tip *coretypes.SyncInfo) bool { return tip != nil })
		if first < 0 {
			return
		}
		h.anchor = tips[first]
		h.probeAll(ctx, func(ctx context.Context, node int) error {
			if tips[node] == nil {
				return nil
			}
			return probe(ctx, node)
		})
	}
	var best int64
	heights := map[int]int64{}
	for node, tip := range tips {
		if tip != nil {
			heights[node] = h.nodes[node].reached.Load()
			best = max(best, heights[node])
		}
	}
	if starting {
		h.seen.raise(best) // an earlier run may have seen that much
	}
	lags := map[int]error{}
	var lowest *coretypes.SyncInfo
	for node, height := range heights {
		lags[node] = nil
		if height+hostLag < best {
			lags[node] = fmt.Errorf("it is at height %d, and another node at %d", height, best)
		} else if lowest == nil || tips[node].LatestBlockHeight < lowest.LatestBlockHeight {
			lowest = tips[node]
		}
	}
	if lowest != nil && lowest.LatestBlockHeight > h.anchor.LatestBlockHeight {
		h.anchor = lowest
	}
	h.noteHealth(lags)
}

// probe returns a node's last block. It fails unless the node is on the right chain, has caught up, and has an
// app that answers.
func (h *Hosts) probe(ctx context.Context, index int) (*coretypes.SyncInfo, error) {
	node := h.nodes[index]
	status, err := node.Client.Status(ctx)
	if err != nil {
		return nil, err
	}
	tip := &status.SyncInfo
	if actual := status.NodeInfo.Network; actual != h.chainID {
		err = fmt.Errorf("%w: %.60q, not %q", ErrWrongChain, actual, h.chainID)
	} else if tip.CatchingUp || tip.LatestBlockHeight == 0 {
		err = fmt.Errorf("it is still catching up, at height %d", tip.LatestBlockHeight)
	} else if h.anchor != nil {
		err = h.checkAnchor(ctx, node, tip)
	}
	if errors.Is(err, ErrWrongChain) {
		h.reject(index, err)
	}
	if err == nil {
		err = node.readHeight(ctx)
	}
	if err != nil {
		return nil, err
	}
	return tip, nil
}

func (h *Hosts) checkAnchor(ctx context.Context, node *hostNode, tip *coretypes.SyncInfo) error {
	height := h.anchor.LatestBlockHeight
	if tip.EarliestBlockHeight > height {
		return nil // it has pruned that block, so only its chain id can be checked
	}
	if tip.LatestBlockHeight < height {
		return fmt.Errorf("it is at height %d, and another node has reached %d", tip.LatestBlockHeight, height)
	}
	found, err := node.Client.Header(ctx, &height)
	if err == nil && !bytes.Equal(found.Header.Hash(), h.anchor.LatestBlockHash) {
		return fmt.Errorf("%w with the same id: its block %d differs", ErrWrongChain, height)
	}
	return err
}

func (n *hostNode) readHeight(ctx context.Context) error {
	info, err := n.Client.ABCIInfo(ctx)
	if err == nil {
		n.reached.Store(info.Response.LastBlockHeight)
	}
	return err
}

// ask sends a request to one node after another, until one answers. stateOf, if it is not nil, returns the
// height of the state that an answer comes from, or zero if the answer does not say.
func ask[T any](ctx context.Context, h *Hosts, question func(context.Context, rpcclient.Client) (T, error), stateOf func(T) int64) (answer T, failure error) {
	nodes, _, err := h.usable()
	if err != nil {
		return answer, err
	}
	for _, index := range nodes {
		node := h.nodes[index]
		err := h.request(ctx, index, func(ctx context.Context) error {
			return h.askCurrent(ctx, node, func() (state int64, err error) {
				answer, err = question(ctx, node.Client)
				if err == nil && stateOf != nil {
					state = stateOf(answer)
				}
				return state, err
			})
		})
		if err == nil || ctx.Err() != nil {
			return answer, err
		}
		// A node that answers with an error, for example about a block that it has pruned, is still healthy.
		if _, refused := errors.AsType[*rpctypes.RPCError](err); !refused {
			h.noteFailure(index, err)
		}
		if failure == nil {
			failure = fmt.Errorf("%s: %w", node.Address, err)
		}
	}
	var none T
	return none, failure
}

// askCurrent asks a node once it has reached the highest state that a caller has seen. It waits for that,
// because a healthy node is often one block behind another.
func (h *Hosts) askCurrent(ctx context.Context, node *hostNode, question func() (state int64, err error)) error {
	floor := h.seen.Load()
	for deadline := time.Now().Add(h.timeout); ; {
		if node.reached.Load() < floor {
			if err := node.readHeight(ctx); err != nil {
				return withoutURL(err)
			}
		}
		if node.reached.Load() >= floor {
			state, err := question()
			if err != nil || state == 0 {
				return withoutURL(err)
			}
			node.reached.Store(state)
			if state >= floor {
				h.seen.raise(state)
				return nil
			}
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("it is at height %d, and height %d has been seen", node.reached.Load(), floor)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(catchUpPoll):
		}
	}
}

// withoutURL drops the address from an error, as its path may hold an API key.
func withoutURL(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return withURL.Err
	}
	return err
}
