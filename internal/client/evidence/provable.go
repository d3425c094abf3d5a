package evidence

import (
	"context"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Cutter cuts the evidence for states into pieces, as a Chain does.
type Cutter interface {
	Pieces(ctx context.Context, relayID uint64, start nakamoto.State, states []nakamoto.State) ([]Piece, error)
}

// ForProofs returns a Cutter whose pieces each fit one proof, or else hold only headers that no proof can.
func (c *Chain) ForProofs() Cutter { return proofCutter{c} }

// Network returns the node's network.
func (c *Chain) Network() *nakamoto.Network { return c.node.Network() }

type proofCutter struct{ chain *Chain }

func (c proofCutter) Pieces(ctx context.Context, relayID uint64, start nakamoto.State, states []nakamoto.State) (pieces []Piece, err error) {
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
			// Cuts at fixed heights let a proof serve again when the run has grown.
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
