package nakamoto

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/btcutil/base58"
	"github.com/btcsuite/btcd/btcutil/bech32"
	"github.com/btcsuite/btcd/txscript"
)

const (
	maxAddressLength = 90 // bech32's limit; it also bounds base58's quadratic decoding
	hash160Size      = 20
	privateKeySize   = 32
)

// AddressScript returns the output script that pays an address: P2PKH or P2SH,
// and on Bitcoin also P2WPKH, P2WSH or taproot.
//
// Errors wrap [ErrAddress] and name the network that a foreign address is for.
// They never quote the text, which may be a private key pasted by mistake.
func (n *Network) AddressScript(address string) ([]byte, error) {
	script, err := n.addressScript(address)
	if err == nil {
		return script, nil
	}
	var owners []string
	for _, other := range networks {
		if _, err := other.addressScript(address); err == nil {
			owners = append(owners, other.name)
		}
	}
	if len(owners) > 0 {
		return nil, fmt.Errorf("%w: it is for the network %s, not %s", ErrAddress, strings.Join(owners, " or "), n.name)
	}
	return nil, fmt.Errorf("%w for %s: %w", ErrAddress, n.name, err)
}

// ScriptAddress returns the canonical spelling of the address that a script
// pays, if it is one of the scripts that [Network.AddressScript] returns.
func (n *Network) ScriptAddress(script []byte) (string, bool) {
	switch {
	case txscript.IsPayToPubKeyHash(script):
		return base58.CheckEncode(script[3:3+hash160Size], n.encoding.pubKeyHash), true
	case txscript.IsPayToScriptHash(script):
		return base58.CheckEncode(script[2:2+hash160Size], n.encoding.scriptHash), true
	case n.encoding.segwitPrefix == "":
		return "", false
	case txscript.IsPayToWitnessPubKeyHash(script), txscript.IsPayToWitnessScriptHash(script):
		return n.segwitAddress(0, script[2:], bech32.Encode)
	case txscript.IsPayToTaproot(script):
		return n.segwitAddress(1, script[2:], bech32.EncodeM)
	default:
		return "", false
	}
}

// KeyAddress returns the usual address of a compressed public key: P2WPKH
// where the network has segwit, and P2PKH elsewhere.
func (n *Network) KeyAddress(key *btcec.PublicKey) string {
	hash := btcutil.Hash160(key.SerializeCompressed())
	if n.encoding.segwitPrefix == "" {
		return base58.CheckEncode(hash, n.encoding.pubKeyHash)
	}
	address, _ := n.segwitAddress(0, hash, bech32.Encode) // 20 bytes always encode
	return address
}

// addressScript avoids btcutil.DecodeAddress, whose verdict depends on a global
// registry, and which takes public keys and other networks' segwit addresses.
func (n *Network) addressScript(address string) ([]byte, error) {
	switch prefix := n.encoding.segwitPrefix; {
	case address == "":
		return nil, errors.New("it is empty")
	case len(address) > maxAddressLength:
		return nil, fmt.Errorf("it is longer than %d characters", maxAddressLength)
	case strings.ContainsFunc(address, func(r rune) bool { return r <= ' ' || r > '~' }):
		return nil, errors.New("it holds a space or a character that is not ASCII")
	case prefix != "" && strings.HasPrefix(strings.ToLower(address), prefix+"1"):
		return n.segwitScript(address)
	default:
		return n.base58Script(address)
	}
}

func (n *Network) base58Script(address string) ([]byte, error) {
	payload, version, err := base58.CheckDecode(address)
	switch {
	case errors.Is(err, base58.ErrChecksum):
		return nil, errors.New("its checksum is wrong: look for a typing mistake")
	case err != nil:
		return nil, errors.New("it is too short or holds a character that base58 lacks")
	case len(payload) == privateKeySize || len(payload) == privateKeySize+1:
		return nil, errors.New("it looks like a private key: keep it secret")
	case len(payload) != hash160Size:
		return nil, fmt.Errorf("it holds %d bytes, not %d", len(payload), hash160Size)
	case version == n.encoding.pubKeyHash:
		return slices.Concat([]byte{txscript.OP_DUP, txscript.OP_HASH160, txscript.OP_DATA_20}, payload,
			[]byte{txscript.OP_EQUALVERIFY, txscript.OP_CHECKSIG}), nil
	case version == n.encoding.scriptHash:
		return slices.Concat([]byte{txscript.OP_HASH160, txscript.OP_DATA_20}, payload, []byte{txscript.OP_EQUAL}), nil
	default:
		return nil, fmt.Errorf("its version byte, %d, is unknown", version)
	}
}

func (n *Network) segwitScript(address string) ([]byte, error) {
	prefix, data, checksum, err := bech32.DecodeGeneric(address)
	if err != nil || prefix != n.encoding.segwitPrefix || len(data) == 0 {
		return nil, errors.New("it is not valid bech32: look for a typing mistake")
	}
	program, err := bech32.ConvertBits(data[1:], 5, 8, false)
	if err != nil {
		return nil, errors.New("its witness program is badly padded")
	}
	switch version, size := data[0], byte(len(program)); {
	case version == 0 && checksum == bech32.Version0 && (size == 20 || size == 32):
		return append([]byte{txscript.OP_0, size}, program...), nil
	case version == 1 && checksum == bech32.VersionM && size == 32:
		return append([]byte{txscript.OP_1, size}, program...), nil
	default:
		// Anyone could spend what is paid to a kind that has no meaning yet.
		return nil, errors.New("it is neither segwit version 0 in bech32 nor taproot in bech32m")
	}
}

func (n *Network) segwitAddress(version byte, program []byte, encode func(string, []byte) (string, error)) (string, bool) {
	data, err := bech32.ConvertBits(program, 8, 5, true)
	if err != nil {
		return "", false
	}
	address, err := encode(n.encoding.segwitPrefix, append([]byte{version}, data...))
	return address, err == nil
}
