package units_test

import (
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/units"
)

func TestCoinsAreReadExactlyInAnyUnit(t *testing.T) {
	for text, want := range map[string]string{
		"1.5stake":                "1500000ustake",
		"250WOW/1/100":            "25000000000wow/1/100",
		"496.5WOW/1/1_2":          "49650000000wow/1/1_2",
		"250wow/1/100":            "250wow/1/100",
		"010ustake":               "10ustake",
		"5.000ustake":             "5ustake",
		"\t.5 stake, 7ibc/27AB\n": "500000ustake,7ibc/27AB",
		"0stake":                  "0ustake",
		"":                        "",
	} {
		coins, err := units.ParseCoins(text, units.Offline)
		require.NoError(t, err, text)
		require.Equal(t, want, sdk.Coins(coins).String())
	}
	for text, want := range map[string]string{
		"496.5wow/1/100":                  "fraction of a base unit: for whole coins, write 496.5WOW/1/100",
		"0.5ustake":                       "write 0.5stake",
		"1.5ibc/27AB":                     "no larger unit of that coin is known",
		"0.0000001stake":                  "more than 6 decimals",
		"1.000000001WOW/1/100":            "more than 8 decimals",
		"5STAKE":                          "write stake for whole coins, or ustake for base units",
		"5Wow/1/100":                      "write WOW/1/100 for whole coins",
		"5WOW[100]":                       "like WOW/1/100",
		"5WOW/1/0.5":                      "like WOW/1/100",
		"1e6ustake":                       "plain decimal",
		"0x10ustake":                      "plain decimal",
		"1_000ustake":                     "not an amount",
		"1,000stake":                      "not an amount",
		"+1stake":                         "not an amount",
		"-1stake":                         "not an amount",
		"5":                               "not an amount",
		"5a":                              "not a valid denom",
		"1stake,5ustake":                  "names ustake twice",
		strings.Repeat("9", 49) + "stake": "too large",
	} {
		_, err := units.ParseCoins(text, units.Offline)
		require.ErrorContains(t, err, want, text)
	}
}

func TestAPriceMayBeAFractionOfABaseUnit(t *testing.T) {
	for text, want := range map[string]string{
		"0.025ustake": "0.025ustake", "0.000000025stake": "0.025ustake", "0.00002stake": "20ustake", "0stake": "0ustake",
	} {
		price, err := units.ParsePrice(text, units.Offline)
		require.NoError(t, err, text)
		require.Equal(t, want, units.FormatPrice(price))
	}
	for text, want := range map[string]string{
		"0.0000000000000000001ustake":             "more than 18 decimals",
		"10000000000000stake":                     "too high",
		strings.Repeat("9", 54) + "ustake":        "too high",
		strings.Repeat("9", 3_000_000) + "ustake": "not an amount",
	} {
		_, err := units.ParsePrice(text, units.Offline)
		require.ErrorContains(t, err, want)
	}
}
