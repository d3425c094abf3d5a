package prover

import (
	"context"
	"errors"

	"github.com/wowbridge/wowbridge/internal/chain/generators"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

// prove returns the piece's proof from the cache, or else makes the proof and caches it.
func (p *Prover) prove(ctx context.Context, piece evidence.Piece) ([]byte, error) {
	g, err := generators.All()
	if err != nil {
		return nil, err
	}
	if cached := p.cache.get(piece.ID); p.isValid(g, piece, cached) {
		return cached, nil
	}
	headers := make([]*nakamoto.Header, len(piece.Headers))
	for i, raw := range piece.Headers {
		if headers[i], err = p.network.ParseHeader(raw); err != nil {
			return nil, err
		}
	}
	run, err := powproof.NewRun(p.network, piece.Start, headers, piece.LatestTime)
	if err != nil {
		return nil, err
	}
	proof, err := run.Prove(ctx, g, nil)
	if err != nil {
		return nil, err
	}
	encoded, err := proof.MarshalBinary()
	if err != nil {
		return nil, err
	}
	if !p.isValid(g, piece, encoded) {
		return nil, errors.New("its proof does not verify")
	}
	return encoded, p.cache.put(piece.ID, encoded)
}

// isValid verifies a proof before it is sent, because the chain charges the full gas for a false one.
func (p *Prover) isValid(g *bp.Generators, piece evidence.Piece, encoded []byte) bool {
	proof, err := powproof.ParseRunProof(encoded)
	s := proof.Statement
	return err == nil && s.Network == p.network && s.Start == piece.Start && s.End == piece.End && powproof.VerifyRuns(g, proof) == nil
}
