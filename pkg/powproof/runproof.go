package powproof

import (
	"bytes"
	"fmt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

// A RunProof is a statement and its alleged proof.
type RunProof struct {
	Statement RunStatement
	Proof     []byte
}

// Validate checks the statement and the length of the proof, with no work on the
// curve. An error wraps [bp.ErrStatement] or [bp.ErrMalformed].
func (p RunProof) Validate() error {
	s, err := p.Statement.proofStatement()
	if err != nil {
		return err
	}
	size, err := s.ProofSize()
	if err == nil && len(p.Proof) != size {
		return fmt.Errorf("%w: it has %d bytes, and a proof of its statement has %d", bp.ErrMalformed, len(p.Proof), size)
	}
	return err
}

// MarshalBinary returns the statement followed by the proof. It fails if
// [RunProof.Validate] does.
func (p RunProof) MarshalBinary() ([]byte, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return append(p.Statement.bytes(), p.Proof...), nil
}

// ParseRunProof accepts exactly what [RunProof.MarshalBinary] gives, and shares
// no memory with it. It is cheap, and does not tell whether the proof holds. An
// error wraps [bp.ErrMalformed] or [bp.ErrStatement].
func ParseRunProof(raw []byte) (RunProof, error) {
	in := bytes.NewBuffer(raw)
	s, err := readStatement(in)
	if err != nil {
		return RunProof{}, fmt.Errorf("%w: %w", bp.ErrMalformed, err)
	}
	p := RunProof{Statement: s, Proof: in.Bytes()}
	if err := p.Validate(); err != nil {
		return RunProof{}, err
	}
	p.Proof = bytes.Clone(p.Proof)
	return p, nil
}

// VerifyRuns returns nil if every proof proves its statement. The runs need not
// be related. The verdict depends on neither the machine nor chance, [RunCost]
// gives the time, and the errors are those of [bp.VerifyBatch].
func VerifyRuns(g *bp.Generators, proofs ...RunProof) error {
	claims := make([]bp.Claim, len(proofs))
	for i, p := range proofs {
		s, err := p.Statement.proofStatement()
		if err != nil {
			return nameClaim(i, len(proofs), err)
		}
		claims[i] = bp.Claim{Statement: s, Proof: p.Proof}
	}
	return bp.VerifyBatch(g, claims)
}

// nameClaim says which claim of a batch an error belongs to, as [bp.VerifyBatch] does.
func nameClaim(i, claims int, err error) error {
	if claims == 1 {
		return err
	}
	return fmt.Errorf("claim %d of the batch: %w", i, err)
}
