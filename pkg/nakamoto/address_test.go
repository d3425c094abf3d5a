package nakamoto

import (
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/btcutil/bech32"
	"github.com/btcsuite/btcd/txscript"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/shareddata"
)

func requireRefused(t *testing.T, n *Network, address, cause string) {
	t.Helper()
	_, err := n.AddressScript(address)
	require.ErrorIs(t, err, ErrAddress, "%q", address)
	require.ErrorContains(t, err, cause, "%q", address)
	if len(address) > 20 {
		require.NotContains(t, err.Error(), address, "it may be a secret")
	}
}

func requireAddress(t *testing.T, n *Network, address string, want []byte) {
	t.Helper()
	script, err := n.AddressScript(address)
	require.NoError(t, err)
	require.Equal(t, want, script)
	spelled, ok := n.ScriptAddress(script)
	require.True(t, ok)
	require.Equal(t, address, spelled)
}

func TestAddressVectors(t *testing.T) {
	rows := shareddata.Fields(t, "dogecoin-address-vectors.txt")
	require.Len(t, rows, 42)
	for _, row := range rows {
		n, kind, text, payload := dogecoinNamed(row[0]), row[1], row[2], row[3]
		switch kind {
		case "p2pkh":
			requireAddress(t, n, text, fromHex(t, "76a914"+payload+"88ac"))
			requireRefused(t, Bitcoin, text, "it is for the network "+n.name)
		case "p2sh":
			requireAddress(t, n, text, fromHex(t, "a914"+payload+"87"))
			requireRefused(t, Bitcoin, text, "it is for the network "+n.name)
		default:
			requireRefused(t, n, text, "private key")
			key, err := btcutil.DecodeWIF(text)
			require.NoError(t, err)
			require.True(t, key.IsForNet(n.ChainParams()))
			require.Equal(t, fromHex(t, payload), key.PrivKey.Serialize())
		}
	}
}

func TestInvalidAddressVectors(t *testing.T) {
	rows := shareddata.Fields(t, "dogecoin-address-invalid.txt")
	require.Len(t, rows, 37)
	for _, row := range rows {
		requireRefused(t, Dogecoin, strings.Join(row, " "), "")
		requireRefused(t, DogecoinTestnet, strings.Join(row, " "), "")
	}
}

func TestEveryKindOfAddressAgreesWithBtcutil(t *testing.T) {
	must := func(address btcutil.Address, err error) btcutil.Address {
		require.NoError(t, err)
		return address
	}
	hash := slices.Repeat([]byte{0xa7}, 32)
	for _, n := range networks {
		params := n.ChainParams()
		addresses := []btcutil.Address{
			must(btcutil.NewAddressPubKeyHash(hash[:20], params)),
			must(btcutil.NewAddressScriptHashFromHash(hash[:20], params)),
		}
		if !n.isDogecoin() {
			addresses = append(addresses,
				must(btcutil.NewAddressWitnessPubKeyHash(hash[:20], params)),
				must(btcutil.NewAddressWitnessScriptHash(hash, params)),
				must(btcutil.NewAddressTaproot(hash, params)))
		}
		for _, address := range addresses {
			script, err := txscript.PayToAddrScript(address)
			require.NoError(t, err)
			requireAddress(t, n, address.EncodeAddress(), script)
		}
	}
}

const (
	dogeAddress   = "DD4KSSuBJqcjuTcvUg1CgUKeurPUFeEZkE"
	segwitAddress = "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4" // from BIP 173
	segwitScript  = "0014751e76e8199196d454941c45d1b3a323f1433bd6"
	publicKey     = "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798"
)

func TestUpperCaseSegwitAddressHasTheSameScript(t *testing.T) {
	script, err := Bitcoin.AddressScript(strings.ToUpper(segwitAddress))
	require.NoError(t, err)
	requireAddress(t, Bitcoin, segwitAddress, script)
	require.Equal(t, fromHex(t, segwitScript), script)
}

func TestRefusedAddressesNameTheCause(t *testing.T) {
	segwit := func(encode func(string, []byte) (string, error), version byte, size int) string {
		address, ok := Bitcoin.segwitAddress(version, make([]byte, size), encode)
		require.True(t, ok)
		return address
	}
	noProgram, err := bech32.Encode("bc", nil)
	require.NoError(t, err)
	overPadded, err := bech32.Encode("bc", make([]byte, 34))
	require.NoError(t, err)

	for _, c := range []struct {
		name           string
		network        *Network
		address, cause string
	}{
		{"empty", Dogecoin, "", "empty"},
		{"a trailing space", Dogecoin, dogeAddress + " ", "space"},
		{"an invisible character", Dogecoin, "\u200b" + dogeAddress, "not ASCII"},
		{"a wrong checksum", Dogecoin, dogeAddress[:33] + "F", "checksum"},
		{"a digit outside base58", Dogecoin, dogeAddress[:33] + "0", "base58"},
		{"a megabyte", Dogecoin, strings.Repeat("D", 1<<20), "longer than 90"},
		{"a public key on Dogecoin", Dogecoin, publicKey, "base58"},
		{"Bitcoin's on Dogecoin", Dogecoin, segwitAddress, "it is for the network bitcoin, not dogecoin"},
		{"mainnet's on regtest", DogecoinRegtest, dogeAddress, "it is for the network dogecoin, not dogecoin-regtest"},
		{"mainnet's on testnet", BitcoinTestnet, segwitAddress, "it is for the network bitcoin, not bitcoin-testnet"},
		{"a public key on Bitcoin", Bitcoin, publicKey, "base58"},
		{"mixed case", Bitcoin, "B" + segwitAddress[1:], "not valid bech32"},
		{"a wrong bech32 checksum", Bitcoin, segwitAddress[:41] + "5", "not valid bech32"},
		{"no witness program", Bitcoin, noProgram, "not valid bech32"},
		{"too much padding", Bitcoin, overPadded, "badly padded"},
		{"version 0 in bech32m", Bitcoin, segwit(bech32.EncodeM, 0, 20), "neither"},
		{"version 0 with 21 bytes", Bitcoin, segwit(bech32.Encode, 0, 21), "neither"},
		{"version 1 in bech32", Bitcoin, segwit(bech32.Encode, 1, 32), "neither"},
		{"version 1 with 20 bytes", Bitcoin, segwit(bech32.EncodeM, 1, 20), "neither"},
		{"version 2", Bitcoin, segwit(bech32.EncodeM, 2, 32), "neither"},
	} {
		t.Run(c.name, func(t *testing.T) {
			requireRefused(t, c.network, c.address, c.cause)
		})
	}
}

func TestOtherScriptsHaveNoAddress(t *testing.T) {
	for _, script := range []string{"", "6a0100", "21" + publicKey + "ac", "76a914", segwitScript} {
		_, ok := Dogecoin.ScriptAddress(fromHex(t, script))
		require.False(t, ok, script)
	}
}

func FuzzAddressScript(f *testing.F) {
	f.Add(dogeAddress)
	f.Add(segwitAddress)
	f.Fuzz(func(t *testing.T, address string) {
		for _, n := range networks {
			script, err := n.AddressScript(address)
			if err != nil {
				require.ErrorIs(t, err, ErrAddress)
				continue
			}
			spelled, _ := n.ScriptAddress(script)
			require.Contains(t, []string{address, strings.ToLower(address)}, spelled)
		}
	})
}
