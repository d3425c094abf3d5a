package display

import (
	"context"
	"fmt"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/units"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Unit is what a user counts one side of an offer in: whole tokens of a WOW[y], or a named unit of any other coin.
type Unit struct {
	// Name is the denom of a WOW[y], or a unit such as "stake" or "ustake".
	Name     string
	currency Currency
}

// UnitNamed returns the unit that a user has typed. A WOW[y] need not have been minted.
func UnitNamed(ctx context.Context, chain host.Queries, name string) (Unit, error) {
	// Wallets show a WOW[y]'s denom in upper case.
	if denom := strings.ToLower(name); wowtypes.IsToken(denom) {
		return UnitOf(ctx, chain, denom)
	}
	if err := wowtypes.CheckOfferDenom(name); err != nil {
		return Unit{}, err
	}
	currency, err := CurrencyOfUnit(ctx, chain, name)
	return Unit{name, currency}, err
}

// UnitOf returns the unit in which a base denom is shown.
func UnitOf(ctx context.Context, chain host.Queries, denom string) (Unit, error) {
	if wowtypes.IsToken(denom) {
		return Unit{Name: denom}, wowtypes.CheckOfferDenom(denom)
	}
	currency, err := LoadCurrency(ctx, chain, denom)
	return Unit{currency.Unit(), currency}, err
}

func (u Unit) isToken() bool { return wowtypes.IsToken(u.Name) }

// Denom returns the base denom.
func (u Unit) Denom() string {
	if u.isToken() {
		return u.Name
	}
	return u.currency.Denom()
}

// WholeToken returns the number of base units in one WOW[y].
func WholeToken() math.Int { return math.NewIntWithDecimal(1, nakamoto.Decimals) }

// One returns the number of base units in the unit.
func (u Unit) One() math.Int {
	if u.isToken() {
		return WholeToken()
	}
	exponent, _ := units.Exponent(u.currency.metadata, u.Name)
	return math.NewIntWithDecimal(1, int(exponent))
}

// Parse reads a number of the unit, such as "12.5", or an amount of the same coin with a unit of its own.
func (u Unit) Parse(text string) (sdk.Coin, error) {
	if u.isToken() {
		amount, err := ParseTokens(u.Name, text)
		return sdk.Coin{Denom: u.Name, Amount: amount}, err
	}
	if _, _, hasUnit := units.Split(text); hasUnit {
		return u.currency.Parse(text)
	}
	withUnit := text + " " + u.Name
	if _, _, isAmount := units.Split(withUnit); !isAmount {
		return sdk.Coin{}, fmt.Errorf("%.70q is not a number of %s, such as 100", text, u.Name)
	}
	return u.currency.Parse(withUnit)
}

// Format shows base units of the coin, such as "12.5 wow/1/1000" or "1.5stake".
func (u Unit) Format(amount math.Int) string {
	if u.isToken() {
		return nakamoto.FormatAmount(amount.BigInt()) + " " + u.Name
	}
	return u.currency.Format(amount)
}
