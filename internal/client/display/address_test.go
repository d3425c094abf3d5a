package display_test

import (
	"strings"
	"testing"

	"cosmossdk.io/math"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/display"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

func TestAnAddressIsTakenFromAPaymentURI(t *testing.T) {
	const doge, segwit = "DH5yaieqoZN36fDVciNyRueRGvGLR3mr7L", "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4"
	hundred := math.NewInt(100_0000_0000)
	for _, text := range []string{
		doge, "dogecoin:" + doge, "DOGECOIN:" + doge, "dogecoin://" + doge, "dogecoin:" + doge + "?",
		"dogecoin:" + doge + "?label=a%20shop&amount=100.00&message=50%;off", "dogecoin:" + doge + "?amount=0",
	} {
		address, err := display.ParsePayee(nakamoto.Dogecoin, "address", text, hundred)
		require.NoError(t, err, text)
		require.Equal(t, doge, address)
		require.Equal(t, doge, display.BareAddress(text))
	}
	address, err := display.ParsePayee(nakamoto.Bitcoin, "address", strings.ToUpper("bitcoin:"+segwit+"?amount=100"), hundred)
	require.NoError(t, err)
	require.Equal(t, segwit, address)

	for text, want := range map[string]string{
		"dogecoin:" + doge + "?amount=99":           "asks for 99 DOGE, and the amount is 100 DOGE",
		"dogecoin:" + doge + "?AMOUNT=99":           "asks for 99 DOGE",
		"dogecoin:" + doge + "?amount=1e2":          "exponent",
		"dogecoin:" + doge + "?amount=1&amount=100": "twice",
		"dogecoin:" + doge + "?req-expires=1":       `requires "req-expires"`,
		"dogecoin:" + doge + "?%52eq-expires=1":     `requires "req-expires"`,
		"bitcoin:" + doge:                           "takes a dogecoin: URI",
		"dogecoin:" + segwit:                        "it is for the network bitcoin",
		"dogecoin:?amount=100":                      "holds no address",
	} {
		_, err := display.ParsePayee(nakamoto.Dogecoin, "address", text, hundred)
		require.ErrorIs(t, err, types.ErrInvalidAddress, text)
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), doge)
	}

	asking := "dogecoin:" + doge + "?amount=5"
	_, err = display.ParseLaterPayee(nakamoto.Dogecoin, "refund address", asking)
	require.ErrorContains(t, err, "not known yet")
	address, err = display.ParseAddress(nakamoto.Dogecoin, "head", asking)
	require.NoError(t, err)
	require.Equal(t, doge, address)
}
