package watcher

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// play makes the watcher's move in a dispute.
func (s *solver) play(g game) {
	d := g.Dispute
	next := step{due: d.Deadline.Time, chain: g.chain}
	var err error
	switch d.Phase {
	case challengetypes.PhaseOpen:
		next.what = "open the nodes"
		next.Msg, err = moves.Open(d, g.own)
	case challengetypes.PhaseShowSample, challengetypes.PhaseShowAll:
		next.what = fmt.Sprintf("show evidence from height %d", d.Next)
		next.Move, err = moves.Show(s.relay.Params, d, g.own)
		next.patient = s.canProveShowing(g, next.Cites)
	default:
		if !s.press(g, &next) {
			return
		}
	}
	if errors.Is(err, moves.ErrOtherTrace) {
		s.alarm("dispute %d cannot be defended: its headers were not kept, and the source node does not have them", d.Id)
	} else if s.built(err) {
		next.what += fmt.Sprintf(" in dispute %d", d.Id)
		s.add(next)
	}
}

// press fills in the Challenger's move, unless it is better to wait for the node.
func (s *solver) press(g game, next *step) bool {
	d := g.Dispute
	commitment := d.Claim.Segments[0]
	node, differs := moves.FirstDifference(d.Nodes, g.own)
	switch {
	case !differs && g.own.Holds(commitment.Range(), commitment.Hash) && s.relay.Params.IsConfirmedBy(g.own.Base, g.own.State(commitment.Last), g.own.Last()):
		// The node has come round to the commitment, and each further block shown would cost more.
		next.what, next.Msg = "concede", &challengetypes.MsgConcede{Sender: s.me, DisputeId: d.Id}
	case d.Phase == challengetypes.PhaseDecide:
		next.what, next.Msg = "demand the rest", &challengetypes.MsgDemandRest{Challenger: s.me, DisputeId: d.Id, Round: d.Round}
	case differs && !g.own.Reaches(node.Last) && !s.isFresh() && g.TimeLeft > d.Timing.ResponseTime/2:
		return false
	default:
		if !differs {
			node = d.Nodes[len(d.Nodes)-1] // the node's chain has changed, and the difference now lies further on
		}
		next.what, next.Msg = fmt.Sprintf("point at height %d", node.First), moves.PointAt(d, node.First)
	}
	return true
}
