package regtest

import (
	"slices"

	"github.com/btcsuite/btcd/wire"
)

// conflicts returns the transactions that spend an input of tx. It fails unless each of them
// signals that it may be replaced.
func (m *mempool) conflicts(tx *wire.MsgTx) ([]*mempoolEntry, error) {
	signalsReplacement := func(input *wire.TxIn) bool { return input.Sequence < wire.MaxTxInSequenceNum-1 }
	var conflicts []*mempoolEntry
	for _, input := range tx.TxIn {
		conflict := m.spentBy[input.PreviousOutPoint]
		if conflict == nil || slices.Contains(conflicts, conflict) {
			continue
		}
		if !slices.ContainsFunc(conflict.tx.TxIn, signalsReplacement) {
			return nil, &Rejection{rejectConflict, "txn-mempool-conflict"}
		}
		conflicts = append(conflicts, conflict)
	}
	return conflicts, nil
}

// replacedBy applies the rules of BIP125, and returns the conflicting transactions with their
// descendants.
func (m *mempool) replacedBy(incoming *mempoolEntry, conflicts []*mempoolEntry) (txSet, error) {
	replaced := txSet{}
	if len(conflicts) == 0 {
		return replaced, nil
	}
	errFee := &Rejection{rejectInsufficientFee, "insufficient fee"}
	if slices.ContainsFunc(conflicts, txSet{}.addReachable(incoming, m.parents).has) {
		return nil, invalid("bad-txns-spends-conflicting-tx")
	}
	var oldParents []*mempoolEntry
	for _, conflict := range conflicts {
		if incoming.feeRate().Cmp(conflict.feeRate()) <= 0 {
			return nil, errFee
		}
		replaced.addReachable(conflict, m.children)
		oldParents = append(oldParents, m.parents(conflict)...)
	}
	if len(replaced) > maxReplacedByOneSend {
		return nil, nonstandard("too many potential replacements")
	}
	for _, parent := range m.parents(incoming) {
		if !slices.Contains(oldParents, parent) {
			return nil, nonstandard("replacement-adds-unconfirmed")
		}
	}
	needed := incrementalFeeRate * int64(incoming.size) / 1000
	for p := range replaced {
		needed += p.fee
	}
	if incoming.fee < needed {
		return nil, errFee
	}
	return replaced, nil
}
