package relay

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
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/client/moves"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func addEvidenceCommand() *cobra.Command {
	cmd := kit.New("add-evidence FIRST_HEIGHT LAST_HEIGHT", `Have a relay verify a run of source headers, for anyone to cite.

A long run takes several transactions. "submit --proven" sends its own evidence,
so it does not need this command.`,
		"wowd tx relay add-evidence 201 260 --from relayer")
	return txcmd.New(sourcenode.WithFlags(kit.WithRelay(cmd)), func(ctx context.Context, s txcmd.Session[*types.MsgAddEvidence]) error {
		first, firstErr := display.ParseNumber[uint32]("height", s.Arg(0))
		last, lastErr := display.ParseNumber[uint32]("height", s.Arg(1))
		if err := errors.Join(firstErr, lastErr); err != nil {
			return err
		}
		relay, err := s.Relay(ctx)
		if err != nil {
			return err
		}
		pieces, err := piecesFor(ctx, s.Call, relay, first, last)
		if err != nil {
			return err
		}
		return addPieces(ctx, s, relay.Id, pieces)
	})
}

// addPieces sends the pieces that the relay lacks.
func addPieces(ctx context.Context, s txcmd.Session[*types.MsgAddEvidence], relayID uint64, pieces []evidence.Piece) error {
	pieces, err := moves.Missing(ctx, s.Chain.Relay, pieces)
	if err != nil {
		return err
	}
	if len(pieces) == 0 {
		return fmt.Errorf("relay %d has this evidence already", relayID)
	}
	what := fmt.Sprintf("%s of evidence to relay %d.", display.Count(len(pieces), "piece"), relayID)
	msgs := evidence.Messages(s.From, pieces)
	for _, msg := range msgs[:len(msgs)-1] {
		if err := s.SendAhead(ctx, "Add "+what, msg); err != nil {
			return err
		}
	}
	if _, err := txcmd.Send[*types.MsgAddEvidenceResponse](ctx, s, "Add "+what, msgs[len(msgs)-1]); err != nil {
		return err
	}
	lines := []string{"Added " + what}
	for _, piece := range pieces {
		lines = append(lines, kit.Field("Evidence", "%s, for blocks %d to %d", piece.ID, piece.Start.Height+1, piece.End.Height))
	}
	return s.Finish(lines...)
}

func piecesFor(ctx context.Context, c kit.Call, relay types.RelayStatus, first, last uint32) ([]evidence.Piece, error) {
	if first <= relay.Checkpoint.Height || last < first {
		return nil, fmt.Errorf("the heights must be in order, and above %d, the checkpoint of relay %d", relay.Checkpoint.Height, relay.Id)
	}
	source, err := relaymove.OpenSource(ctx, c, relay)
	if err != nil {
		return nil, err
	}
	// A state counts its work from the checkpoint, so the walk starts from one that the relay holds.
	known := relay.Tip
	if first <= known.Height {
		res, err := c.Chain.Relay.Commitment(ctx, &types.QueryCommitmentRequest{RelayId: relay.Id, Height: first})
		if err != nil {
			return nil, err
		}
		known = res.Base
	}
	start, err := types.ParseState("base", known.State)
	if err != nil {
		return nil, err
	}
	states, err := source.Chain.States(ctx, start, last)
	if err != nil {
		return nil, err
	}
	if skipped := first - 1 - start.Height; skipped > 0 {
		start, states = states[skipped-1], states[skipped:]
	}
	return source.Chain.Pieces(ctx, relay.Id, start, states)
}
