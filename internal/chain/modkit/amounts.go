package modkit

import (
	"fmt"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// maxCoinBits keeps sums and products of amounts far inside math.Int, which panics at 256 bits.
const maxCoinBits = 160

// WholeBps is 100% in basis points.
const WholeBps = 10_000

// OrZero reads an amount that a client left out as zero.
func OrZero(amount math.Int) math.Int {
	if amount.IsNil() {
		return math.ZeroInt()
	}
	return amount
}

// CheckAmount checks that an amount is given, is not negative and is safe to compute with.
func CheckAmount(field string, amount math.Int) error {
	switch {
	case amount.IsNil():
		return fmt.Errorf("%s is missing", field)
	case amount.IsNegative():
		return fmt.Errorf("%s is negative", field)
	case amount.BigInt().BitLen() > maxCoinBits:
		return fmt.Errorf("%s is 2^%d or more", field, maxCoinBits)
	}
	return nil
}

// CheckCoin checks a coin's denom, and its amount as CheckAmount does.
func CheckCoin(field string, coin sdk.Coin) error {
	if sdk.ValidateDenom(coin.Denom) != nil {
		return fmt.Errorf("%s: %.140q is not a valid denom", field, coin.Denom)
	}
	return CheckAmount(field, coin.Amount)
}

// CheckFee is like CheckCoin, but also requires the staking denom, which is all that the fee collector takes.
func CheckFee(field string, fee sdk.Coin) error {
	if err := CheckCoin(field, fee); err != nil || fee.Denom == sdk.DefaultBondDenom {
		return err
	}
	return fmt.Errorf("%s: fees are paid in %s, not in %s", field, sdk.DefaultBondDenom, fee.Denom)
}
