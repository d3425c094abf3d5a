// Package moves builds the messages of submissions, challenges, backtracks and disputes from a source node's
// chain. It does not decide when to send them: the watcher does that, or a person at the command line.
//
// Throughout the package, own is the chain of our own source node.
package moves

import (
	"context"
	"errors"
	"fmt"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Move is a message and the runs that it needs evidence for.
type Move struct {
	Msg sdk.Msg
	// Cites are consecutive runs. No piece of evidence may span two of them.
	Cites []*evidence.Run
}

// Prepare fills in the message's evidence ids, and returns the pieces that the relay lacks. If limit is not
// zero, it stops once the missing pieces hold that many headers, and reports that the message is not ready.
func (m Move) Prepare(
	ctx context.Context, chain evidence.Splitter, relay relaytypes.QueryClient, relayID uint64, limit int,
) (missing []evidence.Piece, ready bool, err error) {
	var ids []string
	var headers int
	for _, run := range m.Cites {
		for _, span := range run.Spans() {
			if limit > 0 && headers >= limit {
				return missing, false, nil
			}
			cited, lacking, err := spanEvidence(ctx, chain, relay, relayID, span)
			if err != nil {
				return nil, false, err
			}
			ids, missing = append(ids, cited...), append(missing, lacking...)
			for _, piece := range lacking {
				headers += len(piece.Headers)
			}
		}
	}
	switch msg := m.Msg.(type) {
	case *relaytypes.MsgSubmit:
		msg.EvidenceIds = ids
	case *relaytypes.MsgDefendHistory:
		msg.EvidenceIds = ids
	case *relaytypes.MsgConfirmBacktrack:
		msg.EvidenceIds = ids
	case *challengetypes.MsgShowEvidence:
		msg.EvidenceIds = ids
	}
	return missing, true, nil
}

// spanEvidence returns the ids of a span's pieces, and the pieces that the relay lacks. It reads the headers
// only if the relay does not have the span as one piece.
func spanEvidence(
	ctx context.Context, chain evidence.Splitter, relay relaytypes.QueryClient, relayID uint64, span *evidence.Run,
) (ids []string, missing []evidence.Piece, err error) {
	whole := relaytypes.EvidenceID(relayID, span.Base, span.Last())
	if known, err := hasEvidence(ctx, relay, relayID, whole); known || err != nil {
		return []string{whole}, nil, err
	}
	pieces, err := chain.Pieces(ctx, relayID, span.Base, span.States)
	if err != nil {
		return nil, nil, err
	}
	for _, piece := range pieces {
		ids = append(ids, piece.ID)
	}
	if len(pieces) > 1 {
		pieces, err = Missing(ctx, relay, pieces)
	}
	return ids, pieces, err
}

// Missing returns the pieces that their relay does not have.
func Missing(ctx context.Context, relay relaytypes.QueryClient, pieces []evidence.Piece) (missing []evidence.Piece, err error) {
	for _, piece := range pieces {
		if known, err := hasEvidence(ctx, relay, piece.RelayID, piece.ID); err != nil {
			return nil, err
		} else if !known {
			missing = append(missing, piece)
		}
	}
	return missing, nil
}

func hasEvidence(ctx context.Context, relay relaytypes.QueryClient, relayID uint64, id string) (bool, error) {
	switch _, err := relay.Evidence(ctx, &relaytypes.QueryEvidenceRequest{RelayId: relayID, EvidenceId: id}); {
	case errors.Is(err, relaytypes.ErrEvidenceNotFound):
		return false, nil
	case err != nil:
		return false, fmt.Errorf("look up evidence: %w", err)
	}
	return true, nil
}

// split cuts a run after each of the ascending heights that fall within it.
func split(run *evidence.Run, ends ...uint32) (parts []*evidence.Run) {
	after, last := run.Base.Height, run.Last().Height
	for _, end := range ends {
		if after < end && end < last {
			parts, after = append(parts, run.Part(after, end)), end
		}
	}
	return append(parts, run.Part(after, last))
}
