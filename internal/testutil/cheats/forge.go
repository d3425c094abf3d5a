package cheats

import (
	"math/big"
	"time"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/testutil/testsource"
)

// A Flaw breaks one rule in a block that has its work.
type Flaw func(miner *testsource.Chain, header *nakamoto.Header)

// NoWork is a proof of work that misses its target.
func NoWork(miner *testsource.Chain, header *nakamoto.Header) { miner.MissTarget(header) }

// WrongBits is real work at another difficulty than the rules ask.
func WrongBits(miner *testsource.Chain, header *nakamoto.Header) {
	header.Bits--
	miner.Solve(header)
}

// BrokenLink is real work on top of some other block.
func BrokenLink(miner *testsource.Chain, header *nakamoto.Header) {
	header.PrevBlock[0]++
	miner.Solve(header)
}

// Forge returns a block on the miner's tip with the transactions, and with the flaw if there is one.
func Forge(miner *testsource.Chain, at time.Time, flaw Flaw, txs ...*wire.MsgTx) *nakamoto.Block {
	block := miner.Draft(at, txs...)
	miner.Solve(block.Header)
	if flaw != nil {
		flaw(miner, block.Header)
	}
	return block
}

// Claim returns the state that a header would lead to if it were valid.
func Claim(last nakamoto.State, header *nakamoto.Header) nakamoto.State {
	next := nakamoto.State{Height: last.Height + 1, Hash: header.BlockHash(), Bits: header.Bits}
	next.Times[0] = uint32(header.Timestamp.Unix())
	copy(next.Times[1:], last.Times[:])
	new(big.Int).Add(last.Work(), next.BlockWork()).FillBytes(next.ChainWork[:])
	return next
}
