package types

import (
	"math/big"

	"cosmossdk.io/math"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	wowtypes "github.com/wowbridge/wowbridge/x/wowtoken/types"
)

// Price converts between source coins and collateral at one y, both in base units. Each method
// rounds so that backing never falls short. Amounts must be from 0 to 2^160, and those of the source
// coin below 2^128.
type Price struct{ source, collateral *big.Int }

// NewPrice returns the price at y of a collateral coin with that many decimals, at most 18.
func NewPrice(y wowtypes.Rate, collateralDecimals uint32) Price {
	scale := func(term uint64, decimals uint32) *big.Int {
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
		return unit.Mul(unit, new(big.Int).SetUint64(term))
	}
	numerator, denominator := y.Fraction()
	return Price{source: scale(numerator, nakamoto.Decimals), collateral: scale(denominator, collateralDecimals)}
}

// Price returns the price at which a bridge of this peg mints and pays out.
func (p Peg) Price(bridge Bridge) (Price, error) {
	y, err := wowtypes.ParseRate(bridge.Y)
	return NewPrice(y, p.CollateralDecimals), err
}

// Capacity returns the most that the collateral can back: the paper's x times y.
func (p Price) Capacity(collateral math.Int) math.Int {
	return scaleDown(collateral, p.source, p.collateral)
}

// Backing returns the least collateral that backs the amount.
func (p Price) Backing(amount math.Int) math.Int { return scaleUp(amount, p.collateral, p.source) }

// Worth returns the collateral that is paid in place of the amount.
func (p Price) Worth(amount math.Int) math.Int { return scaleDown(amount, p.collateral, p.source) }

// Share returns total * part / whole, rounded down.
func Share(total, part, whole math.Int) math.Int {
	return scaleDown(total, part.BigInt(), whole.BigInt())
}

// ShareUp is Share, rounded up.
func ShareUp(total, part, whole math.Int) math.Int {
	return scaleUp(total, part.BigInt(), whole.BigInt())
}

func scaleDown(amount math.Int, by, over *big.Int) math.Int {
	product := new(big.Int).Mul(amount.BigInt(), by)
	return math.NewIntFromBigIntMut(product.Quo(product, over))
}

func scaleUp(amount math.Int, by, over *big.Int) math.Int {
	product := new(big.Int).Mul(amount.BigInt(), by)
	product.Add(product, over).Sub(product, big.NewInt(1))
	return math.NewIntFromBigIntMut(product.Quo(product, over))
}
