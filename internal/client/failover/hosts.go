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
	// hostLag is by how many blocks a node may trail the best, and not be behind. An urgent transaction
	// is valid for only a few blocks after the height that the node gives.
	hostLag = 1
	// catchUpPoll is how often a node is asked whether it has reached a height.
	catchUpPoll = 50 * time.Millisecond
)

// ErrWrongChain means that a host node is of another chain.
var ErrWrongChain = errors.New("it is of another chain")

// HostNode is one host node.
type HostNode struct {
	// Address is for messages, and must hold no credentials.
	Address string
	Client  rpcclient.Client
}

// Hosts is a CometBFT client of several nodes. It never answers from an earlier state than one that it
// has shown, and it sends a transaction to every usable node. It believes the nodes of the right chain.
type Hosts struct {
	*roster
	chainID string
	nodes   []*hostNode
	// shown is the greatest height whose state a caller may have seen.
	shown greatest
	// anchor is a recent block, by which a chain that only shares the id is told apart.
	anchor *coretypes.SyncInfo
}

type hostNode struct {
	HostNode
	// reached is the height of the state that the node last answered from.
	reached atomic.Int64
}

// greatest is a number that only rises.
type greatest struct{ atomic.Int64 }

func (g *greatest) raise(to int64) {
	for old := g.Load(); old < to && !g.CompareAndSwap(old, to); {
		old = g.Load()
	}
}

// NewHosts takes at least one node, in the order of preference. No node serves before a survey.
func NewHosts(nodes []HostNode, chainID string, timeout time.Duration) *Hosts {
	h := &Hosts{chainID: chainID}
	var addresses []string
	for _, node := range nodes {
		h.nodes, addresses = append(h.nodes, &hostNode{HostNode: node}), append(addresses, node.Address)
	}
	h.roster = newRoster(addresses, timeout)
	return h
}

// Survey finds out how each node stands. Surveys must not overlap.
func (h *Hosts) Survey(ctx context.Context) {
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
		h.shown.raise(best) // an earlier run may have seen that much
	}
	lags := map[int]error{}
	var lowest *coretypes.SyncInfo
	for node, height := range heights {
		if lags[node] = nil; height+hostLag < best {
			lags[node] = fmt.Errorf("it is at height %d, and another node at %d", height, best)
		} else if lowest == nil || tips[node].LatestBlockHeight < lowest.LatestBlockHeight {
			lowest = tips[node]
		}
	}
	if lowest != nil && lowest.LatestBlockHeight > h.anchor.LatestBlockHeight {
		h.anchor = lowest
	}
	h.noteSurvey(lags)
}

// probe returns the last block of a node that has the anchor, if there is one, and whose app answers.
func (h *Hosts) probe(ctx context.Context, place int) (*coretypes.SyncInfo, error) {
	node := h.nodes[place]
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
		h.bar(place, err)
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
		return nil // it has discarded that block, so its id must do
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

// ask puts a question to one node after another, until one answers. stateOf, if given, returns the
// height of the state that an answer is from, or zero if it does not say.
func ask[T any](ctx context.Context, h *Hosts, question func(context.Context, rpcclient.Client) (T, error), stateOf func(T) int64) (answer T, failure error) {
	nodes, _, err := h.usable()
	if err != nil {
		return answer, err
	}
	for _, place := range nodes {
		node := h.nodes[place]
		err := h.request(ctx, place, func(ctx context.Context) error {
			return h.askCurrent(ctx, node, func() (state int64, err error) {
				if answer, err = question(ctx, node.Client); err == nil && stateOf != nil {
					state = stateOf(answer)
				}
				return state, err
			})
		})
		if err == nil || ctx.Err() != nil {
			return answer, err
		}
		// A node that refuses, as for a block that it has discarded, still works.
		if _, refused := errors.AsType[*rpctypes.RPCError](err); !refused {
			h.noteFailure(place, err)
		}
		if failure == nil {
			failure = fmt.Errorf("%s: %w", node.Address, err)
		}
	}
	var none T
	return none, failure
}

// askCurrent asks a node once it has reached every state that was shown before. It waits for that,
// since a sound node is often a block behind another.
func (h *Hosts) askCurrent(ctx context.Context, node *hostNode, question func() (state int64, err error)) error {
	floor := h.shown.Load()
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
			if node.reached.Store(state); state >= floor {
				h.shown.raise(state)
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
