package operator

import (
	"context"
	"crypto/hkdf"
	"crypto/sha512"
	"errors"
	"fmt"

	"github.com/cosmos/cosmos-sdk/crypto/keyring"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Keys are an Operator's keys on the source chain, for one peg. Key 0 holds the coins that pay fees, and the
// others are heads. They are derived from the account's key, so its mnemonic recovers them, and from the peg's
// memo tag, so no two pegs or chains share a head. Keys is not safe for concurrent use.
type Keys struct {
	chain   *wallet.Keychain
	network *nakamoto.Network
	pegID   uint64
	derived []*wallet.Key
	// heads maps the address of each key that is or was a head to its number, from 1 to len(heads).
	heads map[string]uint32
}

// NewKeys derives the keys of an account of the keyring.
func NewKeys(ring keyring.Keyring, name string, peg bridgetypes.Peg) (*Keys, error) {
	network, err := nakamoto.NetworkByName(peg.Network)
	if err != nil {
		return nil, err
	}
	private, err := host.PrivateKey(ring, name)
	if err != nil {
		return nil, err
	}
	seed, err := hkdf.Key(sha512.New, private.Bytes(), peg.MemoTag, "wowbridge operator", sha512.Size)
	if err != nil {
		return nil, err
	}
	chain, err := wallet.NewKeychain(seed, nil)
	if err != nil {
		return nil, err
	}
	keys := &Keys{chain: chain, network: network, pegID: peg.Id, heads: map[string]uint32{}}
	_, err = keys.Key(coinbook.FeeKey)
	return keys, err
}

// Key returns the key with a number.
func (k *Keys) Key(number uint32) (*wallet.Key, error) {
	for next := uint32(len(k.derived)); next <= number; next++ {
		key, err := k.chain.Key(wallet.Hardened + next)
		if err != nil {
			return nil, err
		}
		k.derived = append(k.derived, key.For(wallet.PolicyOf(k.network)))
	}
	return k.derived[number], nil
}

// Fee returns the key whose coins pay fees.
func (k *Keys) Fee() *wallet.Key { return k.derived[coinbook.FeeKey] }

// Head returns the key of a head that is known.
func (k *Keys) Head(address string) (*wallet.Key, bool) {
	number, ours := k.heads[address]
	if !ours {
		return nil, false
	}
	return k.derived[number], true
}

// Used returns how many keys are known to be, or to have been, heads.
func (k *Keys) Used() uint32 { return uint32(len(k.heads)) }

// FindHeads learns from the host which keys have been used.
func (k *Keys) FindHeads(ctx context.Context, chain host.Queries) error {
	for {
		head, err := k.nextHead()
		if err != nil {
			return err
		}
		_, err = chain.Bridge.BridgeByHead(ctx, &bridgetypes.QueryBridgeByHeadRequest{PegId: k.pegID, Head: head})
		if errors.Is(err, bridgetypes.ErrBridgeNotFound) {
			return nil
		} else if err != nil {
			return fmt.Errorf("look up head %s: %w", head, err)
		}
		k.noteUsed(head)
	}
}

// nextHead returns the address of the first key that is not known to be a head.
func (k *Keys) nextHead() (string, error) {
	key, err := k.Key(k.Used() + 1)
	if err != nil {
		return "", err
	}
	return key.Address(k.network), nil
}

func (k *Keys) noteUsed(next string) { k.heads[next] = k.Used() + 1 }
