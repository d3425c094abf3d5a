package realnode

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/source/rpc"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// Height returns the height of the node's tip.
func (n *Node) Height() uint32 {
	n.tb.Helper()
	height, err := n.Client.BlockCount(n.ctx)
	n.check(err)
	return height
}

// Mine has the node's own miner make count blocks from its mempool, and returns
// their hashes. Dogecoin's have an AuxPoW from height 20. Block times keep to
// the clock at up to six blocks a second, and run ahead of it beyond that.
func (n *Node) Mine(count int) []chainhash.Hash {
	n.tb.Helper()
	return n.MineTo(n.MiningAddress, count)
}

// MineTo is Mine with the coinbases paid to an address. btcd's miner knows only
// the mining address, so blocks for another are built here, from its mempool.
func (n *Node) MineTo(address string, count int) (hashes []chainhash.Hash) {
	n.tb.Helper()
	for range count {
		switch {
		case !n.isBtcd():
			mined, err := n.Client.GenerateToAddress(n.ctx, 1, address, n.Network.AllowsAuxPoW(n.Height()+1))
			n.check(err)
			hashes = append(hashes, mined...)
		case address == n.MiningAddress:
			mined, err := n.Client.Generate(n.ctx, 1)
			n.check(err)
			hashes = append(hashes, mined...)
		default:
			hashes = append(hashes, n.mineBlock(address, n.mempool()).Header.BlockHash())
		}
	}
	return hashes
}

// MineEmpty mines count blocks that leave the mempool unconfirmed.
func (n *Node) MineEmpty(count int) (hashes []chainhash.Hash) {
	n.tb.Helper()
	for range count {
		hashes = append(hashes, n.MineWith().Header.BlockHash())
	}
	return hashes
}

// MineWith mines one block with exactly the given transactions. They must be
// valid, but may be non-standard, or versions that the mempool has replaced.
func (n *Node) MineWith(txs ...*wire.MsgTx) *nakamoto.Block {
	n.tb.Helper()
	return n.mineBlock(n.MiningAddress, txs)
}

func (n *Node) mineBlock(address string, txs []*wire.MsgTx) *nakamoto.Block {
	n.tb.Helper()
	state := n.StateAt(n.Height())
	block := n.extend(&state, n.script(address), time.Now(), txs)
	require.Equal(n.tb, state.Height, n.Height(), "the node did not take the block as its tip")
	return block
}

// Fate is what a reorganisation does with the transactions of the blocks it drops.
type Fate int

const (
	// ToMempool leaves them unconfirmed, in the mempool.
	ToMempool Fate = iota
	// Remined confirms them again, all in the first block of the new branch.
	Remined
	// Forgotten restarts the node without its mempool. Dogecoin Core's wallet
	// then puts back the ones that it made.
	Forgotten
)

// Reorganise replaces the last depth blocks with depth+longer others, and
// returns their hashes. The node switches in one step, as it does for a branch
// from a peer. The first new block also holds the conflicts, which may spend what
// the dropped transactions spent unless those are Remined.
func (n *Node) Reorganise(depth, longer int, fate Fate, conflicts ...*wire.MsgTx) (hashes []chainhash.Hash) {
	n.tb.Helper()
	require.Positive(n.tb, longer, "a branch wins only if it is longer")
	state := n.StateAt(n.Height() - uint32(depth))
	var txs []*wire.MsgTx
	if fate == Remined {
		for _, block := range n.blocksAbove(state.Height) {
			txs = append(txs, block.Transactions[1:]...)
		}
	}
	txs = append(txs, conflicts...)
	for range depth + longer {
		n.extend(&state, n.script(n.MiningAddress), time.Now(), txs)
		hashes, txs = append(hashes, state.Hash), nil
	}
	require.Equal(n.tb, state.Height, n.Height(), "the node did not switch to the new branch")
	if fate == Forgotten {
		n.Stop()
		if err := os.Remove(filepath.Join(n.Dir, "regtest", "mempool.dat")); !errors.Is(err, fs.ErrNotExist) {
			n.check(err)
		}
		n.Restart()
	}
	return hashes
}

// premine dates its blocks a second apart and the last one now, so that the
// burst leaves no block time in the future.
func (n *Node) premine(height int) {
	n.tb.Helper()
	const faucetBlocks = 20
	state, now := n.Network.Genesis(), time.Now()
	for left := height - 1; left >= 0; left-- {
		when := now.Add(-time.Duration(left) * time.Second)
		if state.Height >= faucetBlocks {
			n.extend(&state, n.script(n.MiningAddress), when, nil)
			continue
		}
		block := n.extend(&state, faucetScript, when, nil)
		n.faucet = append(n.faucet, wire.OutPoint{Hash: block.Transactions[0].TxHash()})
	}
}

func (n *Node) blocksAbove(height uint32) (blocks []*nakamoto.Block) {
	n.tb.Helper()
	for tip := n.Height(); height < tip; height++ {
		block, err := n.Client.BlockAt(n.ctx, height+1)
		n.check(err)
		blocks = append(blocks, block)
	}
	return blocks
}

// mempool returns the node's unconfirmed transactions, parents first.
func (n *Node) mempool() (ordered []*wire.MsgTx) {
	n.tb.Helper()
	txids, err := n.Client.Mempool(n.ctx)
	n.check(err)
	byID := make(map[chainhash.Hash]*wire.MsgTx, len(txids))
	for _, txid := range txids {
		info, err := n.Client.RawTransaction(n.ctx, txid)
		if rpc.IsNotFound(err) {
			continue // replaced since it was listed
		}
		n.check(err)
		byID[txid] = info.Tx
	}
	var place func(txid chainhash.Hash)
	place = func(txid chainhash.Hash) {
		if tx := byID[txid]; tx != nil {
			delete(byID, txid)
			for _, input := range tx.TxIn {
				place(input.PreviousOutPoint.Hash)
			}
			ordered = append(ordered, tx)
		}
	}
	for _, txid := range txids {
		place(txid)
	}
	return ordered
}
