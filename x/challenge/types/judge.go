package types

import (
	"bytes"
	"context"

	"github.com/wowbridge/wowbridge/pkg/rangetree"
)

// Judge gives a trace its meaning, and holds the stakes. To the game a state is only bytes, and its
// leaf is rangetree.Leaf of them.
type Judge interface {
	// Evidence returns a run that the Judge has verified, if it may be cited for the claim about that subject.
	Evidence(ctx context.Context, subject uint64, evidenceID string) (Run, error)
	// IsEnough reports whether a valid run between two states is a long enough sample. The Challenger must then
	// concede or demand the rest.
	IsEnough(ctx context.Context, subject uint64, from, to []byte) (bool, error)
	// Enforce acts on the verdict of a dispute that is over. It is called once.
	Enforce(ctx context.Context, dispute Dispute) error
}

// Run is one or more states that are known to follow, each from the one before.
type Run struct {
	// Start is the state before the run, and End its last.
	Start, End []byte
	// Nodes are roots of aligned subtrees that cover the run, in order and without gaps.
	Nodes []rangetree.Node
}

// Range returns the positions of the run's states.
func (r Run) Range() rangetree.Range {
	return rangetree.Range{First: r.Nodes[0].First, Last: r.Nodes[len(r.Nodes)-1].Last}
}

// Chain loads one or more runs, each starting from the end of the one before, and returns them as one.
func Chain(evidenceIDs []string, load func(id string) (Run, error)) (Run, error) {
	if len(evidenceIDs) == 0 || len(evidenceIDs) > MaxCitedEvidence {
		return Run{}, ErrMalformed.Wrapf("cite 1 to %d pieces of evidence, not %d", MaxCitedEvidence, len(evidenceIDs))
	}
	var whole Run
	for i, id := range evidenceIDs {
		piece, err := load(id)
		switch {
		case err != nil:
			return Run{}, err
		case len(piece.Nodes) == 0:
			return Run{}, ErrWrongEvidence.Wrapf("piece %.70q shows nothing", id)
		case i == 0:
			whole.Start = piece.Start
		case !bytes.Equal(piece.Start, whole.End):
			return Run{}, ErrWrongEvidence.Wrapf("piece %.70q does not start where the one before it ends", id)
		}
		whole.End, whole.Nodes = piece.End, append(whole.Nodes, piece.Nodes...)
	}
	return whole, nil
}
