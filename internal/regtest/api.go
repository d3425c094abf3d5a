package regtest

import (
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Mine mines count blocks, which take in the mempool and pay the node's wallet,
// and returns their hashes. From height 20 three in four have an AuxPoW.
//
// A block's time is the clock's, or one second past the median if that is
// later. So block times keep to the clock at up to six blocks a second.
func (n *Node) Mine(count int) ([]chainhash.Hash, error) {
	return n.mine(count, func(int) int64 { return n.now() })
}

// Premine is Mine with the blocks dated a second apart and the last one now, so
// that a burst leaves no block time in the future. Maturity+k blocks give the
// wallet k coins of 500,000 DOGE.
func (n *Node) Premine(count int) ([]chainhash.Hash, error) {
	return n.mine(count, func(left int) int64 { return n.now() - int64(left) })
}

func (n *Node) mine(count int, timeOf func(blocksLeft int) int64) (hashes []chainhash.Hash, err error) {
	err = n.locked(func() error {
		for left := count - 1; left >= 0; left-- {
			t := n.template(n.chain.tip(), n.pool.forBlock())
			t.time = timeOf(left)
			mined, err := n.mineBlock(t)
			if err != nil {
				return err
			}
			hashes = append(hashes, mined.state.Hash)
		}
		return nil
	})
	return hashes, err
}

// MineWith mines one block that holds exactly the given transactions after its
// coinbase. They must be valid, but need not be standard or in the mempool, so
// one may be a version that has since been replaced. With none, the mempool waits.
func (n *Node) MineWith(txs ...*wire.MsgTx) (block *nakamoto.Block, err error) {
	err = n.locked(func() error {
		mined, err := n.mineBlock(n.template(n.chain.tip(), copyAll(txs)))
		if err == nil {
			block = mined.block
		}
		return err
	})
	return block, err
}

// BuildOn returns a block with valid work on top of any stored block, and does
// not submit it. It neither checks the transactions nor claims their fees.
func (n *Node) BuildOn(parent chainhash.Hash, txs ...*wire.MsgTx) (block *nakamoto.Block, err error) {
	err = n.locked(func() error {
		stored := n.chain.byHash[parent]
		if stored == nil {
			return fmt.Errorf("build on %s: %w", parent, errBlockNotFound)
		}
		t := n.template(stored, copyAll(txs))
		t.fees = 0
		block = t.solve()
		return nil
	})
	return block, err
}

func copyAll(txs []*wire.MsgTx) []*wire.MsgTx {
	copies := make([]*wire.MsgTx, len(txs))
	for i, tx := range txs {
		copies[i] = tx.Copy()
	}
	return copies
}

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

// InvalidateBlock takes a block and its descendants out of the running. Their
// transactions return to the mempool.
func (n *Node) InvalidateBlock(hash chainhash.Hash) error {
	return n.locked(func() error { return n.mark(recordInvalidate, hash) })
}

// ReconsiderBlock undoes InvalidateBlock.
func (n *Node) ReconsiderBlock(hash chainhash.Hash) error {
	return n.locked(func() error { return n.mark(recordReconsider, hash) })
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

// Coins returns what a key can spend, counting the mempool.
func (n *Node) Coins(key *wallet.Key) []wallet.Coin {
	n.mu.Lock()
	defer n.mu.Unlock()
	var coins []wallet.Coin
	for _, c := range n.unspent(string(key.Script())) {
		coins = append(coins, wallet.Coin{OutPoint: c.point, Value: c.Value, Key: key})
	}
	return coins
}

// Tip returns the state after the best chain's last block.
func (n *Node) Tip() nakamoto.State {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.chain.tip().state
}

func (n *Node) entryAt(height uint32) (entry, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if found := n.chain.at(height); found != nil {
		return *found, nil
	}
	return entry{}, fmt.Errorf("height %d is past the tip at %d", height, n.chain.height())
}

// StateAt returns the state after the best chain's block at a height.
func (n *Node) StateAt(height uint32) (nakamoto.State, error) {
	found, err := n.entryAt(height)
	return found.state, err
}

// BlockAt returns the best chain's block at a height.
func (n *Node) BlockAt(height uint32) (*nakamoto.Block, error) {
	found, err := n.entryAt(height)
	return found.block, err
}

// HeaderAt returns the header of the best chain's block at a height.
func (n *Node) HeaderAt(height uint32) (*nakamoto.Header, error) {
	block, err := n.BlockAt(height)
	if err != nil {
		return nil, err
	}
	return block.Header, nil
}

// Locate returns the height of the best chain's block that holds a transaction,
// and the transaction's index there.
func (n *Node) Locate(txid chainhash.Hash) (height uint32, index int, found bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	confirmed := n.chain.coins.byID[txid]
	if confirmed == nil {
		return 0, 0, false
	}
	return confirmed.block.state.Height, slices.Index(confirmed.block.block.Transactions, confirmed.tx), true
}
