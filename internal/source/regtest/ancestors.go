package regtest

import "github.com/btcsuite/btcd/wire"

// txSet is a set of transactions in the mempool.
type txSet map[*mempoolEntry]bool

func (s txSet) has(p *mempoolEntry) bool { return s[p] }

// addReachable adds p and every transaction that can be reached from it by following next.
func (s txSet) addReachable(p *mempoolEntry, next func(*mempoolEntry) []*mempoolEntry) txSet {
	if !s[p] {
		s[p] = true
		for _, relative := range next(p) {
			s.addReachable(relative, next)
		}
	}
	return s
}

func (s txSet) withinLimits() bool {
	size := 0
	for p := range s {
		size += p.size
	}
	return len(s) <= maxChainCount && size <= maxChainSize
}

func (m *mempool) parents(p *mempoolEntry) (parents []*mempoolEntry) {
	for _, input := range p.tx.TxIn {
		if parent := m.byID[input.PreviousOutPoint.Hash]; parent != nil {
			parents = append(parents, parent)
		}
	}
	return parents
}

func (m *mempool) children(p *mempoolEntry) (children []*mempoolEntry) {
	for i := range p.tx.TxOut {
		if child := m.spentBy[wire.OutPoint{Hash: p.id, Index: uint32(i)}]; child != nil {
			children = append(children, child)
		}
	}
	return children
}

// checkChainLimits refuses a transaction that has too many unconfirmed ancestors, or that would
// give an ancestor too many descendants.
func (m *mempool) checkChainLimits(incoming *mempoolEntry) error {
	ancestors := txSet{}.addReachable(incoming, m.parents)
	fits := ancestors.withinLimits()
	for ancestor := range ancestors {
		fits = fits && txSet{incoming: true}.addReachable(ancestor, m.children).withinLimits()
	}
	if !fits {
		return nonstandard("too-long-mempool-chain")
	}
	return nil
}
