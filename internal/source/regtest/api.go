package regtest

import (
	"errors"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// SubmitBlock stores a block, and reorganises if its chain has most work. A
// refusal is a *Rejection.
func (n *Node) SubmitBlock(block *nakamoto.Block) error {
	own, err := network.ParseBlock(block.Bytes())
	if err != nil {
		return err
	}
	return n.locked(func() error {
		if _, err := n.acceptBlock(own); !errors.Is(err, errKnownBlock) {
			return err
		}
		return nil
	})
}

// InvalidateBlock marks a block and its descendants as invalid. Their transactions return to the
// mempool.
func (n *Node) InvalidateBlock(hash chainhash.Hash) error {
	return n.locked(func() error { return n.setValidity(recordInvalidate, hash) })
}

// SubmitTransaction puts a standard transaction in the mempool.
func (n *Node) SubmitTransaction(tx *wire.MsgTx) error {
	return n.locked(func() error { return n.acceptTransaction(tx.Copy(), false) })
}

// Pay puts a payment from the node's wallet in the mempool. The outputs, of
// which one may be a wallet.MemoOutput, come first and in order.
func (n *Node) Pay(outputs ...*wire.TxOut) (tx *wire.MsgTx, err error) {
	err = n.locked(func() error {
		tx, err = n.pay(outputs)
		return err
	})
	return tx, err
}
