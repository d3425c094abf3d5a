package wallet

import (
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcutil"
	"github.com/btcsuite/btcd/btcutil/base58"
	"github.com/btcsuite/btcd/txscript"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Key is a private key, paid through the hash of its compressed public key.
type Key struct {
	private *btcec.PrivateKey
	hash    []byte
	// segwit says that it is paid by P2WPKH rather than P2PKH.
	segwit bool
}

// NewKey returns a random key for Dogecoin.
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

// For returns the same key, paid in the way that is usual under a policy.
func (k *Key) For(policy Policy) *Key {
	return &Key{private: k.private, hash: k.hash, segwit: policy.rules().segwit}
}

// Plus returns the key whose private number is this key's plus a big-endian tweak. Whoever knows the tweak and one of
// the two private keys knows the other.
func (k *Key) Plus(tweak [32]byte) *Key {
	var sum btcec.ModNScalar
	sum.SetBytes(&tweak)
	key := wrapKey(btcec.PrivKeyFromScalar(sum.Add(&k.private.Key)))
	key.segwit = k.segwit
	return key
}

// Public returns the public key.
func (k *Key) Public() *btcec.PublicKey { return k.private.PubKey() }

// Script returns the output script that pays the key.
func (k *Key) Script() []byte {
	if k.segwit {
		return append([]byte{txscript.OP_0, txscript.OP_DATA_20}, k.hash...)
	}
	return slices.Concat(
		[]byte{txscript.OP_DUP, txscript.OP_HASH160, txscript.OP_DATA_20},
		k.hash,
		[]byte{txscript.OP_EQUALVERIFY, txscript.OP_CHECKSIG},
	)
}

// Address returns the key's address on a network of its policy.
func (k *Key) Address(network *nakamoto.Network) string {
	address, _ := network.ScriptAddress(k.Script())
	return address
}

// Secret returns the private key as wallets import it.
func (k *Key) Secret(network *nakamoto.Network) string {
	const compressed = 1
	return base58.CheckEncode(append(k.private.Serialize(), compressed), network.ChainParams().PrivateKeyID)
}

// Sign signs one input of tx, which must spend a P2PKH output of the key. The
// signature covers all inputs and outputs, so add those first.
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

// signAll signs each input of tx with the key of its coin.
func signAll(tx *wire.MsgTx, coins []Coin) (err error) {
	spent := txscript.NewMultiPrevOutFetcher(nil)
	for _, coin := range coins {
		spent.AddPrevOut(coin.OutPoint, wire.NewTxOut(coin.Value, coin.Key.Script()))
	}
	hashes := txscript.NewTxSigHashes(tx, spent)
	for i, coin := range coins {
		if key := coin.Key; key.segwit {
			tx.TxIn[i].Witness, err = txscript.WitnessSignature(tx, hashes, i, coin.Value, key.Script(), txscript.SigHashAll, key.private, true)
		} else {
			err = key.Sign(tx, i)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
