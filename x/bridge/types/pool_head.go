package types

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Tweak is the number t, big-endian, by which the key of a pool's bridge differs from the pool's. The head's public
// key is K + t·G, and its private key is k + t, both in secp256k1.
type Tweak [sha256.Size]byte

// NewTweak derives a bridge's tweak from the hash of the host block that opens it, so that nobody can know its head
// beforehand, or choose it.
func NewTweak(memoTag []byte, poolID, bridgeID uint64, hostBlockHash []byte) Tweak {
	preimage := slices.Concat([]byte("wowbridge head"), memoTag)
	preimage = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(preimage, poolID), bridgeID)
	return sha256.Sum256(append(preimage, hostBlockHash...))
}

// ParseTweak reads a tweak in hex.
func ParseTweak(text string) (Tweak, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != len(Tweak{}) {
		return Tweak{}, ErrMalformed.Wrapf("a tweak is %d hex digits, not %.70q", 2*len(Tweak{}), text)
	}
	return Tweak(raw), nil
}

// String returns the tweak in hex.
func (t Tweak) String() string { return hex.EncodeToString(t[:]) }

// ParsePoolKey reads a compressed public key in hex. Its errors never quote the text, which may be a private key
// pasted by mistake.
func ParsePoolKey(text string) (*btcec.PublicKey, error) {
	raw, err := hex.DecodeString(text)
	if err != nil || !btcec.IsCompressedPubKey(raw) {
		return nil, ErrInvalidKey.Wrapf("public_key must be %d hex digits that start with 02 or 03", 2*btcec.PubKeyBytesLenCompressed)
	}
	key, err := btcec.ParsePubKey(raw)
	if err != nil {
		return nil, ErrInvalidKey.Wrap("public_key is not a point on the curve secp256k1")
	}
	return key, nil
}

// FormatPoolKey returns a key as a pool stores it.
func FormatPoolKey(key *btcec.PublicKey) string { return hex.EncodeToString(key.SerializeCompressed()) }

// Head returns the head of the pool's bridge that has the tweak.
func (p Pool) Head(network *nakamoto.Network, tweak Tweak) (string, error) {
	key, err := ParsePoolKey(p.PublicKey)
	if err != nil {
		return "", err
	}
	var t btcec.ModNScalar
	t.SetByteSlice(tweak[:])
	var base, offset, sum btcec.JacobianPoint
	key.AsJacobian(&base)
	btcec.ScalarBaseMultNonConst(&t, &offset)
	btcec.AddNonConst(&base, &offset, &sum)
	sum.ToAffine()
	head := btcec.NewPublicKey(&sum.X, &sum.Y)
	if !head.IsOnCurve() {
		return "", ErrInvalidKey.Wrap("the tweak cancels the pool's key")
	}
	return network.KeyAddress(head), nil
}
