package nakamoto

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
)

// AncestorsNeeded returns how many consecutive headers, ending with the one at
// the given height, determine the state there. It is at most 2016.
func (n *Network) AncestorsNeeded(height uint32) uint32 {
	needed := State{Height: height}.timeCount()
	if n.periodic(height) {
		needed = max(needed, n.periodAncestors(height))
	}
	return needed
}

// Checkpoint returns the state, with zero work, at the last of some consecutive
// headers that start at firstHeight. There must be [Network.AncestorsNeeded] of
// them or more.
//
// A checkpoint is trusted, not proven. The headers must link up, but their work
// is not checked, so they need no AuxPoW. Errors wrap [ErrCheckpoint].
func (n *Network) Checkpoint(firstHeight uint32, headers []*Header) (State, error) {
	if len(headers) == 0 {
		return State{}, fmt.Errorf("%w: there are no headers", ErrCheckpoint)
	}
	last := uint64(firstHeight) + uint64(len(headers)) - 1
	if last > math.MaxUint32 {
		return State{}, fmt.Errorf("%w: height %d is out of range", ErrCheckpoint, last)
	}
	if needed := n.AncestorsNeeded(uint32(last)); len(headers) < int(needed) {
		return State{}, fmt.Errorf("%w: height %d needs the last %d headers, but there are %d",
			ErrCheckpoint, last, needed, len(headers))
	}
	var s State
	for i, h := range headers {
		height := firstHeight + uint32(i)
		if i > 0 && h.PrevBlock != s.Hash {
			return State{}, fmt.Errorf("%w: header %d does not follow header %d", ErrCheckpoint, height, s.Height)
		}
		s = n.record(s, height, &h.BlockHeader)
		if err := n.checkKnownBlock(height, s.Hash); err != nil {
			return State{}, fmt.Errorf("%w: %w", ErrCheckpoint, err)
		}
	}
	if err := n.ValidateCheckpoint(s); err != nil {
		return State{}, err
	}
	return s, nil
}

// ValidateCheckpoint checks that s is a complete state of this network with zero
// work, which [Network.Step] can extend. Only a node of the source chain can
// tell whether it is a true one. Errors wrap [ErrCheckpoint].
func (n *Network) ValidateCheckpoint(s State) error {
	if err := n.checkCheckpoint(s); err != nil {
		return fmt.Errorf("%w: %w", ErrCheckpoint, err)
	}
	return nil
}

func (n *Network) checkCheckpoint(s State) error {
	if err := n.checkState(s); err != nil {
		return err
	}
	if err := n.checkKnownBlock(s.Height, s.Hash); err != nil {
		return err
	}
	periodic := n.periodic(s.Height)
	needsPeriodBits := periodic && n.lateBlocksEasy
	switch {
	case s.Work().Sign() != 0:
		return errors.New("its work is not zero")
	case s.Hash == chainhash.Hash{}:
		return errors.New("it has no block hash")
	case s.Height == 0 && s != n.Genesis():
		return fmt.Errorf("it is at height 0 but is not the genesis state of %s", n.name)
	case n.fixedDifficulty && s.Bits != n.limitBits:
		return fmt.Errorf("its bits are %08x, but on %s they are always %08x", s.Bits, n.name, n.limitBits)
	case slices.Contains(s.Times[:s.timeCount()], 0) || s.hasTimeBeforeGenesis():
		return fmt.Errorf("it must hold the times of exactly %d blocks", s.timeCount())
	case s.MedianTime() == math.MaxUint32:
		return errors.New("no time can follow its median time")
	case periodic && s.PeriodStart == 0, needsPeriodBits && !n.legalBits(s.PeriodBits):
		return errors.New("it lacks the start time or the bits of its difficulty period")
	case !periodic && s.PeriodStart != 0, !needsPeriodBits && s.PeriodBits != 0:
		return fmt.Errorf("it holds period data that %s does not use at height %d", n.name, s.Height)
	}
	_, err := n.NextBits(s, s.Time())
	return err
}
