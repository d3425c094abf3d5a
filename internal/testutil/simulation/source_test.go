package simulation

import (
	"math/rand"
	"slices"
	"testing"
	"time"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/client/evidence"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

// sourceChain is a source network: its best chain, and every block that anybody has mined beside it.
type sourceChain struct {
	t        *testing.T
	best     *testsource.Chain
	interval time.Duration
	mempool  []*wire.MsgTx

	// steps holds each block by the state that it leads to. A forged state has none.
	steps map[nakamoto.State]step
	// traces holds each submitted trace by its commitment's root, or by both its roots.
	traces map[string]*evidence.Run
	// places holds the blocks, on any branch, that hold a transaction.
	places map[*wire.MsgTx][]nakamoto.State

	// notices are the transactions that concern a peg: those still to be reported, and the rest.
	unreported, reported []notice
	// coins holds the unspent outputs of each head, and received all that it was ever paid.
	coins    map[string][]coin
	received map[string]int64
	// settlements holds the txids that pay each withdrawal in full.
	settlements map[string][]string
	// operators holds the txids with a payment memo or an own memo, and refunded the later payments that were sent back.
	operators map[string]bool
	refunded  map[outputName]bool
}

type outputName struct {
	txid  string
	index uint32
}

type step struct {
	from  nakamoto.State
	block *nakamoto.Block
}

type notice struct {
	pegID uint64
	tx    *wire.MsgTx
}

type coin struct {
	point wire.OutPoint
	value int64
}

func newSourceChain(t *testing.T, r *rand.Rand, network *nakamoto.Network, interval time.Duration, now time.Time) *sourceChain {
	past := testsource.New(t, network)
	past.MineEmpty(now.Add(-interval), 1+r.Intn(30))
	checkpoint := past.Tip()
	clear(checkpoint.ChainWork[:])
	return &sourceChain{
		t: t, best: testsource.From(t, network, checkpoint), interval: interval,
		steps: map[nakamoto.State]step{}, traces: map[string]*evidence.Run{}, places: map[*wire.MsgTx][]nakamoto.State{},
		coins: map[string][]coin{}, received: map[string]int64{}, settlements: map[string][]string{},
		operators: map[string]bool{}, refunded: map[outputName]bool{},
	}
}

// catchUp mines the blocks that are due. The first takes the mempool.
func (s *sourceChain) catchUp(r *rand.Rand, now time.Time) {
	for {
		due := time.Unix(int64(s.best.Tip().Time()), 0).Add(s.interval)
		if due.After(now) {
			return
		}
		s.mine(r, s.best, due, s.mempool...)
		s.mempool = nil
	}
}

func (s *sourceChain) mine(r *rand.Rand, branch *testsource.Chain, at time.Time, txs ...*wire.MsgTx) {
	from, block := branch.Tip(), branch.Draft(at, txs...)
	if branch.Network.AllowsAuxPoW(from.Height+1) && oneIn(r, 2) {
		branch.MergeMine(block.Header)
	} else {
		branch.Solve(block.Header)
	}
	branch.Append(block)
	s.steps[branch.Tip()] = step{from, block}
	for _, tx := range txs {
		s.places[tx] = append(s.places[tx], branch.Tip())
	}
}

// reorganise replaces the last blocks by one more than as many. Most of their transactions come back.
func (s *sourceChain) reorganise(r *rand.Rand, depth uint32) {
	old := s.best
	base := old.Height() - min(depth, old.Height()-old.Checkpoint().Height)
	var orphaned []*wire.MsgTx
	for height := base + 1; height <= old.Height(); height++ {
		orphaned = append(orphaned, old.Block(height).Transactions[1:]...)
	}
	s.mempool = append(slices.DeleteFunc(orphaned, func(*wire.MsgTx) bool { return oneIn(r, 5) }), s.mempool...)
	for s.best = old.Fork(base); s.best.Height() <= old.Height(); {
		s.mine(r, s.best, time.Unix(int64(old.Tip().Time()), 0))
	}
}

func (s *sourceChain) isBest(state nakamoto.State) bool {
	return state.Height <= s.best.Height() && s.best.State(state.Height) == state
}

// bestAfter returns the best chain after one of its states.
func (s *sourceChain) bestAfter(base nakamoto.State) *evidence.Run {
	return &evidence.Run{Base: base, States: s.best.States(base.Height, s.best.Height())[1:]}
}

// forkAfter mines a private branch on any state. Its first block holds the mempool, which may never confirm there.
func (s *sourceChain) forkAfter(r *rand.Rand, base nakamoto.State, blocks uint32, at time.Time) *evidence.Run {
	branch := testsource.From(s.t, s.best.Network, base)
	s.mine(r, branch, at, append(slices.Clone(s.mempool), s.best.Fund(wire.NewTxOut(1, nil)))...)
	for branch.Height() < base.Height+blocks {
		s.mine(r, branch, at)
	}
	return &evidence.Run{Base: base, States: branch.States(base.Height+1, branch.Height())}
}

// headers returns the headers of a run, and whether they lead to its states. They end early at a forged state.
func (s *sourceChain) headers(run *evidence.Run) (headers [][]byte, whole bool) {
	from := run.Base
	for _, state := range run.States {
		step, mined := s.steps[state]
		if !mined || step.from != from {
			return headers, false
		}
		headers, from = append(headers, step.block.Header.Bytes()), state
	}
	return headers, true
}

// broadcast puts a transaction in the mempool. It spends all that the head holds if one is named, and a new coin if not.
func (s *sourceChain) broadcast(pegID uint64, head string, outputs ...*wire.TxOut) chainhash.Hash {
	var inputs []wire.OutPoint
	for _, coin := range s.coins[head] {
		inputs = append(inputs, coin.point)
	}
	delete(s.coins, head)
	if len(inputs) == 0 {
		inputs = append(inputs, s.best.NewOutPoint())
	}
	tx := testsource.Spend(inputs, outputs...)
	txid := tx.TxHash()
	for i, out := range outputs {
		if address, standard := s.best.Network.ScriptAddress(out.PkScript); standard {
			s.coins[address] = append(s.coins[address], coin{wire.OutPoint{Hash: txid, Index: uint32(i)}, out.Value})
			s.received[address] += out.Value
		}
	}
	s.mempool, s.unreported = append(s.mempool, tx), append(s.unreported, notice{pegID, tx})
	return txid
}

func (s *sourceChain) held(head string) (sum int64) {
	for _, coin := range s.coins[head] {
		sum += coin.value
	}
	return sum
}
