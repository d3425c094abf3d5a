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

// Sources are the source nodes of one relay. Each round has one of them: one whose headers, as checked
// here, have the most work.
type Sources struct {
	*roster
	relay      relaytypes.RelayStatus
	checkpoint nakamoto.State
	nodes      []*sourceNode
	chain      *evidence.Chain
}

type sourceNode struct {
	client *rpc.Client
	chain  *evidence.Chain
	// checked is set once the whole of the relay's checkpoint has matched the node.
	checked bool
	// tip is from the last survey that the node passed.
	tip atomic.Pointer[block]
}

type block struct {
	height uint32
	hash   chainhash.Hash
}

// NewSources takes at least one client, in the order of preference. No node serves before a survey.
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
	s.roster = newRoster(addresses, timeout)
	s.chain = evidence.New(&heldNode{Client: s.Node(), chain: evidence.New(s.Node())})
	return s, nil
}

// Node returns the client that all rounds share. Within [Sources.Round] it calls that round's node.
func (s *Sources) Node() *rpc.Client { return s.nodes[0].client }

// Chain is that of Node, held in each round to the tip for which the node was chosen.
func (s *Sources) Chain() *evidence.Chain { return s.chain }

// Survey finds out how each node stands. Surveys must not overlap.
func (s *Sources) Survey(ctx context.Context) {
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
			s.noteFault(c.place, fmt.Errorf("it does not show the chain that it claims, up to block %d: %w", c.tip.height, c.err))
			continue
		}
		c.node.tip.Store(&c.tip)
		if lags[c.place] = nil; !slices.Contains(best, c) {
			lags[c.place] = fmt.Errorf("its chain, at block %d, has less work than that of %s, at block %d",
				c.tip.height, best[0].node.client, best[0].tip.height)
		}
	}
	s.noteSurvey(lags)
}

// probe returns the tip of a node that is ready and has the relay's checkpoint.
func (s *Sources) probe(ctx context.Context, place int) (block, error) {
	node := s.nodes[place]
	info, err := node.client.Ready(ctx)
	switch {
	case err != nil:
	case info.Height < s.checkpoint.Height:
		err = fmt.Errorf("%w: it is at block %d, below the checkpoint of relay %d", evidence.ErrBehind, info.Height, s.relay.Id)
	case node.checked:
		_, err = node.chain.States(ctx, s.checkpoint, s.checkpoint.Height)
	default:
		err = node.chain.CheckRelay(ctx, s.relay)
		node.checked = err == nil
	}
	if isAny(err, rpc.ErrWrongNetwork, evidence.ErrDiverged, evidence.ErrBehind) {
		s.bar(place, err)
	}
	return block{info.Height, info.BestHash}, err
}

// Round plays a round with one node. If that node fails, so does the round, and the next has another.
func (s *Sources) Round(ctx context.Context, play func(context.Context) error) error {
	nodes, passed, err := s.usable()
	if err != nil {
		// A Relayer can defend its submissions without a node, so the round is still played.
		refuse := func(context.Context, func(context.Context) error) error {
			return fmt.Errorf("%w: %w", rpc.ErrUnreachable, err)
		}
		return play(s.Node().WithRoute(ctx, rpc.Route{To: s.Node(), Around: refuse}))
	}
	place := nodes[0]
	node := s.nodes[place]
	around := func(ctx context.Context, send func(context.Context) error) error {
		err := s.request(ctx, place, send)
		if errors.Is(err, errPassedOver) {
			return fmt.Errorf("%w at %s: %w", rpc.ErrUnreachable, node.client, err)
		} else if isAny(err, rpc.ErrUnreachable, rpc.ErrUnauthorized, rpc.ErrBadReply) {
			s.noteFailure(place, err)
		}
		return err
	}
	ctx = s.Node().WithRoute(ctx, rpc.Route{To: node.client, Around: around})
	if passed {
		ctx = withHold(ctx, *node.tip.Load(), func(err error) { s.noteFailure(place, err) })
	}
	err = play(ctx)
	if cause := sourceCause(err); cause != nil {
		s.noteFailure(place, fmt.Errorf("a round failed on it: %w", cause))
	}
	return err
}

// sourceCause returns the part of a round's error that another node might not give, or nil. The rest is
// not to be shown, as it may hold a host node's API key.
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
