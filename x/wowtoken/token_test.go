package wowtoken_test

import (
	"math/big"
	"strings"
	"testing"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/x/wowtoken/types"
)

var (
	goodRates = map[string]string{
		"1000": "1000", "1/2": "1/2", "0.5": "1/2", "2/4": "1/2", "10/5": "2", "007": "7", "010/08": "5/4", "1.250": "5/4",
		"1000000000000000000": "1000000000000000000", "0.000000000000000001": "1/1000000000000000000",
	}
	badRates = []string{
		"", "0", "0.0", "0/1", "1/0", "-1", "+1", "1e3", "0x10", "1_2", "1/2/3", "1.5/2", ".5", "5.", " 1", "1\n", "١",
		"1000000000000000001", "0.0000000000000000001", strings.Repeat("1", 100_000),
	}
	badDenoms = []string{
		"", "ustake", "wow/", "wow/1", "wow/1/", "wow//1", "1/1000", "WOW/1/1000", "wow/01/1000", "wow/+1/1000", "wow/1/01000",
		"wow/1/2_4", "wow/1/2_1", "wow/1/1/2", "wow/1/0.5", "wow/1/1_2_3", "wow/1/0", "wow/18446744073709551616/1", "wow/wow/1/1",
	}
)

func TestARateIsAPositiveFractionInLowestTerms(t *testing.T) {
	t.Parallel()
	for text, want := range goodRates {
		y, err := types.ParseRate(text)
		require.NoError(t, err)
		require.Equal(t, want, y.String())
	}
	for _, text := range badRates {
		_, err := types.ParseRate(text)
		require.ErrorIs(t, err, types.ErrInvalidRate, "%.50q", text)
		require.Less(t, len(err.Error()), 200)
	}
}

func TestATokenHasOneDenom(t *testing.T) {
	t.Parallel()
	token, err := types.ParseDenom("wow/7/1_2")
	require.NoError(t, err)
	require.Equal(t, types.Token{Denom: "wow/7/1_2", PegId: 7, Y: "1/2"}, token)
	for _, denom := range badDenoms {
		_, err := types.ParseDenom(denom)
		require.ErrorIs(t, err, types.ErrInvalidDenom, denom)
	}
}

func FuzzParseRate(f *testing.F) {
	for text := range goodRates {
		f.Add(text)
	}
	for _, text := range badRates {
		f.Add(text)
	}
	f.Add("999999999999999999/1000000000000000000")
	f.Fuzz(func(t *testing.T, text string) {
		y, err := types.ParseRate(text)
		if err != nil {
			require.ErrorIs(t, err, types.ErrInvalidRate)
			return
		}
		// big.Rat would read a fraction's leading zero as octal.
		above, below, _ := strings.Cut(text+"/1", "/")
		want, _ := new(big.Rat).SetString(above)
		divisor, _ := new(big.Rat).SetString(strings.TrimSuffix(below, "/1"))
		require.Equal(t, want.Quo(want, divisor).RatString(), y.String())

		token := types.NewToken(1<<64-1, y)
		require.NoError(t, token.Metadata("DOGE", "ustake").Validate())
		parsed, err := types.ParseDenom(token.Denom)
		require.NoError(t, err)
		require.Equal(t, token, parsed)
	})
}

func FuzzParseDenom(f *testing.F) {
	for _, denom := range append([]string{"wow/1/1000", "wow/2/1_2"}, badDenoms...) {
		f.Add(denom)
	}
	f.Fuzz(func(t *testing.T, denom string) {
		token, err := types.ParseDenom(denom)
		if err != nil {
			require.ErrorIs(t, err, types.ErrInvalidDenom)
			return
		}
		require.Equal(t, denom, token.Denom)
		require.NoError(t, sdk.ValidateDenom(denom))
	})
}

func TestAGenesisThatContradictsItselfIsRefused(t *testing.T) {
	t.Parallel()
	good := types.Token{Denom: "wow/1/1_2", PegId: 1, Y: "1/2"}
	require.NoError(t, (&types.GenesisState{Tokens: []types.Token{good}}).Validate())
	for phrase, bad := range map[string]types.Token{
		"listed twice":       good,
		"another peg or y":   {Denom: "wow/1/3", PegId: 2, Y: "3"},
		"not a WOW[y] denom": {Denom: "ustake"},
	} {
		require.ErrorContains(t, (&types.GenesisState{Tokens: []types.Token{good, bad}}).Validate(), phrase)
	}
}
