package attacksearch

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/rangetree"
	"github.com/wowbridge/wowbridge/testutil/testsource"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

var network = nakamoto.BitcoinRegtest

// line is a chain of source blocks from the genesis, valid or not, indexed by height. Its links never
// change, so lines share them. It serves as a source node.
type line []*link

type link struct {
	state nakamoto.State
	block *nakamoto.Block
	// valid says that the block has its work, and that the state follows from the one before.
	valid bool
}

func genesisLine() line {
	return line{{network.Genesis(), &nakamoto.Block{Header: network.GenesisHeader()}, true}}
}

func (l line) tip() nakamoto.State { return l[len(l)-1].state }

func (l line) height() uint32 { return uint32(len(l) - 1) }

func (l line) holds(state nakamoto.State) bool {
	return state.Height <= l.height() && l[state.Height].state == state
}

// upTo returns the start of the line. Adding to that leaves this one alone.
func (l line) upTo(height uint32) line { return slices.Clip(l[:height+1]) }

// with adds a block, and claims the state that it would lead to.
func (l line) with(block *nakamoto.Block, valid bool) line {
	return append(l, &link{cheats.Claim(l.tip(), block.Header), block, valid})
}

// maker tells apart the blocks that different parties make on one parent.
type maker uint32

const (
	honestMiners maker = iota
	rivalMiners
	cheatsMiner
	forger
)

// mine adds a block with a lock to the outputs, so that any block can be tried for a mint. The
// forger's lacks its work.
func (l line) mine(by maker, at time.Time, lock []*wire.TxOut) line {
	var flaw cheats.Flaw
	if by == forger {
		flaw = cheats.NoWork
	}
	tx := testsource.Spend([]wire.OutPoint{{Hash: l.tip().Hash, Index: uint32(by)}}, lock...)
	return l.with(cheats.Forge(testsource.From(panicking{}, network, l.tip()), at, flaw, tx), flaw == nil)
}

// claiming returns the line with more work claimed for its last state.
func (l line) claiming(extra *big.Int) line {
	last := *l[len(l)-1]
	new(big.Int).Add(last.state.Work(), extra).FillBytes(last.state.ChainWork[:])
	last.valid = false
	return append(l.upTo(l.height()-1), &last)
}

func (l line) isValidAfter(height uint32) bool {
	return !slices.ContainsFunc(l[height+1:], func(k *link) bool { return !k.valid })
}

// run returns the states after one height up to another.
func (l line) run(after, last uint32) *evidence.Run {
	run := &evidence.Run{Base: l[after].state, States: make([]nakamoto.State, 0, last-after)}
	for _, k := range l[after+1 : last+1] {
		run.States = append(run.States, k.state)
	}
	return run
}

// gives reports whether the line's states at those heights have that root.
func (l line) gives(heights rangetree.Range, root []byte) bool {
	return heights.Last <= l.height() && l.run(heights.First-1, heights.Last).Holds(heights, root)
}

// prove places the state at a height in the tree over a range.
func (l line) prove(heights rangetree.Range, height uint32) relaytypes.StateProof {
	return got(got(relaytypes.NewTrace(l.run(heights.First-1, heights.Last).States)).Prove(heights, height))
}

func (*line) Network() *nakamoto.Network { return network }

func (l *line) BlockCount(context.Context) (uint32, error) { return l.height(), nil }

func (l *line) BlockHash(_ context.Context, height uint32) (chainhash.Hash, error) {
	if height > l.height() {
		return chainhash.Hash{}, fmt.Errorf("the node has no block at height %d", height)
	}
	return (*l)[height].state.Hash, nil
}

func (l *line) Headers(_ context.Context, from, to uint32) (headers []*nakamoto.Header, _ error) {
	if to > l.height() {
		return nil, fmt.Errorf("the node has no block at height %d", to)
	}
	for _, k := range (*l)[from : to+1] {
		headers = append(headers, k.block.Header)
	}
	return headers, nil
}
