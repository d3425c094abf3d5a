package regtest

import (
	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Mine mines count blocks, which confirm the mempool's transactions and pay the node's wallet, and
// returns their hashes. From height 20, three blocks in four have an AuxPoW.
//
// A block's time is the clock's, or one second past the median if that is
// later. So block times keep to the clock at up to six blocks a second. If
// the clock is set back too far for that, Mine fails with an [rpc.ClockError].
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
			mined, err := n.mineOrExplain(t)
			if err != nil {
				return err
			}
			hashes = append(hashes, mined.state.Hash)
		}
		return nil
	})
	return hashes, err
}

// MineWith mines one block that holds exactly the given transactions after its coinbase. They must
// be valid, but need not be standard or in the mempool, so one may be a version that has since been
// replaced. Without transactions it mines an empty block, and leaves the mempool as it is.
func (n *Node) MineWith(txs ...*wire.MsgTx) (block *nakamoto.Block, err error) {
	err = n.locked(func() error {
		mined, err := n.mineOrExplain(n.template(n.chain.tip(), copyAll(txs)))
		if err == nil {
			block = mined.block
		}
		return err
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
