package networks_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/networks"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestTheNameOfAnUnsupportedNetworkIsRecognised(t *testing.T) {
	for typed, name := range map[string]string{"testnet4": "testnet4", "bitcoin-testnet4": "testnet4", "Signet": "signet", "bitcoin-signet": "signet"} {
		_, err := networks.ByName(typed)
		require.ErrorContains(t, err, "is Bitcoin's "+name+". That network is not supported")
	}
	_, err := networks.ByName("litecoin")
	require.ErrorContains(t, err, `unknown network "litecoin"`)
	network, err := networks.ByName("bitcoin-testnet")
	require.NoError(t, err)
	require.Same(t, nakamoto.BitcoinTestnet, network)
}
