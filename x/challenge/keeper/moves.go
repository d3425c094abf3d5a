package keeper

import (
	"context"
	"slices"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

type msgServer struct{ *Keeper }

// NewMsgServer returns the module's transaction service.
func NewMsgServer(k *Keeper) types.MsgServer { return msgServer{k} }

// move holds the fields that are common to all moves that must be made in turn.
type move struct {
	kind      types.MoveKind
	signer    string
	disputeID uint64
	round     uint32
	// phases are those in which it may be made. They all belong to one side.
	phases []types.Phase
}

// play checks that a move is the signer's to make now, applies it, and returns the new phase. apply
// returns the positions that the move was about.
func (k msgServer) play(ctx context.Context, m move, apply func(*game) (rangetree.Range, error)) (types.Phase, error) {
	signer, err := modkit.ParseAccount("signer", m.signer)
	if err != nil {
		return 0, err
	}
	g, err := k.resume(ctx, m.disputeID)
	if err != nil {
		return 0, err
	}
	switch party := g.Party(m.phases[0].Turn()); {
	case signer.String() != party:
		return 0, types.ErrNotAParty.Wrapf("in dispute %d that is %s", g.Id, party)
	case !slices.Contains(m.phases, g.Phase):
		return 0, types.ErrOutOfTurn.Wrapf("it is in %s, with %s to move", g.Phase, g.Party(g.Phase.Turn()))
	case m.round != g.Round:
		return 0, types.ErrWrongRound.Wrapf("this is round %d, not %d", g.Round, m.round)
	}
	if err := g.stopClock(); err != nil {
		return 0, err
	}
	over, err := apply(g)
	if err != nil {
		return 0, err
	}
	g.Round++
	return g.Phase, k.save(ctx, g, step{m.kind, m.phases[0].Turn(), over})
}

func (k msgServer) OpenNodes(ctx context.Context, msg *types.MsgOpenNodes) (*types.MsgOpenNodesResponse, error) {
	m := move{types.MoveOpenNodes, msg.Defender, msg.DisputeId, msg.Round, []types.Phase{types.PhaseOpen}}
	phase, err := k.play(ctx, m, func(g *game) (rangetree.Range, error) {
		modkit.ChargeHashes(ctx, len(msg.Hashes), "opened nodes")
		opened := g.inQuestion()
		return opened, g.openNodes(msg.Hashes)
	})
	return &types.MsgOpenNodesResponse{Phase: phase}, err
}

// inQuestion returns the positions that the nodes of a bisection cover.
func (g *game) inQuestion() rangetree.Range {
	return rangetree.Range{First: g.Nodes[0].First, Last: g.Nodes[len(g.Nodes)-1].Last}
}

func (g *game) openNodes(rawHashes [][]byte) error {
	hashes, err := modkit.ParseHashes[rangetree.Hash](rawHashes, types.MaxOpenedNodes)
	if err != nil {
		return types.ErrMalformed.Wrapf("hashes: %v", err)
	}
	parents, err := types.ParseNodes(g.Nodes)
	if err != nil {
		return err
	}
	children, err := rangetree.Label(g.RangesToOpen(), hashes)
	if err == nil {
		err = rangetree.VerifyRun(parents, children, nil)
	}
	if err != nil {
		return types.ErrWrongNodes.Wrap(err.Error())
	}
	g.Phase, g.Nodes = types.PhasePoint, encodeNodes(children)
	return nil
}

func (k msgServer) PointAt(ctx context.Context, msg *types.MsgPointAt) (*types.MsgPointAtResponse, error) {
	m := move{types.MovePointAt, msg.Challenger, msg.DisputeId, msg.Round, []types.Phase{types.PhasePoint}}
	phase, err := k.play(ctx, m, func(g *game) (rangetree.Range, error) {
		chosen := slices.IndexFunc(g.Nodes, func(node types.Node) bool { return node.Range().Contains(msg.Position) })
		if all := g.inQuestion(); chosen < 0 {
			return all, types.ErrMalformed.Wrapf("position %d is not among %d to %d", msg.Position, all.First, all.Last)
		}
		node := g.Nodes[chosen]
		if node.First < node.Last {
			g.Phase, g.Nodes = types.PhaseOpen, []types.Node{node}
		} else {
			g.Phase, g.Nodes, g.Next = types.PhaseShowSample, nil, msg.Position
			g.DefenderClock += g.Timing.ResponseTime
		}
		return node.Range(), nil
	})
	return &types.MsgPointAtResponse{Phase: phase}, err
}

func (k msgServer) ShowEvidence(ctx context.Context, msg *types.MsgShowEvidence) (*types.MsgShowEvidenceResponse, error) {
	m := move{types.MoveShowEvidence, msg.Defender, msg.DisputeId, msg.Round, []types.Phase{types.PhaseShowSample, types.PhaseShowAll}}
	phase, err := k.play(ctx, m, func(g *game) (rangetree.Range, error) {
		first, shownBefore := g.Next, g.Shown
		err := g.show(ctx, msg.EvidenceIds, msg.Flanks)
		return rangetree.Range{First: first, Last: first + (g.Shown - shownBefore) - 1}, err
	})
	return &types.MsgShowEvidenceResponse{Phase: phase}, err
}

func (k msgServer) DemandRest(ctx context.Context, msg *types.MsgDemandRest) (*types.MsgDemandRestResponse, error) {
	m := move{types.MoveDemandRest, msg.Challenger, msg.DisputeId, msg.Round, []types.Phase{types.PhaseDecide}}
	phase, err := k.play(ctx, m, func(g *game) (rangetree.Range, error) {
		g.DefenderClock += g.Timing.ResponseTime
		g.oweAll()
		return rangetree.Range{First: g.Next, Last: g.Claim.Range().Last}, nil
	})
	return &types.MsgDemandRestResponse{Phase: phase}, err
}

func (k msgServer) Concede(ctx context.Context, msg *types.MsgConcede) (*types.MsgConcedeResponse, error) {
	sender, err := modkit.ParseAccount("sender", msg.Sender)
	if err != nil {
		return nil, err
	}
	g, err := k.resume(ctx, msg.DisputeId)
	if err != nil {
		return nil, err
	}
	// Once a clock has run out the verdict stands, even before the block ends.
	if err := g.stopClock(); err != nil {
		return nil, err
	}
	switch party := sender.String(); {
	case party == g.Challenger && !g.Claim.Final:
		g.end(types.Defender, types.EndingConceded)
	case party == g.Defender:
		g.end(types.Challenger, types.EndingConceded)
	case party == g.Challenger:
		return nil, types.ErrFinal.Wrapf("dispute %d ends when %s shows every state, concedes or runs out of time", g.Id, g.Defender)
	default:
		return nil, types.ErrNotAParty.Wrapf("dispute %d is between %s and %s", g.Id, g.Defender, g.Challenger)
	}
	return &types.MsgConcedeResponse{Phase: g.Phase}, k.save(ctx, g, step{kind: types.MoveConcede, side: g.Winner.Opponent()})
}

func encodeNodes(nodes []rangetree.Node) []types.Node {
	encoded := make([]types.Node, len(nodes))
	for i, node := range nodes {
		encoded[i] = types.Node{First: node.First, Last: node.Last, Hash: node.Hash[:]}
	}
	return encoded
}
