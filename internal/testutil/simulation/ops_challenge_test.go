package simulation

import (
	"github.com/wowbridge/wowbridge/internal/client/moves"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

var challengeOperations = []operation{{70, onDispute(moveInDispute)}, {15, onDispute(concede)}}

func onDispute(play func(*relayTurn, challengetypes.Dispute)) func(*turn) {
	return func(t *turn) {
		if open, found := pickWhere(t.r, must(t.Challenge.Disputes(t.ctx, &challengetypes.QueryDisputesRequest{Open: true})).Disputes, nil); found {
			play(t.on(open.Dispute.Claim.Scope), open.Dispute)
		}
	}
}

func moveInDispute(t *relayTurn, d challengetypes.Dispute) {
	mover := t.userAt(d.Party(d.Phase.Turn()))
	trace := t.source.traces[string(d.Claim.Segments[0].Hash)+string(d.Claim.Segments[1].Hash)]
	switch d.Phase {
	case challengetypes.PhaseOpen:
		msg := must(moves.Open(d, trace))
		if oneIn(t.r, 5) {
			pick(t.r, msg.Hashes...)[0] ^= 1
			t.mustFail(mover, msg, "one hash is false")
		} else if t.send(mover, msg) {
			t.mustFail(mover, msg, "it was made already")
		}
	case challengetypes.PhasePoint:
		t.send(mover, moves.PointAt(d, pick(t.r, d.Nodes...).First))
	case challengetypes.PhaseDecide:
		t.send(mover, &challengetypes.MsgDemandRest{Challenger: d.Challenger, DisputeId: d.Id, Round: d.Round})
	default:
		move := must(moves.Show(t.relay.Params, d, trace))
		msg, _ := move.Msg.(*challengetypes.MsgShowEvidence)
		t.play(mover, move, &msg.EvidenceIds)
	}
}

func concede(t *relayTurn, d challengetypes.Dispute) {
	sender := t.user()
	if msg := (&challengetypes.MsgConcede{Sender: sender.AddressBech32, DisputeId: d.Id}); msg.Sender != d.Defender && msg.Sender != d.Challenger {
		t.mustFail(sender, msg, "its sender is no party")
	}
	party := pick(t.r, d.Defender, d.Challenger)
	t.send(t.userAt(party), &challengetypes.MsgConcede{Sender: party, DisputeId: d.Id})
}
