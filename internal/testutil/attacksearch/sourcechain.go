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

// sourceChain is a chain of source blocks from the genesis, valid or not, indexed by height. Its blocks never
// change, so chains can share them. It also serves as a source node.
type sourceChain []*sourceBlock

type sourceBlock struct {
	state nakamoto.State
	block *nakamoto.Block
	// valid says that the block has its work, and that the state follows from the one before.
	valid bool
}

func genesisChain() sourceChain {
	return sourceChain{{network.Genesis(), &nakamoto.Block{Header: network.GenesisHeader()}, true}}
}

func (chain sourceChain) tip() nakamoto.State { return chain[len(chain)-1].state }

func (chain sourceChain) height() uint32 { return uint32(len(chain) - 1) }

func (chain sourceChain) holds(state nakamoto.State) bool {
	return state.Height <= chain.height() && chain[state.Height].state == state
}

// upTo returns the chain up to a height. Appending to the result does not change the original.
func (chain sourceChain) upTo(height uint32) sourceChain { return slices.Clip(chain[:height+1]) }

// with adds a block, and claims the state that it would lead to.
func (chain sourceChain) with(block *nakamoto.Block, valid bool) sourceChain {
	return append(chain, &sourceBlock{cheats.Claim(chain.tip(), block.Header), block, valid})
}

// maker tells apart the blocks that different parties make on one parent.
type maker uint32

const (
	honestMiners maker = iota
	rivalMiners
	cheatsMiner
	forger
)

// mine adds a block that holds a lock with the given outputs, so that the referee can try to mint from any block.
// The forger's blocks lack their proof of work.
func (chain sourceChain) mine(by maker, at time.Time, lock []*wire.TxOut) sourceChain {
	var flaw cheats.Flaw
	if by == forger {
		flaw = cheats.NoWork
	}
	tx := testsource.Spend([]wire.OutPoint{{Hash: chain.tip().Hash, Index: uint32(by)}}, lock...)
	return chain.with(cheats.Forge(testsource.From(panicking{}, network, chain.tip()), at, flaw, tx), flaw == nil)
}

// claiming returns the chain with more work claimed for its last state.
func (chain sourceChain) claiming(extra *big.Int) sourceChain {
	last := *chain[len(chain)-1]
	new(big.Int).Add(last.state.Work(), extra).FillBytes(last.state.ChainWork[:])
	last.valid = false
	return append(chain.upTo(chain.height()-1), &last)
}

func (chain sourceChain) isValidAfter(height uint32) bool {
	return !slices.ContainsFunc(chain[height+1:], func(k *sourceBlock) bool { return !k.valid })
}

// run returns the states after one height up to another.
func (chain sourceChain) run(after, last uint32) *evidence.Run {
	run := &evidence.Run{Base: chain[after].state, States: make([]nakamoto.State, 0, last-after)}
	for _, k := range chain[after+1 : last+1] {
		run.States = append(run.States, k.state)
	}
	return run
}

// hasRoot reports whether the chain's states at those heights have that root.
func (chain sourceChain) hasRoot(heights rangetree.Range, root []byte) bool {
	return heights.Last <= chain.height() && chain.run(heights.First-1, heights.Last).Holds(heights, root)
}

// prove places the state at a height in the tree over a range.
func (chain sourceChain) prove(heights rangetree.Range, height uint32) relaytypes.StateProof {
	return mustGet(mustGet(relaytypes.NewTrace(chain.run(heights.First-1, heights.Last).States)).Prove(heights, height))
}

func (*sourceChain) Network() *nakamoto.Network { return network }

func (chain *sourceChain) BlockCount(context.Context) (uint32, error) { return chain.height(), nil }

func (chain *sourceChain) BlockHash(_ context.Context, height uint32) (chainhash.Hash, error) {
	if height > chain.height() {
		return chainhash.Hash{}, fmt.Errorf("the node has no block at height %d", height)
	}
	return (*chain)[height].state.Hash, nil
}

func (chain *sourceChain) Headers(_ context.Context, from, to uint32) (headers []*nakamoto.Header, _ error) {
	if to > chain.height() {
		return nil, fmt.Errorf("the node has no block at height %d", to)
	}
	for _, k := range (*chain)[from : to+1] {
		headers = append(headers, k.block.Header)
	}
	return headers, nil
}
