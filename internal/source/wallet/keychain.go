package wallet

import (
	"fmt"

	"github.com/btcsuite/btcd/btcutil/hdkeychain"
	"github.com/btcsuite/btcd/chaincfg"
)

// Hardened is added to a path element to ask for hardened derivation.
const Hardened = hdkeychain.HardenedKeyStart

// Keychain derives numbered keys below one BIP32 path. It is safe for
// concurrent use.
type Keychain struct {
	parent *hdkeychain.ExtendedKey
}

// AccountPath returns m/44'/3'/account'/0, below which BIP44 wallets keep an
// account's Dogecoin receiving addresses.
func AccountPath(account uint32) []uint32 {
	return []uint32{Hardened + 44, Hardened + 3, Hardened | account, 0}
}

// NewKeychain returns the keychain at a path below a seed of 16 to 64 bytes,
// such as the one that BIP39 makes of a mnemonic.
func NewKeychain(seed []byte, path []uint32) (*Keychain, error) {
	// The parameters only label serialised extended keys, and none leaves here.
	parent, err := hdkeychain.NewMaster(seed, &chaincfg.MainNetParams)
	if err != nil {
		return nil, fmt.Errorf("derive the master key: %w", err)
	}
	for depth, element := range path {
		if parent, err = parent.Derive(element); err != nil {
			return nil, fmt.Errorf("derive path element %d: %w", depth, err)
		}
	}
	// hdkeychain caches the public key on first use, without a lock.
	if _, err := parent.ECPubKey(); err != nil {
		return nil, fmt.Errorf("derive the public key: %w", err)
	}
	return &Keychain{parent: parent}, nil
}

// Key returns the key with the given index.
func (c *Keychain) Key(index uint32) (*Key, error) {
	child, err := c.parent.Derive(index)
	if err != nil {
		return nil, fmt.Errorf("derive key %d: %w", index, err)
	}
	private, err := child.ECPrivKey()
	if err != nil {
		return nil, fmt.Errorf("derive key %d: %w", index, err)
	}
	return wrapKey(private), nil
}
