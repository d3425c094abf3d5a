package types

import (
	"fmt"
	"strconv"
	"strings"

	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/wowbridge/wowbridge/internal/chain/modkit"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// DenomPrefix starts the denom of every WOW[y].
const DenomPrefix = modkit.TokenDenomPrefix

// IsToken reports whether a denom is among those kept for WOW[y]. [ParseDenom] checks its spelling.
func IsToken(denom string) bool { return strings.HasPrefix(denom, DenomPrefix) }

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

// Metadata describes the token to wallets. Its base unit is the same as that of the source coin.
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
