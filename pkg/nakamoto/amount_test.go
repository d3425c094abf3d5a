package nakamoto

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAmountsConvertExactly(t *testing.T) {
	for _, c := range []struct{ typed, units, formatted string }{
		{"0", "0", "0"},
		{"100", "10000000000", "100"},
		{"0.00000001", "1", "0.00000001"},
		{"012.50", "1250000000", "12.5"},
		{".5", "50000000", "0.5"},
		{"5.", "500000000", "5"},
		{"9999999999.99999999", "999999999999999999", "9999999999.99999999"},       // beyond a float64
		{"200000000000.00000001", "20000000000000000001", "200000000000.00000001"}, // beyond a uint64
	} {
		units, err := ParseAmount(c.typed)
		require.NoError(t, err, c.typed)
		require.Equal(t, c.units, units.String(), c.typed)
		require.Equal(t, c.formatted, FormatAmount(units), c.typed)
	}
	require.Equal(t, "-0.0000001", FormatAmount(big.NewInt(-10)))
}

func TestRefusedAmountsNameTheCause(t *testing.T) {
	for cause, texts := range map[string][]string{
		"more than 8 decimals": {"0.000000001", "1.000000000"},
		"sign":                 {"-1", "+1", "-0"},
		"exponent":             {"1e8", "1.5E-3"},
		"comma":                {"1,5", "1,000.5"},
		"plain number":         {"", ".", "1.2.3", " 1", "1\n", "1 000", "1_000", "0x10", "1/2", "5DOGE", "NaN", "١"},
		"longer than 64":       {strings.Repeat("9", 65)},
	} {
		for _, text := range texts {
			_, err := ParseAmount(text)
			require.ErrorIs(t, err, ErrAmount, "%q", text)
			require.ErrorContains(t, err, cause, "%q", text)
		}
	}
}

func FuzzParseAmount(f *testing.F) {
	f.Add("12.5")
	f.Add(strings.Repeat("9", maxAmountLength))
	f.Fuzz(func(t *testing.T, text string) {
		units, err := ParseAmount(text)
		if err != nil {
			require.ErrorIs(t, err, ErrAmount)
			return
		}
		require.LessOrEqual(t, units.BitLen(), 256)
		for _, spelling := range []string{text, FormatAmount(units)} {
			coins, ok := new(big.Rat).SetString(spelling)
			require.True(t, ok)
			require.Zero(t, coins.Cmp(new(big.Rat).SetFrac(units, big.NewInt(unitsPerCoin))))
		}
	})
}
