package nakamoto

import (
	"testing"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/stretchr/testify/require"
)

func TestEachNetworkStartsAtItsGenesis(t *testing.T) {
	for name, hash := range map[string]string{
		"dogecoin":         "1a91e3dace36e2be3bf030a65679fe821aa1d6ef92e7c9902eb318182c355691",
		"dogecoin-testnet": "bb0a78264637406b6360aad926284d544d7049f45189db5664f3c4d07350559e",
		"dogecoin-regtest": "3d2160a3b5dc4a9d62e7e66a295f70313ac808440ef7400d6c0772171ce973a5",
		"bitcoin":          "000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f",
		"bitcoin-testnet":  "000000000933ea01ad0ee984209779baaec3ced90fa3f408719526f8d77f4943",
		"bitcoin-regtest":  "0f9188f13cb7b2c71f2a335e3a4fc328bf5beb436012afca590b1a11466e2206",
	} {
		n, err := NetworkByName(name)
		require.NoError(t, err)
		require.Equal(t, name, n.Name())
		require.Equal(t, hash, n.Genesis().Hash.String())
		require.NoError(t, n.ValidateCheckpoint(n.Genesis()))
		require.Equal(t, n.limitBits, blockchain.BigToCompact(n.limit))

		_, err = NetworkByName("litecoin")
		require.ErrorContains(t, err, name)
	}
}

func TestCallersCannotAlterANetwork(t *testing.T) {
	Dogecoin.GenesisHeader().Nonce++
	Dogecoin.ChainParams().PubKeyHashAddrID++
	require.EqualValues(t, 99943, Dogecoin.GenesisHeader().Nonce)
	require.EqualValues(t, 30, Dogecoin.ChainParams().PubKeyHashAddrID)
}

func TestCoinbaseMaturityGrowsWithDigiShield(t *testing.T) {
	for n, want := range map[*Network][2]uint32{
		Dogecoin: {30, 240}, DogecoinTestnet: {30, 240}, DogecoinRegtest: {60, 60}, Bitcoin: {100, 100},
	} {
		require.Equal(t, want, [2]uint32{n.CoinbaseMaturity(144_999), n.CoinbaseMaturity(145_000)}, n.name)
	}
}

func TestNetworkByGenesis(t *testing.T) {
	for _, want := range networks {
		got, known := NetworkByGenesis(want.Genesis().Hash)
		require.True(t, known)
		require.Same(t, want, got)
	}
	_, known := NetworkByGenesis([32]byte{1})
	require.False(t, known)
}
