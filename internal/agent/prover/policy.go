package prover

import (
	"errors"
	"strings"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Policy says which evidence is sent as bulletproofs.
type Policy int

const (
	// Raw sends only headers.
	Raw Policy = iota
	// Proof proves whatever it can.
	Proof
	// Auto proves the pieces that a proof would shrink by half or more.
	Auto
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Policy) UnmarshalText(text []byte) error {
	policy, known := map[string]Policy{"raw": Raw, "proof": Proof, "auto": Auto}[strings.ToLower(string(text))]
	if !known {
		return errors.New("use raw, proof or auto")
	}
	*p = policy
	return nil
}

// Proves reports whether the policy wants a proof of the piece.
func (p Policy) Proves(piece evidence.Piece) bool {
	// MaxProofBytes is twice the largest proof, and a little more.
	return piece.Provable && (p == Proof || p == Auto && piece.Size() >= relaytypes.MaxProofBytes)
}
