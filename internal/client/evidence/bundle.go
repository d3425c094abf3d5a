package evidence

import (
	"context"
	"errors"
	"slices"

	sdk "github.com/cosmos/cosmos-sdk/types"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// piecesPerBundle bounds the gas that storing many short pieces takes.
	piecesPerBundle = 50
	// proofsPerBatch leaves a quarter of a block's gas for the message that cites them.
	proofsPerBatch = 4
)

// Bundle groups pieces into transactions that each hold one batch of proofs, or no more headers than
// one full piece does. A history of short commitments could not be defended in time with a
// transaction for each.
func Bundle(pieces []Piece) (bundles [][]Piece) {
	var headers, size int
	var proved []Piece
	for _, piece := range pieces {
		if piece.Proof != nil {
			proved = append(proved, piece)
			continue
		}
		headers, size = headers+len(piece.Headers), size+piece.Size()
		if n := len(bundles) - 1; n >= 0 && headers <= pieceSpan && size <= pieceBytes && len(bundles[n]) < piecesPerBundle {
			bundles[n] = append(bundles[n], piece)
		} else {
			bundles, headers, size = append(bundles, []Piece{piece}), len(piece.Headers), piece.Size()
		}
	}
	return slices.AppendSeq(bundles, slices.Chunk(proved, proofsPerBatch))
}

// Messages returns the messages that add pieces to one relay. Proofs that follow one another share a
// message, as a batch costs little more than one.
func Messages(sender string, pieces []Piece) (msgs []*relaytypes.MsgAddEvidence) {
	var batch *relaytypes.MsgAddEvidence
	for _, piece := range pieces {
		if piece.Proof != nil && batch != nil && len(batch.Proofs) > 0 && len(batch.Proofs) < proofsPerBatch {
			batch.Proofs, batch.LatestTime = append(batch.Proofs, piece.Proof), max(batch.LatestTime, piece.LatestTime)
		} else {
			batch = piece.Message(sender)
			msgs = append(msgs, batch)
		}
	}
	return msgs
}

// SendBundle sends pieces in one transaction with the messages that cite them. If somebody gets a
// piece in first, it sends them apart, so that this cannot be done to it again.
func SendBundle(ctx context.Context, sender Sender, pieces []Piece, citing ...sdk.Msg) error {
	var msgs []sdk.Msg
	for _, msg := range Messages(sender.Address(), pieces) {
		msgs = append(msgs, msg)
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
