package failover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Sources are the source nodes of one relay. Each round uses one of them, chosen among those whose chain has
// the most work. That work is verified here from the headers.
type Sources struct {
	*selector
	relay      relaytypes.RelayStatus
	checkpoint nakamoto.State
	nodes      []*sourceNode
	chain      *evidence.Chain
}

type sourceNode struct {
	client *rpc.Client
	chain  *evidence.Chain
	// checked is set once the whole of the relay's checkpoint has matched the node, and the node has the blocks from there on.
	checked bool
	// tip is from the last health check that the node passed.
	tip atomic.Pointer[block]
}

type block struct {
	height uint32
	hash   chainhash.Hash
}

// NewSources returns the sources for the clients, of which there must be at least one, in order of preference.
// No node is used before the first health check.
func NewSources(clients []*rpc.Client, relay relaytypes.RelayStatus, timeout time.Duration) (*Sources, error) {
	checkpoint, err := relaytypes.ParseState("checkpoint", relay.Checkpoint.State)
	if err != nil {
		return nil, err
	}
	s := &Sources{relay: relay, checkpoint: checkpoint}
	var addresses []string
	for _, client := range clients {
		s.nodes, addresses = append(s.nodes, &sourceNode{client: client, chain: evidence.New(client)}), append(addresses, client.String())
	}
	s.selector = newSelector(addresses, timeout)
	s.chain = evidence.New(&pinnedNode{Client: s.Node(), chain: evidence.New(s.Node())})
	return s, nil
}

// Node returns the client that all rounds share. Within [Sources.Round] it calls that round's node.
func (s *Sources) Node() *rpc.Client { return s.nodes[0].client }

// Chain returns the chain of Node. In each round, its answers must fit the tip for which the round's node was
// chosen.
func (s *Sources) Chain() *evidence.Chain { return s.chain }

// CheckHealth checks the health of every node. Calls must not overlap.
func (s *Sources) CheckHealth(ctx context.Context) {
	claims := make([]*claim, len(s.nodes))
	s.probeAll(ctx, func(ctx context.Context, node int) error {
		tip, err := s.probe(ctx, node)
		if err == nil {
			claims[node] = newClaim(node, s.nodes[node], tip, s.checkpoint, timeoutsPerClaim*s.timeout)
		}
		return err
	})
	claims = slices.DeleteFunc(claims, func(c *claim) bool { return c == nil })
	best := heaviest(ctx, claims)
	if ctx.Err() != nil {
		return
	}
	lags := map[int]error{}
	for _, c := range claims {
		if c.err != nil {
			s.noteFault(c.index, fmt.Errorf("it does not show the chain that it claims, up to block %d: %w", c.tip.height, c.err))
			continue
		}
		c.node.tip.Store(&c.tip)
		lags[c.index] = nil
		if !slices.Contains(best, c) {
			lags[c.index] = fmt.Errorf("its chain, at block %d, has less work than that of %s, at block %d",
				c.tip.height, best[0].node.client, best[0].tip.height)
		}
	}
	s.noteHealth(lags)
}

// probe returns the tip of a node that is ready and has the relay's checkpoint.
func (s *Sources) probe(ctx context.Context, index int) (block, error) {
	node := s.nodes[index]
	info, err := node.client.Ready(ctx)
	switch {
	case err != nil:
	case info.Height < s.checkpoint.Height:
		err = fmt.Errorf("%w: it is at block %d, below the checkpoint of relay %d", evidence.ErrBehind, info.Height, s.relay.Id)
	case node.checked:
		_, err = node.chain.States(ctx, s.checkpoint, s.checkpoint.Height)
	default:
		if err = node.client.CheckBlocksFrom(ctx, s.checkpoint.Height); err == nil {
			err = node.chain.CheckRelay(ctx, s.relay)
		}
		node.checked = err == nil
	}
	if isAny(err, rpc.ErrWrongNetwork, evidence.ErrDiverged, evidence.ErrBehind) {
		s.reject(index, err)
	}
	return block{info.Height, info.BestHash}, err
}

// Round runs one round of an agent with one node. If that node fails, the round fails too, and the next round
// uses another node.
func (s *Sources) Round(ctx context.Context, play func(context.Context) error) error {
	nodes, passed, err := s.usable()
	if err != nil {
		// A Relayer can defend its submissions without a node, so the round is still played.
		refuse := func(context.Context, func(context.Context) error) error {
			return fmt.Errorf("%w: %w", rpc.ErrUnreachable, err)
		}
		return play(s.Node().WithRoute(ctx, rpc.Route{To: s.Node(), Around: refuse}))
	}
	index := nodes[0]
	node := s.nodes[index]
	around := func(ctx context.Context, send func(context.Context) error) error {
		err := s.request(ctx, index, send)
		if errors.Is(err, errPassedOver) {
			return fmt.Errorf("%w at %s: %w", rpc.ErrUnreachable, node.client, err)
		} else if isAny(err, rpc.ErrUnreachable, rpc.ErrUnauthorized, rpc.ErrBadReply) {
			s.noteFailure(index, err)
		}
		return err
	}
	ctx = s.Node().WithRoute(ctx, rpc.Route{To: node.client, Around: around})
	if passed {
		ctx = withPin(ctx, *node.tip.Load(), func(err error) { s.noteFailure(index, err) })
	}
	err = play(ctx)
	if cause := sourceCause(err); cause != nil {
		s.noteFailure(index, fmt.Errorf("a round failed on it: %w", cause))
	}
	return err
}

// sourceCause returns the cause of a round's error if the source node may be to blame, and otherwise nil. The
// rest of the error must not be shown, because it may hold a host node's API key.
func sourceCause(err error) error {
	if refusal, refused := errors.AsType[*rpc.Error](err); refused {
		return refusal
	}
	for _, cause := range []error{
		rpc.ErrBadReply, rpc.ErrBusy, rpc.ErrReorganised, rpc.ErrWrongNetwork, rpc.ErrPruned, rpc.ErrSyncing, evidence.ErrDiverged,
	} {
		if errors.Is(err, cause) {
			return cause
		}
	}
	return nil
}

func isAny(err error, causes ...error) bool {
	return slices.ContainsFunc(causes, func(cause error) bool { return errors.Is(err, cause) })
}
