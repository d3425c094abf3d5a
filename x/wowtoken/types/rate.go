package types

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// maxTerm bounds the numerator and the denominator of a rate.
const maxTerm = 1_000_000_000_000_000_000

// rateSyntax leaves out the signs, exponents and base prefixes that big.Rat would also take.
var rateSyntax = regexp.MustCompile(`^([0-9]{1,40})(?:([./])([0-9]{1,40}))?$`)

// Rate is the paper's y: source coins per whole collateral coin, a positive fraction in lowest
// terms. Equal rates compare equal. The zero value is not usable.
type Rate struct{ numerator, denominator uint64 }

// ParseRate reads a rate such as "1000", "1/2" or "0.5".
func ParseRate(text string) (Rate, error) {
	parts := rateSyntax.FindStringSubmatch(text)
	if parts == nil {
		return Rate{}, ErrInvalidRate.Wrapf("%.50q is not a number like 1000, 1/2 or 0.5", text)
	}
	above, below := parts[1], "1"
	switch parts[2] {
	case "/":
		below = parts[3]
	case ".":
		above, below = above+parts[3], "1"+strings.Repeat("0", len(parts[3]))
	}
	numerator, _ := new(big.Int).SetString(above, 10)
	denominator, _ := new(big.Int).SetString(below, 10)
	if numerator.Sign() == 0 || denominator.Sign() == 0 {
		return Rate{}, ErrInvalidRate.Wrapf("%s is not a positive fraction", text)
	}
	lowest := new(big.Rat).SetFrac(numerator, denominator)
	if limit := big.NewInt(maxTerm); lowest.Num().Cmp(limit) > 0 || lowest.Denom().Cmp(limit) > 0 {
		return Rate{}, ErrInvalidRate.Wrapf("%s has a numerator or denominator above 10^18", text)
	}
	return Rate{lowest.Num().Uint64(), lowest.Denom().Uint64()}, nil
}

// Fraction returns the numerator and the denominator.
func (r Rate) Fraction() (numerator, denominator uint64) { return r.numerator, r.denominator }

// String returns "1000" or "1/2".
func (r Rate) String() string {
	text := strconv.FormatUint(r.numerator, 10)
	if r.denominator != 1 {
		text += "/" + strconv.FormatUint(r.denominator, 10)
	}
	return text
}
