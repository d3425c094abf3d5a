package watcher

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// moveInDispute plans the watcher's move in a dispute.
func (s *solver) moveInDispute(turn disputeTurn) {
	d := turn.Dispute
	next := step{due: d.Deadline.Time, chain: turn.chain}
	var err error
	switch d.Phase {
	case challengetypes.PhaseOpen:
		next.what = "open the nodes"
		next.Msg, err = moves.Open(d, turn.own)
	case challengetypes.PhaseShowSample, challengetypes.PhaseShowAll:
		next.what = fmt.Sprintf("show evidence from height %d", d.Next)
		next.Move, err = moves.Show(s.relay.Params, d, turn.own)
		next.canWaitForProofs = s.hasTimeToProveEvidence(turn, next.Cites)
	default:
		if !s.chooseChallengerMove(turn, &next) {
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

// chooseChallengerMove fills in the Challenger's move. It reports false if it is better to wait for the node's
// next blocks.
func (s *solver) chooseChallengerMove(turn disputeTurn, next *step) bool {
	d := turn.Dispute
	commitment := d.Claim.Segments[0]
	node, differs := moves.FirstDifference(d.Nodes, turn.own)
	switch {
	case !differs && turn.own.Holds(commitment.Range(), commitment.Hash) && s.relay.Params.IsConfirmedBy(turn.own.Base, turn.own.State(commitment.Last), turn.own.Last()):
		// The node now agrees with the commitment, and each further block shown would add to the loss.
		next.what, next.Msg = "concede", &challengetypes.MsgConcede{Sender: s.me, DisputeId: d.Id}
	case d.Phase == challengetypes.PhaseDecide:
		next.what, next.Msg = "demand the rest", &challengetypes.MsgDemandRest{Challenger: s.me, DisputeId: d.Id, Round: d.Round}
	case differs && !turn.own.Reaches(node.Last) && !s.isFresh() && turn.TimeLeft > d.Timing.ResponseTime/2:
		return false
	default:
		if !differs {
			node = d.Nodes[len(d.Nodes)-1] // the node's chain has changed, and the difference now lies further on
		}
		next.what, next.Msg = fmt.Sprintf("point at height %d", node.First), moves.PointAt(d, node.First)
	}
	return true
}
