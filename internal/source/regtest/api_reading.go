package regtest

import (
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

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

func (n *Node) blockNodeAt(height uint32) (blockNode, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if found := n.chain.at(height); found != nil {
		return *found, nil
	}
	return blockNode{}, fmt.Errorf("height %d is past the tip at %d", height, n.chain.height())
}

// StateAt returns the state after the best chain's block at a height.
func (n *Node) StateAt(height uint32) (nakamoto.State, error) {
	found, err := n.blockNodeAt(height)
	return found.state, err
}

// BlockAt returns the best chain's block at a height.
func (n *Node) BlockAt(height uint32) (*nakamoto.Block, error) {
	found, err := n.blockNodeAt(height)
	return found.block, err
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
