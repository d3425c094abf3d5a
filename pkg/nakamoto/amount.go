package nakamoto

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

const (
	// Decimals is the number of decimal places of a coin, on every network.
	Decimals = 8

	unitsPerCoin = 100_000_000
	// maxAmountLength is far beyond any supply, and keeps results within 256 bits.
	maxAmountLength = 64
)

var (
	decimalNumber  = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)$`)
	exponentNumber = regexp.MustCompile(`^[\d.]+[eE][+-]?\d+$`)
)

// ParseAmount converts coins, such as "12.5", to base units, exactly. It takes
// digits and one decimal point only. Errors wrap [ErrAmount].
func ParseAmount(text string) (*big.Int, error) {
	whole, fraction, _ := strings.Cut(text, ".")
	var problem string
	switch {
	case len(text) > maxAmountLength:
		problem = fmt.Sprintf("it is longer than %d characters", maxAmountLength)
	case strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+"):
		problem = "it must not have a sign"
	case strings.Contains(text, ","):
		problem = "it must not have a comma: use a point for decimals, and nothing between thousands"
	case exponentNumber.MatchString(text):
		problem = "it must not have an exponent: write out the digits"
	case !decimalNumber.MatchString(text):
		problem = "it must be a plain number, such as 12.5"
	case len(fraction) > Decimals:
		problem = fmt.Sprintf("it has more than %d decimals", Decimals)
	default:
		// The cases above leave only digits, which always parse.
		units, _ := new(big.Int).SetString(whole+fraction+strings.Repeat("0", Decimals-len(fraction)), 10)
		return units, nil
	}
	return nil, fmt.Errorf("%w %.*q: %s", ErrAmount, maxAmountLength, text, problem)
}

// FormatAmount converts base units to coins, with no trailing zeros.
func FormatAmount(units *big.Int) string {
	coins := new(big.Rat).SetFrac(units, big.NewInt(unitsPerCoin)).FloatString(Decimals)
	return strings.TrimSuffix(strings.TrimRight(coins, "0"), ".")
}
