package display_test

import (
	"strings"
	"testing"

	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

func metadata(base, small, shown string, decimals uint32) banktypes.Metadata {
	return banktypes.Metadata{Base: base, Display: shown, DenomUnits: []*banktypes.DenomUnit{{Denom: small}, {Denom: shown, Exponent: decimals}}}
}

var stake = metadata("ustake", "ustake", "stake", 6)

func TestCurrencyReadsEachUnitExactlyAndShowsWhatItReads(t *testing.T) {
	currency := display.NewCurrency(stake)
	for text, want := range map[string][2]string{
		"100stake":        {"100000000ustake", "100stake"},
		"100000000ustake": {"100000000ustake", "100stake"},
		"0.000001stake":   {"1ustake", "0.000001stake"},
		"010.50 stake":    {"10500000ustake", "10.5stake"},
		"0stake":          {"0ustake", "0stake"},
	} {
		coin, err := currency.Parse(text)
		require.NoError(t, err, text)
		require.Equal(t, want, [2]string{coin.String(), currency.Format(coin.Amount)})
	}
	for text, want := range map[string]string{
		"100":                             "with its unit, such as 100stake",
		"-1stake":                         "with its unit",
		"1,000stake":                      "with its unit",
		strings.Repeat("9", 80) + "stake": "too large",
		"1e6ustake":                       "wrong coin",
		"5uatom":                          "wrong coin",
		"0.0000001stake":                  "more than 6 decimals",
		"1.5ustake":                       "write 1.5stake",
	} {
		_, err := currency.Parse(text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestAVoucherCannotPassForAnotherCoin(t *testing.T) {
	all := []banktypes.Metadata{metadata("ibc/AB", "ustake", "stake", 6), stake, metadata("wow/1/5", "wow/1/5", "WOW/1/5", 8)}
	for unit, want := range map[string]string{"ustake": "ustake", "ibc/AB": "ibc/AB", "WOW/1/5": "wow/1/5", "unlisted": "unlisted"} {
		currency, err := display.FindCurrency(all, unit)
		require.NoError(t, err, unit)
		require.Equal(t, want, currency.Denom())
	}
	_, err := display.FindCurrency(all, "stake")
	require.ErrorContains(t, err, "both ibc/AB and ustake")
}

func FuzzParseCoin(f *testing.F) {
	for _, seed := range []string{"100stake", "010.50 stake", "1ustake", "1e6ustake", strings.Repeat("9", 45) + "stake"} {
		f.Add(seed, uint8(6))
		f.Add(seed, uint8(30))
	}
	f.Fuzz(func(t *testing.T, text string, decimals uint8) {
		currency := display.NewCurrency(metadata("ustake", "ustake", "stake", uint32(decimals)))
		coin, err := currency.Parse(text)
		if err != nil {
			return
		}
		require.NoError(t, coin.Validate())
		// Base units with more digits than anyone may type are shown, and not read back.
		if again, err := currency.Parse(currency.Format(coin.Amount)); err == nil || len(coin.Amount.String()) <= 54 {
			require.NoError(t, err)
			require.Equal(t, coin.String(), again.String())
		}
	})
}
