package cheats

import (
	"math/big"
	"slices"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

// Branch is a run of blocks and the states claimed for them, valid or not.
type Branch struct {
	arena  *Arena
	base   nakamoto.State
	states []nakamoto.State
	blocks []*nakamoto.Block
}

// Branch starts an empty branch on a state.
func (a *Arena) Branch(base nakamoto.State) *Branch { return &Branch{arena: a, base: base} }

// FromTip starts an empty branch on the tip of the history.
func (a *Arena) FromTip() *Branch {
	tip, err := nakamoto.ParseState(a.Relay().Tip.State)
	require.NoError(a.T, err)
	return a.Branch(tip)
}

// Len returns the number of blocks.
func (b *Branch) Len() int { return len(b.states) }

func (b *Branch) run() *evidence.Run { return &evidence.Run{Base: b.base, States: b.states} }

// Last returns the last state, or the base.
func (b *Branch) Last() nakamoto.State { return b.run().Last() }

// Copy adds the true chain's next blocks, as many as it has up to that count.
func (b *Branch) Copy(count int) *Branch {
	for ; count > 0 && b.Last().Height < b.arena.Source.Height(); count-- {
		b.add(b.arena.Source.Block(b.Last().Height + 1))
	}
	return b
}

// CopyAll adds the true chain's blocks up to its tip.
func (b *Branch) CopyAll() *Branch { return b.Copy(int(b.arena.Source.Height())) }

// Mine adds blocks of the cheat's own, each of which is valid after the state before it.
func (b *Branch) Mine(count int) *Branch {
	for range count {
		b.Forge(nil)
	}
	return b
}

// Outgrow mines on until the branch claims more work than the true chain has.
func (b *Branch) Outgrow() *Branch {
	return b.Mine(max(int(b.arena.Source.Height())-int(b.Last().Height)+1, Confirmations))
}

// Forge adds a block with the transactions, and with the flaw if there is one.
func (b *Branch) Forge(flaw Flaw, txs ...*wire.MsgTx) *Branch {
	a := b.arena
	miner := testsource.From(a.T, a.Source.Network, b.Last())
	b.add(Forge(miner, a.Now(), flaw, append(txs, a.Source.Fund(wire.NewTxOut(1, nil)))...))
	return b
}

// Inflate adds the work of that many blocks to what the last state claims, and so to all later states.
func (b *Branch) Inflate(blocks uint32) *Branch {
	last := &b.states[len(b.states)-1]
	new(big.Int).Add(last.Work(), relaytypes.WorkOfBlocks(blocks, *last)).FillBytes(last.ChainWork[:])
	return b
}

// ReplaceWithForgery replaces one block and its state by a forgery with the transactions. The states after it stay.
func (b *Branch) ReplaceWithForgery(index int, txs ...*wire.MsgTx) *Branch {
	forged := b.arena.Branch(b.run().State(b.base.Height+uint32(index))).Forge(NoWork, txs...)
	b.states[index], b.blocks[index] = forged.states[0], forged.blocks[0]
	return b
}

func (b *Branch) add(block *nakamoto.Block) {
	b.states, b.blocks = append(b.states, Claim(b.Last(), block.Header)), append(b.blocks, block)
}

// After returns a copy of the branch from a height on, which must be from its base's to its last.
func (b *Branch) After(height uint32) *Branch {
	skipped := height - b.base.Height
	return &Branch{arena: b.arena, base: b.run().State(height), states: slices.Clone(b.states[skipped:]), blocks: slices.Clone(b.blocks[skipped:])}
}

// committed returns the heights of the branch's commitment, which is all of it but the witness.
func (b *Branch) committed() rangetree.Range {
	return rangetree.Range{First: b.base.Height + 1, Last: b.Last().Height - b.arena.RelayParams.Confirmations}
}

// Prove shows that a transaction is in the branch's commitment.
func (b *Branch) Prove(tx *wire.MsgTx) relaytypes.TransactionProof {
	t := b.arena.T
	at := slices.IndexFunc(b.blocks, func(block *nakamoto.Block) bool { return slices.Contains(block.Transactions, tx) })
	trace, err := relaytypes.NewTrace(b.states)
	require.NoError(t, err)
	state, err := trace.Prove(b.committed(), b.states[at].Height)
	require.NoError(t, err)
	proof, err := relaytypes.NewTransactionProof(b.blocks[at], slices.Index(b.blocks[at].Transactions, tx), state)
	require.NoError(t, err)
	return proof
}
