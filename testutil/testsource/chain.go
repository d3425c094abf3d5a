package testsource

import (
	"encoding/binary"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

// T is the part of a test that the chain needs. *testing.T, *testing.B and *rapid.T all fit.
type T interface {
	require.TestingT
	Helper()
}

// Chain is one branch of a source chain. The same calls always build the same blocks.
type Chain struct {
	// Network holds the chain's rules.
	Network *nakamoto.Network

	t T
	// states starts with the checkpoint, and blocks with the block after it.
	states []nakamoto.State
	blocks []*nakamoto.Block
	// serial is shared with forks, so that no two blocks, coins or addresses are alike.
	serial *uint64
}

// New returns a chain that holds its network's genesis. Only a regtest network can be mined, and
// Bitcoin's is by far the cheaper.
func New(t T, network *nakamoto.Network) *Chain { return From(t, network, network.Genesis()) }

// From returns a chain that starts at a checkpoint.
func From(t T, network *nakamoto.Network, checkpoint nakamoto.State) *Chain {
	return &Chain{Network: network, t: t, states: []nakamoto.State{checkpoint}, serial: new(uint64)}
}

// Fork returns a second branch that shares the blocks up to the height.
func (c *Chain) Fork(height uint32) *Chain {
	c.t.Helper()
	shared, fork := c.offset(height), *c
	fork.states, fork.blocks = slices.Clone(c.states[:shared+1]), slices.Clone(c.blocks[:shared])
	return &fork
}

// Append adds a block that was mined elsewhere. It may lack its transactions.
func (c *Chain) Append(block *nakamoto.Block) {
	c.t.Helper()
	next, err := c.Network.Step(c.Tip(), block.Header, block.Header.Timestamp.Unix())
	require.NoError(c.t, err, "at height %d", c.Height()+1)
	c.states, c.blocks = append(c.states, next), append(c.blocks, block)
}

// Checkpoint returns the first state.
func (c *Chain) Checkpoint() nakamoto.State { return c.states[0] }

// Tip returns the last state.
func (c *Chain) Tip() nakamoto.State { return c.states[len(c.states)-1] }

// Height returns the height of the last block.
func (c *Chain) Height() uint32 { return c.Tip().Height }

// State returns the state after the block at a height.
func (c *Chain) State(height uint32) nakamoto.State {
	c.t.Helper()
	return c.states[c.offset(height)]
}

// States returns a copy of the states from one height to another, both included.
func (c *Chain) States(first, last uint32) []nakamoto.State {
	c.t.Helper()
	return slices.Clone(c.states[c.offset(first) : c.offset(last)+1])
}

// Block returns the block at a height after the checkpoint.
func (c *Chain) Block(height uint32) *nakamoto.Block {
	c.t.Helper()
	return c.blocks[c.offset(height-1)]
}

// Headers returns the headers from one height to another, both included, in wire format.
func (c *Chain) Headers(first, last uint32) [][]byte {
	c.t.Helper()
	var headers [][]byte
	for height := first; height <= last; height++ {
		headers = append(headers, c.Block(height).Header.Bytes())
	}
	return headers
}

// Locate returns the height of the block that holds the transaction, and its index there. The
// transaction must be the very value that was mined or that Find returned.
func (c *Chain) Locate(tx *wire.MsgTx) (height uint32, index int) {
	c.t.Helper()
	for i, block := range slices.Backward(c.blocks) {
		if index := slices.Index(block.Transactions, tx); index >= 0 {
			return c.states[i+1].Height, index
		}
	}
	require.Failf(c.t, "not mined", "no block holds transaction %s", tx.TxHash())
	return 0, 0
}

// Find returns the first transaction of the block at a height that matches. There must be one.
func (c *Chain) Find(height uint32, matches func(*wire.MsgTx) bool) *wire.MsgTx {
	c.t.Helper()
	txs := c.Block(height).Transactions
	index := slices.IndexFunc(txs, matches)
	require.GreaterOrEqual(c.t, index, 0, "block %d has no such transaction", height)
	return txs[index]
}

func (c *Chain) offset(height uint32) uint32 {
	c.t.Helper()
	if first := c.Checkpoint().Height; height < first || height > c.Height() {
		require.Failf(c.t, "no such block", "height %d is not among %d to %d", height, first, c.Height())
	}
	return height - c.Checkpoint().Height
}

// unique returns a hash that no other call on this chain or its forks returns.
func (c *Chain) unique() chainhash.Hash {
	*c.serial++
	return chainhash.HashH(binary.BigEndian.AppendUint64(nil, *c.serial))
}
