package types

import (
	"fmt"
	"strconv"
	"strings"

	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// DenomPrefix starts the denom of every WOW[y].
const DenomPrefix = modkit.TokenDenomPrefix

// NewToken returns the WOW[y] of a peg.
func NewToken(pegID uint64, y Rate) Token {
	denom := fmt.Sprintf("%s%d/%s", DenomPrefix, pegID, strings.Replace(y.String(), "/", "_", 1))
	return Token{Denom: denom, PegId: pegID, Y: y.String()}
}

// ParseDenom returns the token that a denom names. Each token has one spelling.
func ParseDenom(denom string) (Token, error) {
	peg, rate, _ := strings.Cut(strings.TrimPrefix(denom, DenomPrefix), "/")
	pegID, pegErr := strconv.ParseUint(peg, 10, 64)
	y, rateErr := ParseRate(strings.Replace(rate, "_", "/", 1))
	if pegErr != nil || rateErr != nil {
		return Token{}, ErrInvalidDenom.Wrapf("%.140q is not like wow/1/1000 or wow/1/1_2", denom)
	}
	token := NewToken(pegID, y)
	if token.Denom != denom {
		return Token{}, ErrInvalidDenom.Wrapf("write %.140q as %s", denom, token.Denom)
	}
	return token, nil
}

// Symbol returns the token's name in the paper, such as "WOW[1000]".
func (t Token) Symbol() string { return "WOW[" + t.Y + "]" }

// Metadata describes the token to wallets. Its base unit matches the source coin's.
func (t Token) Metadata(sourceCoin, collateralDenom string) banktypes.Metadata {
	display := strings.ToUpper(t.Denom)
	return banktypes.Metadata{
		Name:        fmt.Sprintf("%s (%s, peg %d)", t.Symbol(), sourceCoin, t.PegId),
		Symbol:      t.Symbol(),
		Description: fmt.Sprintf("Redeems for one %s, or else for collateral (%s) at %s %[1]s to the whole coin.", sourceCoin, collateralDenom, t.Y),
		Base:        t.Denom,
		Display:     display,
		DenomUnits:  []*banktypes.DenomUnit{{Denom: t.Denom}, {Denom: display, Exponent: nakamoto.Decimals}},
	}
}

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
		if count++; offer.Id != count {
			return fmt.Errorf("its id is %d, not %d", offer.Id, count)
		}
		return offer.Validate()
	})
}
