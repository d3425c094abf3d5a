package agent

import (
	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// watchlist picks out the source transactions that concern a peg.
type watchlist struct {
	memoTag []byte
	// heads holds the bridges that are not closed, by the script that pays their head.
	heads   map[string]*bridgetypes.Bridge
	outputs map[wire.OutPoint]bool
}

// finding is a transaction worth reporting.
type finding struct {
	index int
	// paid lists the bridges whose heads it pays.
	paid []*bridgetypes.Bridge
}

// scan finds a block's payments to heads, spends of their outputs and payment memos. It goes on to
// watch the outputs of those payments.
func (w *watchlist) scan(transactions []*wire.MsgTx) (found []finding) {
	for index, tx := range transactions {
		memo, _ := bridgetypes.ReadMemo(tx, w.memoTag) // a broken memo settles nothing
		matters := len(memo.Settlements) > 0
		for _, in := range tx.TxIn {
			matters = matters || w.outputs[in.PreviousOutPoint]
		}
		if paid := w.watchPayments(tx); matters || len(paid) > 0 {
			found = append(found, finding{index: index, paid: paid})
		}
	}
	return found
}

func (w *watchlist) watchPayments(tx *wire.MsgTx) (paid []*bridgetypes.Bridge) {
	var point wire.OutPoint
	for index, out := range tx.TxOut {
		bridge := w.heads[string(out.PkScript)]
		if bridge == nil {
			continue
		}
		if paid == nil {
			point.Hash = tx.TxHash()
		}
		point.Index = uint32(index)
		w.outputs[point], paid = true, append(paid, bridge)
	}
	return paid
}
