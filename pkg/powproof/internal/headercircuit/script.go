package headercircuit

import (
	"bytes"
	"fmt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// marker announces merged mining. It cannot overlap itself, so every match is a separate marker.
const marker = "\xfa\xbe\x6d\x6d"

// scriptTable has one row for each byte of a coinbase script. The rows slide a
// window over the script. They must announce every marker and the first root
// that they find, so a prover can hide neither.
type scriptTable struct {
	*table
	id, offset bp.Bits
	// window holds the 32 bytes before this one, followed by this one. Bytes before the start of
	// the script are zero.
	window bp.Bits
	root   []bp.Column // in the script's byte order
	seen   bp.Bits     // 1 if the root ended before this byte
}

func newScriptTable(base *table) *scriptTable {
	t := &scriptTable{
		base, base.Bits("id", idBits), base.Bits("offset", 8), base.Bits("window", 8*(hashBytes+1)),
		base.Fields("root", hashLimbs), base.Bits("seen", 1),
	}
	id, offset, root, seen := t.id.Value(), t.offset.Value(), gadget.Values(t.root), t.seen.Value()
	window, end := gadget.LittleEndian(t.window), offset.Add(bp.Int(1))
	before, after := window[:hashBytes].Limbs(), window[1:].Limbs()
	t.requireByte(id, offset.Add(bp.Int(scriptAt)), window[hashBytes])

	isMarker := t.Equal("is a marker", window[len(window)-len(marker):].Value(), gadget.Constant([]byte(marker)...).Value())
	t.Send(t.bus.markerEnd, isMarker, id, end)

	isFirstRoot := t.And("may be the first root", gadget.Not(seen), t.Less("window is full", 8, bp.Int(hashBytes-1), end))
	for i := range root {
		isFirstRoot = t.And(fmt.Sprint("is the root up to limb ", i), isFirstRoot, t.Equal(fmt.Sprint("is limb ", i), after[i], root[i]))
	}
	t.Send(t.bus.rootStart, isFirstRoot, id, end.Sub(bp.Int(hashBytes)))

	t.Receive(t.bus.scan, once, fields([]bp.Expr{id, offset, seen}, before, root)...)
	t.Send(t.bus.scan, once, fields([]bp.Expr{id, end, seen.Add(isFirstRoot)}, after, root)...)
	return t
}

// requireScan makes every row of t claim that its script, of the given size, has been scanned and
// holds the root. The row must receive the scan's last window, but does not use it.
func (t *table) requireScan(id, size bp.Expr, root, lastWindow []bp.Expr) {
	zeros := make([]bp.Expr, hashLimbs)
	t.Send(t.bus.scan, once, fields([]bp.Expr{id, bp.Int(0), bp.Int(0)}, zeros, root)...)
	t.Receive(t.bus.scan, once, fields([]bp.Expr{id, size, bp.Int(1)}, lastWindow, root)...)
}

// fill returns the last window.
func (t *scriptTable) fill(filler *gadget.Filler, id uint64, script, root []byte) []byte {
	padded, first := append(make([]byte, hashBytes), script...), bytes.Index(script, root)
	for offset := range script {
		t.Fill(filler, func(r gadget.Row) {
			r.SetBits(t.id, id)
			r.SetBits(t.offset, uint64(offset))
			r.SetBytes(t.window, padded[offset:][:hashBytes+1])
			r.SetLimbs(t.root, root)
			r.SetFlag(t.seen, first >= 0 && first+hashBytes <= offset)
		})
	}
	return padded[len(script):]
}
