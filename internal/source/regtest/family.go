package regtest

import (
	"math/big"
	"slices"

	"github.com/btcsuite/btcd/wire"
)

// family is a set of related transactions in the mempool.
type family map[*pooled]bool

func (f family) has(p *pooled) bool { return f[p] }

// gather adds p and everything that next leads to from there.
func (f family) gather(p *pooled, next func(*pooled) []*pooled) family {
	if !f[p] {
		f[p] = true
		for _, relative := range next(p) {
			f.gather(relative, next)
		}
	}
	return f
}

func (f family) withinLimits() bool {
	size := 0
	for p := range f {
		size += p.size
	}
	return len(f) <= maxFamilyCount && size <= maxFamilySize
}

func (m *mempool) parents(p *pooled) (parents []*pooled) {
	for _, input := range p.tx.TxIn {
		if parent := m.byID[input.PreviousOutPoint.Hash]; parent != nil {
			parents = append(parents, parent)
		}
	}
	return parents
}

func (m *mempool) children(p *pooled) (children []*pooled) {
	for i := range p.tx.TxOut {
		if child := m.spentBy[wire.OutPoint{Hash: p.id, Index: uint32(i)}]; child != nil {
			children = append(children, child)
		}
	}
	return children
}

// checkFamily refuses a newcomer with too many unconfirmed ancestors, or one
// that would give an ancestor too many descendants.
func (m *mempool) checkFamily(newcomer *pooled) error {
	ancestors := family{}.gather(newcomer, m.parents)
	fits := ancestors.withinLimits()
	for ancestor := range ancestors {
		fits = fits && family{newcomer: true}.gather(ancestor, m.children).withinLimits()
	}
	if !fits {
		return nonstandard("too-long-mempool-chain")
	}
	return nil
}

// rivals returns the transactions that spend an input of tx. Each must have
// offered to be replaced.
func (m *mempool) rivals(tx *wire.MsgTx) ([]*pooled, error) {
	offersReplacement := func(input *wire.TxIn) bool { return input.Sequence < wire.MaxTxInSequenceNum-1 }
	var rivals []*pooled
	for _, input := range tx.TxIn {
		rival := m.spentBy[input.PreviousOutPoint]
		if rival == nil || slices.Contains(rivals, rival) {
			continue
		}
		if !slices.ContainsFunc(rival.tx.TxIn, offersReplacement) {
			return nil, &Rejection{rejectConflict, "txn-mempool-conflict"}
		}
		rivals = append(rivals, rival)
	}
	return rivals, nil
}

// replacedBy applies BIP125, and returns the rivals with their descendants.
func (m *mempool) replacedBy(newcomer *pooled, rivals []*pooled) (family, error) {
	replaced := family{}
	if len(rivals) == 0 {
		return replaced, nil
	}
	errFee := &Rejection{rejectInsufficientFee, "insufficient fee"}
	if slices.ContainsFunc(rivals, family{}.gather(newcomer, m.parents).has) {
		return nil, invalid("bad-txns-spends-conflicting-tx")
	}
	var oldParents []*pooled
	for _, rival := range rivals {
		if newcomer.feeRate().Cmp(rival.feeRate()) <= 0 {
			return nil, errFee
		}
		replaced.gather(rival, m.children)
		oldParents = append(oldParents, m.parents(rival)...)
	}
	if len(replaced) > maxReplacedByOneSend {
		return nil, nonstandard("too many potential replacements")
	}
	for _, parent := range m.parents(newcomer) {
		if !slices.Contains(oldParents, parent) {
			return nil, nonstandard("replacement-adds-unconfirmed")
		}
	}
	needed := incrementalFeeRate * int64(newcomer.size) / 1000
	for p := range replaced {
		needed += p.fee
	}
	if newcomer.fee < needed {
		return nil, errFee
	}
	return replaced, nil
}

func (p *pooled) feeRate() *big.Rat { return big.NewRat(p.fee, int64(p.size)) }
