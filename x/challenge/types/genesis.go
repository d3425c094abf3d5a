package types

import (
	"fmt"

	"github.com/wowbridge/wowbridge/internal/modkit"
)

// DefaultGenesis returns the state with no dispute.
func DefaultGenesis() *GenesisState { return &GenesisState{} }

// Validate checks each dispute and their order.
func (g *GenesisState) Validate() error {
	var count uint64
	return modkit.CheckEach("disputes", g.Disputes, func(dispute Dispute) error {
		if count++; dispute.Id != count {
			return fmt.Errorf("its id is %d, not %d", dispute.Id, count)
		}
		return dispute.Validate()
	})
}
