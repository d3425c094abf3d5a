package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// acceptBlock stores a block and switches to it if its chain has most work. A
// block whose transactions prove invalid stays stored, as invalid.
func (n *Node) acceptBlock(block *nakamoto.Block) (*blockNode, error) {
	added, err := n.chain.add(block, n.now()+int64(nakamoto.MaxFutureDrift.Seconds()))
	if err != nil {
		return nil, err
	}
	if n.journal != nil {
		n.record(recordBlock, block.Bytes())
	}
	n.activate(n.chain.bestWith(added))
	return added, added.fault
}

// setValidity invalidates a block if kind is recordInvalidate, and reconsiders it if kind is
// recordReconsider.
func (n *Node) setValidity(kind byte, hash chainhash.Hash) error {
	marked, known := n.chain.byHash[hash]
	switch {
	case !known:
		return errBlockNotFound
	case kind == recordReconsider:
		n.chain.reconsider(marked)
	case marked.parent == nil:
		return errGenesisInvalidated
	default:
		n.chain.invalidate(marked, errInvalidated)
	}
	n.record(kind, hash[:])
	n.activate(n.chain.best())
	return nil
}

// activate moves the chain to a new tip, and brings the mempool up to date.
func (n *Node) activate(candidate *blockNode) {
	before := n.chain.tip()
	n.chain.activate(candidate)
	if n.chain.tip() == before {
		return
	}
	var disconnected []*wire.MsgTx
	for e := before; !n.chain.isActive(e); e = e.parent {
		disconnected = slices.Concat(e.block.Transactions[1:], disconnected)
	}
	n.pool.refresh(disconnected)
}

// acceptTransaction puts a transaction in the mempool, unless it is there already.
func (n *Node) acceptTransaction(tx *wire.MsgTx, allowHighFees bool) error {
	txid := tx.TxHash()
	if n.chain.coins.hasUnspent(txid) {
		return errAlreadyInChain
	}
	if n.pool.byID[txid] != nil {
		return nil
	}
	if err := n.pool.accept(tx, allowHighFees); err != nil {
		return err
	}
	n.record(recordTransaction, serialize(tx))
	return nil
}
