package evidence

import (
	"context"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Splitter splits the evidence for states into pieces, as a Chain does.
type Splitter interface {
	Pieces(ctx context.Context, relayID uint64, start nakamoto.State, states []nakamoto.State) ([]Piece, error)
}

// ForProofs returns a Splitter for bulletproofs. Each of its pieces either fits in one proof, or holds only
// headers that cannot be proved.
func (c *Chain) ForProofs() Splitter { return proofSplitter{c} }

type proofSplitter struct{ chain *Chain }

func (c proofSplitter) Pieces(ctx context.Context, relayID uint64, start nakamoto.State, states []nakamoto.State) (pieces []Piece, err error) {
	wholes, err := c.chain.Pieces(ctx, relayID, start, states)
	if err != nil {
		return nil, err
	}
	network := c.chain.Network()
	for _, whole := range wholes {
		for _, raw := range whole.Headers {
			header, err := network.ParseHeader(raw)
			if err != nil {
				return nil, err
			}
			provable, end := powproof.CheckBounds(network, start, header) == nil, states[0]
			// Splitting at fixed heights lets a proof be used again after the run has grown.
			if start == whole.Start || end.Height%powproof.MaxRunHeaders == 0 || pieces[len(pieces)-1].Provable != provable {
				pieces = append(pieces, Piece{RelayID: relayID, Start: start, Provable: provable})
			}
			piece := &pieces[len(pieces)-1]
			piece.End, piece.LatestTime, piece.Headers = end, max(piece.LatestTime, int64(end.Time())), append(piece.Headers, raw)
			start, states = end, states[1:]
		}
	}
	for i, piece := range pieces {
		pieces[i].ID = relaytypes.EvidenceID(relayID, piece.Start, piece.End)
	}
	return pieces, nil
}
