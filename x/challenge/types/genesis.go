package types

import (
	"errors"
	"fmt"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// DefaultGenesis returns the state with no dispute.
func DefaultGenesis() *GenesisState { return &GenesisState{} }

// Validate checks each dispute and move, and their order.
func (g *GenesisState) Validate() error {
	var count uint64
	err := modkit.CheckEach("disputes", g.Disputes, func(dispute Dispute) error {
		count++
		if dispute.Id != count {
			return fmt.Errorf("its id is %d, not %d", dispute.Id, count)
		}
		return dispute.Validate()
	})
	var last Move
	return errors.Join(err, modkit.CheckEach("moves", g.Moves, func(move Move) error {
		switch {
		case move.DisputeId == 0 || move.DisputeId > uint64(len(g.Disputes)):
			return ErrDisputeNotFound.Wrapf("dispute %d", move.DisputeId)
		case move.DisputeId < last.DisputeId || move.DisputeId == last.DisputeId && move.Number <= last.Number:
			return errors.New("it is out of order")
		case move.Kind < MoveChallenge || move.Kind > MoveTimeOut || move.Side != Defender && move.Side != Challenger:
			return errors.New("its kind or side is unknown")
		}
		last = move
		return nil
	}))
}
