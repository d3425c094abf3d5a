package evidence

import (
	"slices"

	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

const (
	// piecesPerBundle bounds the gas needed to store many short pieces.
	piecesPerBundle = 50
	// proofsPerBatch leaves a quarter of a block's gas for the message that cites them.
	proofsPerBatch = 4
)

// Bundle groups pieces into transactions. Each holds one batch of proofs, or at most as many headers as one
// full piece. With a transaction for each piece, a history of short commitments could not be defended in time.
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

// Messages returns the messages that add pieces to one relay. Consecutive proofs share a message, because
// verifying a batch costs little more than verifying one proof.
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
