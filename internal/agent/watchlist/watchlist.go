// Package watchlist picks out, from whole source blocks, the transactions that concern a peg.
package watchlist

import (
	"maps"

	"github.com/btcsuite/btcd/wire"

	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// List holds the heads and the outputs to look for.
type List struct {
	memoTag  []byte
	byScript map[string]*Head
	byID     map[uint64]*Head
	// held holds the outputs that the peg believes the heads hold.
	held map[wire.OutPoint]*Held
	// scanned holds the outputs that scans have found, and that the peg may not have heard of yet.
	scanned map[wire.OutPoint]scannedOutput
}

type scannedOutput struct {
	bridgeID uint64
	value    int64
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
	return &List{
		memoTag: memoTag, byScript: map[string]*Head{}, byID: map[uint64]*Head{},
		held: map[wire.OutPoint]*Held{}, scanned: map[wire.OutPoint]scannedOutput{},
	}
}

// Put watches a head and the outputs that the peg believes it holds, in place of any older record of it.
func (l *List) Put(head *Head) {
	l.unlist(head.Id)
	l.byScript[string(head.Script)], l.byID[head.Id] = head, head
	for i, output := range head.Outputs {
		l.held[output.Point] = &head.Outputs[i]
		delete(l.scanned, output.Point)
	}
}

func (l *List) remove(bridgeID uint64) {
	if l.unlist(bridgeID) {
		maps.DeleteFunc(l.scanned, func(_ wire.OutPoint, output scannedOutput) bool { return output.bridgeID == bridgeID })
	}
}

// unlist drops the host's record of a head, and reports whether there was one.
func (l *List) unlist(bridgeID uint64) bool {
	head, listed := l.byID[bridgeID]
	if listed {
		delete(l.byID, bridgeID)
		delete(l.byScript, string(head.Script))
		for _, output := range head.Outputs {
			delete(l.held, output.Point)
		}
	}
	return listed
}

// Head returns the head of a bridge, or nil if it is not watched.
func (l *List) Head(bridgeID uint64) *Head { return l.byID[bridgeID] }

// Held returns the peg's record of an output, or nil unless the peg believes that a watched head holds it.
func (l *List) Held(point wire.OutPoint) *Held { return l.held[point] }

// IsEmpty reports whether no head is watched.
func (l *List) IsEmpty() bool { return len(l.byID) == 0 }

// ForgetScans stops watching the outputs that only scans have shown.
func (l *List) ForgetScans() { l.scanned = map[wire.OutPoint]scannedOutput{} }

// Scan finds a block's payments to heads, spends of their outputs and payment memos. It goes on to
// watch the outputs of those payments until they are spent.
func (l *List) Scan(transactions []*wire.MsgTx) (found []Finding) {
	for index, tx := range transactions {
		f := Finding{Index: index, Paid: l.watchPayments(tx)}
		f.Memo, _ = bridgetypes.ReadMemo(tx, l.memoTag) // a broken memo says nothing
		for _, in := range tx.TxIn {
			if output, watched := l.output(in.PreviousOutPoint); watched {
				f.Spent = append(f.Spent, output)
				delete(l.scanned, in.PreviousOutPoint)
			}
		}
		if len(f.Paid)+len(f.Spent)+len(f.Memo.Settlements) > 0 {
			found = append(found, f)
		}
	}
	return found
}

func (l *List) output(point wire.OutPoint) (_ HeadOutput, watched bool) {
	if held := l.held[point]; held != nil {
		return HeadOutput{point, held.Value, &l.byID[held.BridgeId].Bridge}, true
	}
	if scanned, found := l.scanned[point]; found {
		return HeadOutput{point, scanned.value, &l.byID[scanned.bridgeID].Bridge}, true
	}
	return HeadOutput{}, false
}

func (l *List) watchPayments(tx *wire.MsgTx) (paid []HeadOutput) {
	var point wire.OutPoint
	for index, out := range tx.TxOut {
		head := l.byScript[string(out.PkScript)]
		if head == nil {
			continue
		}
		if paid == nil {
			point.Hash = tx.TxHash()
		}
		point.Index = uint32(index)
		l.scanned[point] = scannedOutput{head.Id, out.Value}
		paid = append(paid, HeadOutput{point, out.Value, &head.Bridge})
	}
	return paid
}
