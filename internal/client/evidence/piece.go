package evidence

import (
	"context"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// A full piece takes under a tenth of a block's gas. Pieces end at multiples of pieceSpan, so that
// those of different senders coincide and are verified once.
const (
	pieceSpan  = 512
	pieceBytes = 512 << 10
)

// Piece is the evidence for one run of states, small enough to fit in a transaction.
type Piece struct {
	ID         string
	RelayID    uint64
	Start, End nakamoto.State
	LatestTime int64
	Headers    [][]byte
	// Provable says that the piece was sized for a bulletproof, and that its headers are within the bounds of
	// one.
	Provable bool
	// Proof, if there is one, is sent in place of the headers.
	Proof []byte
}

// Size returns the total size of the headers, in bytes.
func (p Piece) Size() (size int) {
	for _, header := range p.Headers {
		size += len(header)
	}
	return size
}

// Message returns the message that adds the piece.
func (p Piece) Message(sender string) *relaytypes.MsgAddEvidence {
	if p.Proof != nil {
		return &relaytypes.MsgAddEvidence{Sender: sender, RelayId: p.RelayID, LatestTime: p.LatestTime, Proofs: [][]byte{p.Proof}}
	}
	return &relaytypes.MsgAddEvidence{Sender: sender, RelayId: p.RelayID, Start: p.Start.Bytes(), LatestTime: p.LatestTime, Headers: p.Headers}
}

// Pieces returns the evidence that the states follow from start, split into pieces.
func (c *Chain) Pieces(ctx context.Context, relayID uint64, start nakamoto.State, states []nakamoto.State) ([]Piece, error) {
	var pieces []Piece
	for len(states) > 0 {
		span := min(len(states), int(pieceSpan-states[0].Height%pieceSpan))
		headers, err := c.headers(ctx, states[0].Height, states[span-1].Height)
		if err != nil {
			return nil, err
		}
		if headers[span-1].BlockHash() != states[span-1].Hash {
			return nil, fmt.Errorf("at height %d: %w", states[span-1].Height, rpc.ErrReorganised)
		}
		for len(headers) > 0 {
			raw := encodeUpTo(headers, pieceBytes)
			run, end := states[:len(raw)], states[len(raw)-1]
			pieces = append(pieces, Piece{
				ID: relaytypes.EvidenceID(relayID, start, end), RelayID: relayID,
				Start: start, End: end, LatestTime: latestTime(run), Headers: raw,
			})
			start, states, headers = end, states[len(raw):], headers[len(raw):]
		}
	}
	return pieces, nil
}

// encodeUpTo encodes as many headers as fit in size bytes, and at least one.
func encodeUpTo(headers []*nakamoto.Header, size int) (encoded [][]byte) {
	for _, header := range headers {
		raw := header.Bytes()
		size -= len(raw)
		if size < 0 && len(encoded) > 0 {
			break
		}
		encoded = append(encoded, raw)
	}
	return encoded
}
