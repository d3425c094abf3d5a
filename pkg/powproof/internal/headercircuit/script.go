package headercircuit

import (
	"bytes"
	"fmt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// marker announces merged mining. It cannot overlap itself, so every match counts.
const marker = "\xfa\xbe\x6d\x6d"

// scriptTable has one row for each byte of a coinbase script. The rows slide a
// window over the script. They must announce every marker and the first root
// that they find, so a prover can hide neither.
type scriptTable struct {
	*table
	id, offset bp.Bits
	// window is the 32 bytes before this one, zero before the script, then this one.
	window bp.Bits
	root   []bp.Column // as the script spells it
	seen   bp.Bits     // the root ends before this byte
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

// requireScan makes every row of t have its script of this size scanned for the
// root. The scan leaves a last window, which means nothing.
func (t *table) requireScan(id, size bp.Expr, root, lastWindow []bp.Expr) {
	zeros := make([]bp.Expr, hashLimbs)
	t.Send(t.bus.scan, once, fields([]bp.Expr{id, bp.Int(0), bp.Int(0)}, zeros, root)...)
	t.Receive(t.bus.scan, once, fields([]bp.Expr{id, size, bp.Int(1)}, lastWindow, root)...)
}

// fill returns the last window.
func (t *scriptTable) fill(sheet *gadget.Sheet, id uint64, script, root []byte) []byte {
	padded, first := append(make([]byte, hashBytes), script...), bytes.Index(script, root)
	for offset := range script {
		t.Fill(sheet, func(r gadget.Row) {
			r.SetBits(t.id, id)
			r.SetBits(t.offset, uint64(offset))
			r.SetBytes(t.window, padded[offset:][:hashBytes+1])
			r.SetLimbs(t.root, root)
			r.SetFlag(t.seen, first >= 0 && first+hashBytes <= offset)
		})
	}
	return padded[len(script):]
}
