package challenge

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/cli/kit/relaymove"
	"github.com/wowbridge/wowbridge/internal/cli/kit/sourcenode"
	"github.com/wowbridge/wowbridge/internal/cli/kit/txcmd"
	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/x/challenge/types"
)

func openNodesCommand() *cobra.Command {
	cmd := kit.New("open-nodes DISPUTE", `As the Defender, reveal the hashes below the nodes in question.

They come from the source node, which must still have the blocks that you submitted.`,
		"wowd tx challenge open-nodes 1 --from relayer")
	return txcmd.New(sourcenode.WithFlags(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgOpenNodes]) error {
		d, err := loadTurn(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		_, own, err := loadDisputedRun(ctx, s.Call, d)
		if err != nil {
			return err
		}
		msg, err := moves.Open(d, own)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%s in dispute %d.", display.Count(len(msg.Hashes), "node"), d.Id)
		if _, err := txcmd.Send[*types.MsgOpenNodesResponse](ctx, s, "Reveal "+what, msg); err != nil {
			return err
		}
		return s.Finish(outcomeLines(ctx, s.Call, "Revealed "+what)...)
	})
}

func pointAtCommand() *cobra.Command {
	cmd := kit.New("point-at DISPUTE [HEIGHT]", `As the Challenger, choose the revealed node that you disagree with.

The default is the first that the source node's chain differs from or does not reach.`,
		"wowd tx challenge point-at 1 --from relayer",
		"wowd tx challenge point-at 1 230 --from relayer")
	return txcmd.New(sourcenode.WithFlags(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgPointAt]) error {
		d, err := loadTurn(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		height, err := heightToPointAt(ctx, s.Call, d)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("at height %d in dispute %d.", height, d.Id)
		if _, err := txcmd.Send[*types.MsgPointAtResponse](ctx, s, "Point "+what, moves.PointAt(d, height)); err != nil {
			return err
		}
		return s.Finish(outcomeLines(ctx, s.Call, "Pointed "+what)...)
	})
}

func heightToPointAt(ctx context.Context, c kit.Call, d types.Dispute) (uint32, error) {
	if c.Arg(1) != "" {
		return display.ParseNumber[uint32]("height", c.Arg(1))
	}
	_, own, err := loadDisputedRun(ctx, c, d)
	if err != nil {
		return 0, err
	}
	node, differs := moves.FirstDifference(d.Nodes, own)
	if !differs {
		return 0, errors.New("the source node agrees with every revealed node: concede, or name a height")
	}
	return node.First, nil
}

func showEvidenceCommand() *cobra.Command {
	cmd := kit.New("show-evidence DISPUTE", `As the Defender, show the headers that you owe.

They come from the source node. A long trace takes more than one run of this command.`,
		"wowd tx challenge show-evidence 1 --from relayer")
	return txcmd.New(sourcenode.WithFlags(cmd), func(ctx context.Context, s txcmd.Session[*types.MsgShowEvidence]) error {
		d, err := loadTurn(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		source, own, err := loadDisputedRun(ctx, s.Call, d)
		if err != nil {
			return err
		}
		move, err := moves.Show(source.Relay.Params, d, own)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("blocks %d to %d in dispute %d.", d.Next, move.Cites[len(move.Cites)-1].Last().Height, d.Id)
		if _, err := relaymove.Send[*types.MsgShowEvidenceResponse](ctx, s, "Show "+what, source, move); err != nil {
			return err
		}
		return s.Finish(outcomeLines(ctx, s.Call, "Showed "+what)...)
	})
}

func demandRestCommand() *cobra.Command {
	cmd := kit.New("demand-rest DISPUTE", `As the Challenger, ask for the rest of the trace after a valid sample.

If that is valid too, you pay for each block of it. To stop here, concede.`,
		"wowd tx challenge demand-rest 1 --from relayer")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgDemandRest]) error {
		d, err := loadTurn(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		what := fmt.Sprintf("blocks %d to %d in dispute %d.", d.Next, d.Claim.Range().Last, d.Id)
		msg := &types.MsgDemandRest{Challenger: s.From, DisputeId: d.Id, Round: d.Round}
		if _, err := txcmd.Send[*types.MsgDemandRestResponse](ctx, s, "Demand "+what, msg); err != nil {
			return err
		}
		return s.Finish(outcomeLines(ctx, s.Call, "Demanded "+what)...)
	})
}

func concedeCommand() *cobra.Command {
	cmd := kit.New("concede DISPUTE", `Give a dispute to the other side, in or out of turn.

A Defender loses its whole deposit. A Challenger pays the reward, the dispute fee and
a fee for each block shown so far. A Challenger who took a contest over cannot concede.`,
		"wowd tx challenge concede 1 --from relayer")
	return txcmd.New(cmd, func(ctx context.Context, s txcmd.Session[*types.MsgConcede]) error {
		res, err := askDispute(ctx, s.Call)
		if err != nil {
			return err
		}
		d, loss := res.Dispute.Dispute, "your whole deposit"
		if s.From == d.Challenger {
			loss = "part of your deposit"
		}
		intent := fmt.Sprintf("Concede dispute %d, and lose %s.", d.Id, loss)
		if _, err := txcmd.Send[*types.MsgConcedeResponse](ctx, s, intent, &types.MsgConcede{Sender: s.From, DisputeId: d.Id}); err != nil {
			return err
		}
		return s.Finish(outcomeLines(ctx, s.Call, fmt.Sprintf("Conceded dispute %d.", d.Id))...)
	})
}
