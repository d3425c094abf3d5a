// Package wallet holds pay-to-public-key-hash keys and builds signed
// transactions that meet Dogecoin's relay policy. It does no I/O: callers find
// the coins and broadcast the result. All amounts are in koinu.
package wallet

import (
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/btcutil/base58"
	"github.com/btcsuite/btcd/btcutil/hdkeychain"
	"github.com/btcsuite/btcd/chaincfg"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Hardened is added to a path element to ask for hardened derivation.
const Hardened = hdkeychain.HardenedKeyStart

// Key is a private key, paid through the hash of its compressed public key.
type Key struct {
	private *btcec.PrivateKey
	hash    []byte
}

// NewKey returns a random key.
func NewKey() (*Key, error) {
	private, err := btcec.NewPrivateKey()
	if err != nil {
		return nil, fmt.Errorf("generate a key: %w", err)
	}
	return wrapKey(private), nil
}

func wrapKey(private *btcec.PrivateKey) *Key {
	return &Key{private: private, hash: btcutil.Hash160(private.PubKey().SerializeCompressed())}
}

// Script returns the output script that pays the key.
func (k *Key) Script() []byte {
	return slices.Concat(
		[]byte{txscript.OP_DUP, txscript.OP_HASH160, txscript.OP_DATA_20},
		k.hash,
		[]byte{txscript.OP_EQUALVERIFY, txscript.OP_CHECKSIG},
	)
}

// Address returns the key's address on a network.
func (k *Key) Address(network *nakamoto.Network) string {
	return base58.CheckEncode(k.hash, network.ChainParams().PubKeyHashAddrID)
}

// Sign signs one input of tx, which must spend an output that pays the key.
// The signature covers all inputs and outputs, so add those first.
func (k *Key) Sign(tx *wire.MsgTx, input int) error {
	if input < 0 || input >= len(tx.TxIn) {
		return fmt.Errorf("sign input %d: the transaction has %d inputs", input, len(tx.TxIn))
	}
	script, err := txscript.SignatureScript(tx, input, k.Script(), txscript.SigHashAll, k.private, true)
	if err != nil {
		return fmt.Errorf("sign input %d: %w", input, err)
	}
	tx.TxIn[input].SignatureScript = script
	return nil
}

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
