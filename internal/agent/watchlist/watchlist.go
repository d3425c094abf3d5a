// Package watchlist picks out, from whole source blocks, the transactions that concern a peg.
package watchlist

import (
	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// List holds the heads and the outputs to look for.
type List struct {
	memoTag []byte
	// heads maps the output script of each head to its bridge.
	heads   map[string]*bridgetypes.Bridge
	outputs map[wire.OutPoint]HeadOutput
}

// HeadOutput is an output that pays a bridge's head.
type HeadOutput struct {
	wire.OutPoint
	Value  int64
	Bridge *bridgetypes.Bridge
}

// Finding is a transaction that concerns the peg.
type Finding struct {
	// Index is its place in the block.
	Index       int
	Memo        bridgetypes.Memo
	Paid, Spent []HeadOutput
}

// New returns an empty list for the peg with that memo tag.
func New(memoTag []byte) *List {
	return &List{memoTag: memoTag, heads: map[string]*bridgetypes.Bridge{}, outputs: map[wire.OutPoint]HeadOutput{}}
}

// Add watches a head, and the outputs that the peg believes it holds.
func (l *List) Add(head *Head) {
	l.heads[string(head.Script)] = &head.Bridge
	for _, output := range head.Outputs {
		l.outputs[output.Point] = HeadOutput{output.Point, output.Value, &head.Bridge}
	}
}

// Inherit goes on watching the outputs of an older list whose heads are still watched. The peg may not
// have heard of them yet.
func (l *List) Inherit(older *List) {
	bridges := make(map[uint64]*bridgetypes.Bridge, len(l.heads))
	for _, bridge := range l.heads {
		bridges[bridge.Id] = bridge
	}
	for point, output := range older.outputs {
		output.Bridge = bridges[output.Bridge.Id]
		if output.Bridge != nil {
			l.outputs[point] = output
		}
	}
}

// IsEmpty reports whether no head is watched.
func (l *List) IsEmpty() bool { return len(l.heads) == 0 }

// Scan finds a block's payments to heads, spends of their outputs and payment memos. It goes on to
// watch the outputs of those payments, and forgets the spent ones.
func (l *List) Scan(transactions []*wire.MsgTx) (found []Finding) {
	for index, tx := range transactions {
		f := Finding{Index: index, Paid: l.watchPayments(tx)}
		f.Memo, _ = bridgetypes.ReadMemo(tx, l.memoTag) // a broken memo says nothing
		for _, in := range tx.TxIn {
			if output, watched := l.outputs[in.PreviousOutPoint]; watched {
				f.Spent = append(f.Spent, output)
				delete(l.outputs, in.PreviousOutPoint)
			}
		}
		if len(f.Paid)+len(f.Spent)+len(f.Memo.Settlements) > 0 {
			found = append(found, f)
		}
	}
	return found
}

func (l *List) watchPayments(tx *wire.MsgTx) (paid []HeadOutput) {
	var point wire.OutPoint
	for index, out := range tx.TxOut {
		bridge := l.heads[string(out.PkScript)]
		if bridge == nil {
			continue
		}
		if paid == nil {
			point.Hash = tx.TxHash()
		}
		point.Index = uint32(index)
		l.outputs[point] = HeadOutput{point, out.Value, bridge}
		paid = append(paid, l.outputs[point])
	}
	return paid
}
