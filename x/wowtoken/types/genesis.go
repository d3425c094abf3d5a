package types

import (
	"fmt"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
)

// DefaultGenesis returns the state with no token.
func DefaultGenesis() *GenesisState { return &GenesisState{} }

// Validate checks that each token is listed once and agrees with its denom, and each offer. The audit
// of x/bridge checks the escrow when the state is imported.
func (g *GenesisState) Validate() error {
	listed := map[string]bool{}
	for _, token := range g.Tokens {
		named, err := ParseDenom(token.Denom)
		switch {
		case err != nil:
			return err
		case named != token:
			return fmt.Errorf("token %s has another peg or y than its denom", token.Denom)
		case listed[token.Denom]:
			return fmt.Errorf("token %s is listed twice", token.Denom)
		}
		listed[token.Denom] = true
	}
	var count uint64
	return modkit.CheckEach("offers", g.Offers, func(offer Offer) error {
		count++
		if offer.Id != count {
			return fmt.Errorf("its id is %d, not %d", offer.Id, count)
		}
		return offer.Validate()
	})
}
