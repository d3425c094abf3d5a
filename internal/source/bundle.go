package source

import (
	"context"
	"errors"

	sdk "github.com/cosmos/cosmos-sdk/types"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// piecesPerBundle bounds the gas that storing many short pieces takes.
const piecesPerBundle = 50

// Bundle groups pieces into transactions that each hold no more than one full piece does. A history of
// short commitments could not be defended in time with a transaction for each.
func Bundle(pieces []Piece) (bundles [][]Piece) {
	var headers, size int
	for _, piece := range pieces {
		pieceSize := 0
		for _, header := range piece.Headers {
			pieceSize += len(header)
		}
		headers, size = headers+len(piece.Headers), size+pieceSize
		if n := len(bundles) - 1; n >= 0 && headers <= pieceSpan && size <= pieceBytes && len(bundles[n]) < piecesPerBundle {
			bundles[n] = append(bundles[n], piece)
		} else {
			bundles, headers, size = append(bundles, []Piece{piece}), len(piece.Headers), pieceSize
		}
	}
	return bundles
}

// SendBundle sends pieces in one transaction with the messages that cite them. If somebody gets a
// piece in first, it sends them apart, so that this cannot be done to it again.
func SendBundle(ctx context.Context, sender Sender, pieces []Piece, citing ...sdk.Msg) error {
	var msgs []sdk.Msg
	for _, piece := range pieces {
		msgs = append(msgs, piece.Message(sender.Address()))
	}
	_, err := sender.Send(ctx, append(msgs, citing...)...)
	if !errors.Is(err, relaytypes.ErrEvidenceExists) {
		return err
	}
	if err = SendEvidence(ctx, sender, pieces); err == nil && len(citing) > 0 {
		_, err = sender.Send(ctx, citing...)
	}
	return err
}
