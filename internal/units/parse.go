package units

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"cosmossdk.io/math"
	sdk "github.com/cosmos/cosmos-sdk/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
)

const (
	// maxDigits of base units is beyond any supply, and leaves room for sums and products within 256 bits.
	maxDigits = 54
	// maxLength bounds the text of one amount, and maxCoins a list of them.
	maxLength, maxCoins = 256, 1000
)

var syntax = regexp.MustCompile(`^(\d+|\d*\.\d+)\s*([a-zA-Z]\S*)$`)

// Split returns the number and the unit of an amount, or false if the text is not of that form.
func Split(text string) (number, unit string, isAmount bool) {
	if len(text) > maxLength {
		return "", "", false
	}
	parts := syntax.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return "", "", false
	}
	return parts[1], parts[2], true
}

// ParseCoin reads an amount in any unit of a coin, and returns it in base units. It refuses a fraction of one.
func ParseCoin(text string, find Finder) (sdk.Coin, error) {
	denom, amount, err := parse(text, find, 0)
	if err != nil {
		return sdk.Coin{}, err
	}
	return sdk.Coin{Denom: denom, Amount: math.NewIntFromBigIntMut(amount)}, nil
}

// ParsePrice reads the price of one unit of gas, which may be a fraction of a base unit.
func ParsePrice(text string, find Finder) (sdk.DecCoin, error) {
	denom, amount, err := parse(text, find, math.LegacyPrecision)
	if err != nil {
		return sdk.DecCoin{}, err
	}
	price := math.LegacyNewDecFromBigIntWithPrec(amount, math.LegacyPrecision)
	if !price.TruncateInt().IsInt64() {
		return sdk.DecCoin{}, fmt.Errorf("%.70q is too high a price", text) // a fee could overflow
	}
	return sdk.DecCoin{Denom: denom, Amount: price}, nil
}

// FormatPrice shows a price in base units, with no trailing zeros: "0.025ustake".
func FormatPrice(price sdk.DecCoin) string {
	return strings.TrimSuffix(strings.TrimRight(price.Amount.String(), "0"), ".") + price.Denom
}

// ParseCoins is [ParseCoin] for a list with commas between, which may be empty. It keeps amounts of zero.
func ParseCoins(text string, find Finder) ([]sdk.Coin, error) {
	return parseList(text, find, ParseCoin, func(coin sdk.Coin) string { return coin.Denom })
}

// ParsePrices is [ParsePrice] for such a list.
func ParsePrices(text string, find Finder) ([]sdk.DecCoin, error) {
	return parseList(text, find, ParsePrice, func(price sdk.DecCoin) string { return price.Denom })
}

func parseList[C any](text string, find Finder, parseOne func(string, Finder) (C, error), denomOf func(C) string) (list []C, err error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	if strings.Count(text, ",") >= maxCoins {
		return nil, fmt.Errorf("the list has more than %d coins", maxCoins)
	}
	for item := range strings.SplitSeq(text, ",") {
		coin, err := parseOne(item, find)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(list, func(earlier C) bool { return denomOf(earlier) == denomOf(coin) }) {
			return nil, fmt.Errorf("%.70q names %s twice", text, denomOf(coin))
		}
		list = append(list, coin)
	}
	return list, nil
}

// parse returns an amount's base denom, and its base units times 10^precision.
func parse(text string, find Finder, precision int) (denom string, amount *big.Int, err error) {
	number, unit, isAmount := Split(text)
	if !isAmount {
		return "", nil, fmt.Errorf("%.70q is not an amount with its unit, such as 100stake", text)
	}
	metadata, err := find(unit)
	if err != nil {
		return "", nil, err
	}
	exponent, known := Exponent(metadata, unit)
	if !known {
		return "", nil, fmt.Errorf("%.70q is in the wrong coin: write it like 100%s", text, WholeUnit(metadata))
	}
	decimals := int(exponent) + precision
	whole, fraction, _ := strings.Cut(number, ".")
	fraction = strings.TrimRight(fraction, "0")
	switch {
	case len(fraction) > decimals && decimals == 0:
		return "", nil, fractionError(number, unit, metadata)
	case len(fraction) > decimals:
		return "", nil, fmt.Errorf("%.70q has more than %d decimals", text, decimals)
	case len(strings.TrimLeft(whole, "0"))+int(exponent) > maxDigits:
		return "", nil, fmt.Errorf("%.70q is too large", text)
	}
	amount, _ = new(big.Int).SetString("0"+whole+fraction+strings.Repeat("0", decimals-len(fraction)), 10) // only digits are left
	return metadata.Base, amount, nil
}

func fractionError(number, unit string, metadata banktypes.Metadata) error {
	if whole := WholeUnit(metadata); whole != metadata.Base {
		return fmt.Errorf("%.70s%s is a fraction of a base unit: for whole coins, write %.70[1]s%[3]s", number, unit, whole)
	}
	return fmt.Errorf("%.70s%s is a fraction of a base unit, and no larger unit of that coin is known: write a whole number", number, unit)
}

// WholeUnit returns the name of the unit that wallets show, or the base denom if the coin has no larger unit.
func WholeUnit(metadata banktypes.Metadata) string {
	if exponent, _ := Exponent(metadata, metadata.Display); exponent > 0 {
		return metadata.Display
	}
	return metadata.Base
}

// PricesInBaseUnits rewrites a list of gas prices in the one form that the SDK reads.
func PricesInBaseUnits(text string) (string, error) {
	prices, err := ParsePrices(text, Offline)
	var written []string
	for _, price := range prices {
		written = append(written, FormatPrice(price))
	}
	return strings.Join(written, ","), err
}
