package regtest

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/btcsuite/btcd/wire"
)

// mempoolEntry is a transaction in the mempool.
type mempoolEntry struct {
	tx           *wire.MsgTx
	id           chainhash.Hash
	inputs       []coin // as they were when it arrived
	fee          int64
	size, sigOps int
}

// mempool holds the transactions that could go in the next block.
type mempool struct {
	chain   *chain
	policy  Policy
	arrived []*mempoolEntry // parents come first
	byID    map[chainhash.Hash]*mempoolEntry
	spentBy map[wire.OutPoint]*mempoolEntry
}

func newMempool(c *chain) *mempool {
	return &mempool{chain: c, byID: map[chainhash.Hash]*mempoolEntry{}, spentBy: map[wire.OutPoint]*mempoolEntry{}}
}

// lookUp returns an output of the mempool or an unspent one of the chain,
// whether or not the mempool spends it.
func (m *mempool) lookUp(point wire.OutPoint) (coin, bool) {
	if source := m.byID[point.Hash]; source != nil {
		return output(point, source.tx, nil)
	}
	return m.chain.coins.unspent(point)
}

// accept adds a transaction. It makes its checks in Core's order, so that a transaction with
// several faults is refused for the same reason as there.
func (m *mempool) accept(tx *wire.MsgTx, allowHighFees bool) error {
	if err := m.policy.checkStandard(tx); err != nil {
		return err
	}
	if !m.isFinal(tx) {
		return nonstandard("non-final")
	}
	conflicts, err := m.conflicts(tx)
	if err != nil {
		return err
	}
	inputs, err := m.inputs(tx)
	if err != nil {
		return err
	}
	if err := checkStandardInputs(tx, inputs); err != nil {
		return err
	}
	p := &mempoolEntry{tx: tx, id: tx.TxHash(), inputs: inputs, fee: feeOf(tx, inputs), size: tx.SerializeSize(), sigOps: countSigOps(tx, inputs)}
	height := m.chain.height() + 1
	if p.fee < relayFeeRate*int64(p.size)/1000 && p.priority(height) <= freePriority {
		return &Rejection{rejectInsufficientFee, "insufficient priority"}
	}
	if p.fee > absurdFee && !allowHighFees {
		return &Rejection{rejectHighFee, "absurdly-high-fee"}
	}
	replaced, replaceErr := m.replacedBy(p, conflicts)
	_, inputErr := checkInputs(tx, inputs, height)
	if err := cmp.Or(m.checkChainLimits(p), replaceErr, inputErr); err != nil {
		return err
	}
	if err := m.chain.checkScripts(tx, inputs, standardScriptFlags); err != nil {
		return err
	}
	m.remove(replaced)
	m.add(p)
	return nil
}

func (m *mempool) isFinal(tx *wire.MsgTx) bool {
	return isFinal(tx, m.chain.height()+1, medianTime(m.chain.tip()))
}

// inputs returns the coins that tx spends, if their relative locks allow it.
func (m *mempool) inputs(tx *wire.MsgTx) ([]coin, error) {
	inputs, found := lookUpInputs(tx, m.lookUp)
	if !found {
		for _, input := range tx.TxIn {
			if source := input.PreviousOutPoint.Hash; m.byID[source] == nil && !m.chain.coins.hasUnspent(source) {
				return nil, errMissingInputs
			}
		}
		return nil, &Rejection{rejectDuplicate, "bad-txns-inputs-spent"}
	}
	if !m.chain.sequenceLocksAllow(tx, inputs) {
		return nil, nonstandard("non-BIP68-final")
	}
	return inputs, nil
}

func (m *mempool) add(p *mempoolEntry) {
	m.arrived = append(m.arrived, p)
	m.byID[p.id] = p
	for _, input := range p.tx.TxIn {
		m.spentBy[input.PreviousOutPoint] = p
	}
}

func (m *mempool) remove(removed txSet) {
	if len(removed) == 0 {
		return
	}
	m.arrived = slices.DeleteFunc(m.arrived, func(p *mempoolEntry) bool { return removed[p] })
	for p := range removed {
		delete(m.byID, p.id)
		for _, input := range p.tx.TxIn {
			delete(m.spentBy, input.PreviousOutPoint)
		}
	}
}

// refresh updates the mempool after a change of tip. It takes back the transactions of disconnected
// blocks, and drops those that the new chain has confirmed or made invalid.
func (m *mempool) refresh(disconnected []*wire.MsgTx) {
	waiting := m.arrived
	m.arrived = nil
	clear(m.byID)
	clear(m.spentBy)
	for _, tx := range disconnected {
		_ = m.accept(tx, true) // one that is refused is forgotten
	}
	for _, p := range waiting {
		if inputs, err := m.inputs(p.tx); err == nil && m.isFinal(p.tx) {
			if _, err := checkInputs(p.tx, inputs, m.chain.height()+1); err == nil {
				m.add(p)
			}
		}
	}
}

func (p *mempoolEntry) feeRate() *big.Rat { return big.NewRat(p.fee, int64(p.size)) }
