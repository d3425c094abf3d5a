package operator

import (
	"context"
	"crypto/hkdf"
	"crypto/sha512"
	"errors"
	"fmt"
	"math"

	"github.com/cosmos/cosmos-sdk/crypto/keyring"

	"github.com/wowbridge/wowbridge/internal/agent/coinbook"
	"github.com/wowbridge/wowbridge/internal/client/host"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// Keys are an Operator's keys on the source chain, for one peg. Key 0 holds the coins that pay fees, and the other
// numbered keys are the heads of the bridges that it opens. One more key is its pools'. All are derived from the
// account's key, so its mnemonic recovers them, and from the peg's memo tag, so no two pegs or chains share a head.
// Keys is not safe for concurrent use.
type Keys struct {
	chain   *wallet.Keychain
	network *nakamoto.Network
	pegID   uint64
	// pool is the key from which the heads of the pools' bridges follow. Nothing is ever paid to it.
	pool *wallet.Key

	// derived holds the first numbered keys, and the keys of the pools' heads that are known. scripts maps their
	// output scripts back to them.
	derived  map[coinbook.Key]*wallet.Key
	scripts  map[string]coinbook.Key
	numbered uint32
	// heads maps the address of each key that is or was a head to its number. The numbered ones run from 1 to used.
	heads map[string]coinbook.Key
	used  uint32
}

// poolKeyIndex is the last hardened index, which no numbered key reaches. Hardening keeps a numbered key, which
// `wowd agent keys` can print, from giving the pools' key away.
const poolKeyIndex = math.MaxUint32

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
	pool, err := chain.Key(poolKeyIndex)
	if err != nil {
		return nil, err
	}
	keys := &Keys{
		chain: chain, network: network, pegID: peg.Id, pool: pool.For(wallet.PolicyOf(network)),
		derived: map[coinbook.Key]*wallet.Key{}, scripts: map[string]coinbook.Key{}, heads: map[string]coinbook.Key{},
	}
	_, err = keys.Key(coinbook.FeeKey)
	return keys, err
}

// Key returns the key with a number.
func (k *Keys) Key(number uint32) (*wallet.Key, error) {
	for ; k.numbered <= number; k.numbered++ {
		key, err := k.chain.Key(wallet.Hardened + k.numbered)
		if err != nil {
			return nil, err
		}
		k.add(coinbook.Key(k.numbered), key.For(wallet.PolicyOf(k.network)))
	}
	return k.derived[coinbook.Key(number)], nil
}

func (k *Keys) add(number coinbook.Key, key *wallet.Key) {
	k.derived[number], k.scripts[string(key.Script())] = key, number
}

// Fee returns the key whose coins pay fees.
func (k *Keys) Fee() *wallet.Key { return k.derived[coinbook.FeeKey] }

// PoolKey returns the public key of the Operator's pools, as a pool stores it.
func (k *Keys) PoolKey() string { return bridgetypes.FormatPoolKey(k.pool.Public()) }

// PoolHead returns the key of a bridge's head, if a pool with PoolKey opened that bridge. It must never be shown,
// because it gives away the keys of all the pools' heads.
func (k *Keys) PoolHead(bridge bridgetypes.Bridge) (*wallet.Key, bool) {
	tweak, err := bridgetypes.ParseTweak(bridge.Pool.GetTweak())
	if err != nil {
		return nil, false
	}
	if key := k.pool.Plus(tweak); key.Address(k.network) == bridge.Head {
		return key, true
	}
	return nil, false
}

// Head returns the key of a head that is known.
func (k *Keys) Head(address string) (*wallet.Key, bool) {
	number, ours := k.heads[address]
	if !ours {
		return nil, false
	}
	return k.derived[number], true
}

// Used returns how many numbered keys are known to be, or to have been, heads.
func (k *Keys) Used() uint32 { return k.used }

// FindHeads learns from the host which numbered keys have been used.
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

func (k *Keys) noteUsed(next string) {
	k.used++
	k.heads[next] = coinbook.Key(k.used)
}

// notePoolHead learns the key of a pool's bridge, and reports whether it is one of these keys.
func (k *Keys) notePoolHead(bridge bridgetypes.Bridge) bool {
	key, ours := k.PoolHead(bridge)
	if ours {
		number := coinbook.PoolHead(bridge.Id)
		k.add(number, key)
		k.heads[bridge.Head] = number
	}
	return ours
}
