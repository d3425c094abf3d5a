package relay

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/wowbridge/wowbridge/internal/cli/kit"
	"github.com/wowbridge/wowbridge/internal/host"
	"github.com/wowbridge/wowbridge/internal/source"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func submitCommand() *cobra.Command {
	cmd := kit.New("submit", `Extend a relay's history as far as the source node allows.

The submission holds one deposit of yours until its window ends. A proven one
sends the headers first, as evidence, in as many transactions as that takes.`,
		"wowd tx relay submit --from relayer",
		"wowd tx relay submit --proven --from relayer")
	proven := cmd.Flags().Bool("proven", false, "send evidence for every block (always so if the relay requires it)")
	return kit.Tx(kit.WithSource(kit.WithRelay(cmd)), func(ctx context.Context, s kit.Session[*types.MsgSubmit]) error {
		stake, err := loadStake(ctx, s.Call, s.From)
		if err != nil {
			return err
		}
		if err := stake.checkCanSubmit(); err != nil {
			return err
		}
		extension, pieces, err := nextExtension(ctx, s.Call, stake.relay, *proven)
		if err != nil {
			return err
		}
		msg, err := extension.Submission(s.From, pieces)
		if err != nil {
			return err
		}
		missing, err := missingPieces(ctx, s.Call, pieces)
		if err != nil {
			return err
		}

		what := fmt.Sprintf("blocks %d to %d to relay %d", extension.Base.Height+1, extension.Last().Height, stake.relay.Id)
		if extension.Proven {
			what += ", proven by " + kit.Count(len(pieces), "piece") + " of evidence"
		}
		intent := fmt.Sprintf("Submit %s, staking %s.", what, stake.currency.Format(stake.relay.Params.Deposit.Amount))
		for _, piece := range missing {
			if err := s.SendAhead(ctx, intent, piece.Message(s.From)); err != nil && !errors.Is(err, types.ErrEvidenceExists) {
				return err
			}
		}
		res, err := kit.Send[*types.MsgSubmitResponse](ctx, s, intent, msg)
		if err != nil {
			return err
		}
		return s.Finish(
			fmt.Sprintf("Submitted %s.", what),
			kit.Field("Submission", "%d", res.SubmissionId),
			kit.Field("Window ends", "at %s and block %d of this chain, whichever is later", kit.When(res.WindowEnd.Time), res.WindowEnd.Height),
		)
	})
}

// checkCanSubmit spares the fees for evidence ahead of a submission that would be refused.
func (s stake) checkCanSubmit() error {
	if pending := s.relay.Submission; pending != nil {
		return fmt.Errorf("relay %d has submission %d in its window, until at least %s", s.relay.Id, pending.Id, kit.When(pending.WindowEnd.Time))
	}
	if needed := s.relay.Params.Deposit.Amount; s.free().LT(needed) {
		return fmt.Errorf("a submission to relay %d holds %s, and your free deposit is %s: add to it with `wowd tx relay deposit`",
			s.relay.Id, s.currency.Format(needed), s.currency.Format(s.free()))
	}
	return nil
}

// followed returns the source node's chain, if the relay's checkpoint is of that chain.
func followed(ctx context.Context, c kit.Call, relay types.RelayStatus) (*source.Chain, error) {
	node, err := c.SourceNode(ctx, relay.Network)
	if err != nil {
		return nil, err
	}
	chain := source.New(node)
	return chain, chain.CheckRelay(ctx, relay)
}

func nextExtension(ctx context.Context, c kit.Call, relay types.RelayStatus, proven bool) (source.Extension, []source.Piece, error) {
	chain, err := followed(ctx, c, relay)
	if err != nil {
		return source.Extension{}, nil, err
	}
	now, err := host.New(c.Conn).Time(ctx)
	if err != nil {
		return source.Extension{}, nil, err
	}
	extension, err := chain.NextExtension(ctx, relay, now, proven)
	if err != nil || !extension.Proven {
		return extension, nil, err
	}
	pieces, err := chain.Evidence(ctx, extension)
	return extension, pieces, err
}

// missingPieces returns the pieces that their relay does not have.
func missingPieces(ctx context.Context, c kit.Call, pieces []source.Piece) (missing []source.Piece, err error) {
	for _, piece := range pieces {
		_, err := c.Chain.Relay.Evidence(ctx, &types.QueryEvidenceRequest{RelayId: piece.RelayID, EvidenceId: piece.ID})
		if errors.Is(err, types.ErrEvidenceNotFound) {
			missing = append(missing, piece)
		} else if err != nil {
			return nil, err
		}
	}
	return missing, nil
}
