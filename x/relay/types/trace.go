package types

import (
	"fmt"
	"math/big"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
)

// Trace is a run of consecutive states with the tree over them. Clients build segments and proofs from it.
type Trace struct {
	states []nakamoto.State
	tree   *rangetree.Tree
}

// NewTrace builds the tree over one or more states of consecutive heights. It does not check that
// they follow from one another.
func NewTrace(states []nakamoto.State) (*Trace, error) {
	if len(states) == 0 {
		return nil, ErrInvalidTrace.Wrap("it has no state")
	}
	leaves := make([]rangetree.Hash, len(states))
	for i, state := range states {
		if want := states[0].Height + uint32(i); state.Height != want {
			return nil, ErrInvalidTrace.Wrapf("the state at height %d stands where %d should", state.Height, want)
		}
		leaves[i] = StateLeaf(state)
	}
	tree, err := rangetree.New(states[0].Height, leaves)
	if err != nil {
		return nil, ErrInvalidTrace.Wrap(err.Error())
	}
	return &Trace{states: states, tree: tree}, nil
}

// StateLeaf returns the leaf that stands for a state in every tree.
func StateLeaf(state nakamoto.State) rangetree.Hash { return rangetree.Leaf(state.Bytes()) }

// Tree returns the tree over the states.
func (t *Trace) Tree() *rangetree.Tree { return t.tree }

// Prove shows that the state at a height is in the tree over the heights in r.
func (t *Trace) Prove(r rangetree.Range, height uint32) (StateProof, error) {
	siblings, err := t.tree.Prove(r, height)
	if err != nil {
		return StateProof{}, fmt.Errorf("prove the state at height %d: %w", height, err)
	}
	return StateProof{State: t.states[height-t.states[0].Height].Bytes(), Siblings: challengetypes.HashBytes(siblings)}, nil
}

// Segment commits to the states at the heights in r.
func (t *Trace) Segment(r rangetree.Range) (Segment, error) {
	root, err := t.tree.Root(r)
	if err != nil {
		return Segment{}, fmt.Errorf("build a segment: %w", err)
	}
	last, err := t.Prove(r, r.Last)
	return Segment{Root: root[:], Last: last}, err
}

// WorkBetween returns the work of the blocks after one state, up to another.
func WorkBetween(from, to nakamoto.State) *big.Int {
	work := to.Work()
	return work.Sub(work, from.Work())
}

// WorkOfBlocks returns n times the work of the base block. The relay's rules measure lengths in such work.
func WorkOfBlocks(n uint32, base nakamoto.State) *big.Int {
	work := base.BlockWork()
	return work.Mul(work, big.NewInt(int64(n)))
}
