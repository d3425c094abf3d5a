package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/wire"

	"github.com/wowbridge/wowbridge/internal/source/wallet"
)

// These limits are Dogecoin Core's default policy for filling a block.
const (
	minedBlockSize = 750_000
	prioritySize   = 27_000
	minerFeeRate   = wallet.DOGE / 100 // per 1000 bytes
	// Core sets these aside for the header and the coinbase.
	reservedSize, reservedSigOps = 1000, 100
)

// selection is the transactions chosen for a block so far.
type selection struct {
	pool         *mempool
	chosen       txSet
	size, sigOps int
}

// forBlock returns the transactions that Core would mine next, oldest first.
func (m *mempool) forBlock() (txs []*wire.MsgTx) {
	s := selection{pool: m, chosen: txSet{}, size: reservedSize, sigOps: reservedSigOps}
	s.takeByPriority()
	s.takeByFee()
	for _, p := range m.arrived {
		if s.chosen[p] {
			txs = append(txs, p.tx)
		}
	}
	return txs
}

// takeByPriority fills the part of the block in which fees are ignored. Like Core, it stops only
// after taking the first transaction whose priority is too low, so every block has room for one of
// those.
func (s *selection) takeByPriority() {
	height := s.pool.chain.height() + 1
	for s.size < prioritySize {
		var best *mempoolEntry
		for _, p := range s.pool.arrived {
			if !s.chosen[p] && (best == nil || p.outranks(best, height)) && len(s.missingParents(p)) == 0 {
				best = p
			}
		}
		if best == nil || !s.take(txSet{best: true}) || best.priority(height) <= freePriority {
			return
		}
	}
}

func (p *mempoolEntry) outranks(other *mempoolEntry, height uint32) bool {
	own, others := p.priority(height), other.priority(height)
	return own > others || own == others && p.feeRate().Cmp(other.feeRate()) > 0
}

// takeByFee takes each transaction that pays for itself and its missing ancestors.
func (s *selection) takeByFee() {
	for before := -1; before != len(s.chosen); {
		before = len(s.chosen)
		for _, p := range s.pool.arrived {
			if s.chosen[p] {
				continue
			}
			bundle, fee, size := txSet{}.addReachable(p, s.missingParents), int64(0), int64(0)
			for member := range bundle {
				fee, size = fee+member.fee, size+int64(member.size)
			}
			if fee >= minerFeeRate*size/1000 {
				s.take(bundle)
			}
		}
	}
}

func (s *selection) missingParents(p *mempoolEntry) []*mempoolEntry {
	return slices.DeleteFunc(s.pool.parents(p), s.chosen.has)
}

// take adds all of a bundle if it fits, or else none.
func (s *selection) take(bundle txSet) bool {
	size, sigOps := s.size, s.sigOps
	for p := range bundle {
		size, sigOps = size+p.size, sigOps+p.sigOps
	}
	if size >= minedBlockSize || sigOps >= maxBlockSigOps {
		return false
	}
	s.size, s.sigOps = size, sigOps
	for p := range bundle {
		s.chosen[p] = true
	}
	return true
}
