package regtest

import (
	"bytes"
	"cmp"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// nodeWallet is the node's keys and the scripts that it watches. Its coins are
// read from the chain and the mempool when needed, so they are never stale.
type nodeWallet struct {
	keychain *wallet.Keychain
	keys     map[string]*wallet.Key // by script
	change   map[string]bool
	miner    *wallet.Key
	// watched gives the height from which payments to a script are seen.
	watched map[string]uint32
}

func (n *Node) createWallet(seed []byte) error {
	stretched := sha512.Sum512(seed)
	keychain, err := wallet.NewKeychain(stretched[:], wallet.AccountPath(0))
	if err != nil {
		return err
	}
	w := &nodeWallet{keychain: keychain, keys: map[string]*wallet.Key{}, change: map[string]bool{}, watched: map[string]uint32{}}
	if w.miner, err = w.nextKey(); err != nil {
		return err
	}
	n.wallet = w
	n.record(recordSeed, seed)
	return nil
}

func (w *nodeWallet) nextKey() (*wallet.Key, error) {
	key, err := w.keychain.Key(uint32(len(w.keys)))
	if err == nil {
		w.keys[string(key.Script())] = key
	}
	return key, err
}

// newKey hands out the wallet's next key. kind is recordKey for a receiving key, and
// recordChangeKey for change.
func (n *Node) newKey(kind byte) (*wallet.Key, error) {
	key, err := n.wallet.nextKey()
	if err != nil {
		return nil, err
	}
	n.wallet.change[string(key.Script())] = kind == recordChangeKey
	n.record(kind, nil)
	return key, nil
}

func (n *Node) watch(script []byte, since uint32) {
	if old, watched := n.wallet.watched[string(script)]; !watched || since < old {
		n.wallet.watched[string(script)] = since
		n.record(recordWatch, append(binary.LittleEndian.AppendUint32(nil, since), script...))
	}
}

// depth is a coin's number of confirmations.
func (n *Node) depth(c coin) int64 {
	if c.block == nil {
		return 0
	}
	return n.chain.confirmations(c.block)
}

// unspent returns the coins that pay the scripts, as a wallet sees them: with
// the mempool's outputs, and without its inputs or immature coinbases.
func (n *Node) unspent(scripts ...string) []coin {
	var coins []coin
	consider := func(point wire.OutPoint) {
		// Core's wallet waits one block longer than consensus asks.
		c, ok := n.pool.lookUp(point)
		if ok && n.pool.spentBy[point] == nil && (!isCoinbase(c.tx) || n.depth(c) > Maturity) {
			coins = append(coins, c)
		}
	}
	wanted := make(map[string]bool, len(scripts))
	for _, script := range scripts {
		wanted[script] = true
		for point := range n.chain.coins.byScript[script] {
			consider(point)
		}
	}
	for _, p := range n.pool.arrived {
		for i, out := range p.tx.TxOut {
			if wanted[string(out.PkScript)] {
				consider(wire.OutPoint{Hash: p.id, Index: uint32(i)})
			}
		}
	}
	slices.SortFunc(coins, func(a, b coin) int {
		return cmp.Or(bytes.Compare(a.point.Hash[:], b.point.Hash[:]), cmp.Compare(a.point.Index, b.point.Index))
	})
	return coins
}

// walletKnows reports whether the wallet knows of a coin. Even without a rescan, it knows of a
// watched coin in a transaction that paid the wallet or spent its coins.
func (n *Node) walletKnows(c coin) bool {
	owns := func(out *wire.TxOut) bool { return n.wallet.keys[string(out.PkScript)] != nil }
	spendsOwn := func(input *wire.TxIn) bool {
		source, found := n.chain.coins.created(input.PreviousOutPoint)
		return found && owns(source.TxOut)
	}
	since, watched := n.wallet.watched[string(c.PkScript)]
	return owns(c.TxOut) || watched && (c.block == nil || c.block.state.Height >= since ||
		slices.ContainsFunc(c.tx.TxOut, owns) || slices.ContainsFunc(c.tx.TxIn, spendsOwn))
}

// spendable returns the wallet's confirmed coins, the unconfirmed ones that it has paid to itself,
// and the total of both.
func (n *Node) spendable() (confirmed, pending []wallet.Coin, balance int64) {
	isForeign := func(input *wire.TxIn) bool {
		source, _ := n.pool.lookUp(input.PreviousOutPoint)
		return n.wallet.keys[string(source.PkScript)] == nil
	}
	for _, c := range n.unspent(slices.Collect(maps.Keys(n.wallet.keys))...) {
		own := wallet.Coin{OutPoint: c.point, Value: c.Value, Key: n.wallet.keys[string(c.PkScript)]}
		switch {
		case c.block != nil:
			confirmed = append(confirmed, own)
		case !slices.ContainsFunc(c.tx.TxIn, isForeign):
			pending = append(pending, own)
		default:
			continue
		}
		balance += c.Value
	}
	return confirmed, pending, balance
}

// fund builds a payment from the wallet's coins. Its change goes to a new key,
// so no two payments are ever the same transaction.
func (n *Node) fund(outputs []*wire.TxOut) (*wallet.Signed, error) {
	change, err := n.newKey(recordChangeKey)
	if err != nil {
		return nil, err
	}
	// Confirmed coins go first: chains of unconfirmed change are limited.
	confirmed, pending, _ := n.spendable()
	payment := wallet.Payment{Coins: confirmed, Outputs: outputs, Change: change.Script()}
	signed, err := wallet.Pay(payment)
	if errors.Is(err, wallet.ErrInsufficientFunds) {
		payment.Coins = append(payment.Coins, pending...)
		signed, err = wallet.Pay(payment)
	}
	_, tooLarge := errors.AsType[*wallet.TooLargeError](err)
	switch {
	case err == nil:
		return signed, nil
	case tooLarge:
		return nil, rpcError(rpc.CodeWallet, "Transaction too large")
	case errors.Is(err, wallet.ErrInsufficientFunds):
		return nil, rpcError(rpc.CodeWallet, "Insufficient funds")
	case errors.Is(err, wallet.ErrDust):
		return nil, rpcError(rpc.CodeWallet, "Transaction amount too small")
	default:
		return nil, rpcError(rpc.CodeWallet, "%v", err)
	}
}

// pay funds a payment and puts it in the mempool.
func (n *Node) pay(outputs []*wire.TxOut) (*wire.MsgTx, error) {
	signed, err := n.fund(outputs)
	if err != nil {
		return nil, err
	}
	err = n.acceptTransaction(signed.Tx, false)
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		return nil, rpcError(rpc.CodeWallet, "Error: The transaction was rejected! Reason given: %s", rejection.Reason)
	}
	return signed.Tx, err
}
