package prover

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/wowbridge/wowbridge/internal/chain/generators"
	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/files/atomicfile"
	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof"
)

// prove returns the piece's proof from the shelf, or else makes it and puts it there.
func (p *Prover) prove(ctx context.Context, piece evidence.Piece) ([]byte, error) {
	g, err := generators.All()
	if err != nil {
		return nil, err
	}
	if kept := p.shelf.get(piece.ID); p.holds(g, piece, kept) {
		return kept, nil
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
	if !p.holds(g, piece, encoded) {
		return nil, errors.New("its proof does not verify")
	}
	return encoded, p.shelf.put(piece.ID, encoded)
}

// holds verifies a proof, as the chain charges for a false one in full.
func (p *Prover) holds(g *bp.Generators, piece evidence.Piece, encoded []byte) bool {
	proof, err := powproof.ParseRunProof(encoded)
	s := proof.Statement
	return err == nil && s.Network == p.network && s.Start == piece.Start && s.End == piece.End && powproof.VerifyRuns(g, proof) == nil
}

// shelfLife is far longer than any move waits for its proofs.
const shelfLife = 7 * 24 * time.Hour

// shelf keeps a file for each proof in a folder, or nothing if it has none.
type shelf struct{ dir string }

func (s shelf) path(id string) string { return filepath.Join(s.dir, id+".proof") }

// get returns nil for a file that cannot be read: its proof is simply made again.
func (s shelf) get(id string) []byte {
	if s.dir == "" {
		return nil
	}
	content, _ := os.ReadFile(s.path(id))
	return content
}

// put also clears out old proofs.
func (s shelf) put(id string, proof []byte) error {
	if s.dir == "" {
		return nil
	}
	if err := atomicfile.Write(s.path(id), proof); err != nil {
		return fmt.Errorf("save its proof: %w", err)
	}
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		if info, statErr := entry.Info(); statErr == nil && isExpired(info) {
			err = errors.Join(err, os.Remove(filepath.Join(s.dir, entry.Name())))
		}
	}
	return err
}

func isExpired(file fs.FileInfo) bool {
	return filepath.Ext(file.Name()) == ".proof" && time.Since(file.ModTime()) > shelfLife
}
