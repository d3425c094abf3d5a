package headercircuit

import (
	"fmt"
	"slices"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

const (
	medianSpan = len(nakamoto.State{}.Times)
	workBits   = 8 * len(nakamoto.State{}.ChainWork)
	// auxPoWBit is the flag's place in a Dogecoin version.
	auxPoWBit = 8
	// stateFormat is the first byte of [nakamoto.State.Bytes].
	stateFormat = 1
)

// headerTable has one row for each header. The row takes a state to the next.
type headerTable struct {
	*table
	id, height, leastVersion                   bp.Bits
	dogecoin, mayMerge, digiShields, retargets bp.Bits

	before stateColumns
	header bp.Bits
	// carrier is the header that carries the work: this one or its parent.
	carrier  []bp.Column
	workHash bp.Bits
}

// stateColumns is a state without its height and hash. It adds the latest time
// of the run so far.
type stateColumns struct {
	bits, work          bp.Bits
	times               []bp.Bits
	periodStart, latest bp.Bits
}

func (s stateColumns) message(height bp.Expr, hash bp.Bits) []bp.Expr {
	message := fields([]bp.Expr{height}, limbsOf(hash))
	for _, number := range slices.Concat([]bp.Bits{s.bits, s.work}, s.times, []bp.Bits{s.periodStart, s.latest}) {
		message = append(message, number.Value())
	}
	return message
}

// headerFields are the fields of an 80-byte header that the rules read.
type headerFields struct{ version, previous, merkleRoot, time, bits bp.Bits }

func splitHeader(header bp.Bits) headerFields {
	bytes := func(from, to int) bp.Bits { return header.Slice(8*from, 8*to) }
	return headerFields{bytes(0, 4), bytes(4, 36), bytes(36, 68), bytes(68, 72), bytes(72, 76)}
}

func (h headerFields) chainID() bp.Expr { return h.version.Slice(16, 32).Value() }

func newHeaderTable(base *table) *headerTable {
	t := &headerTable{table: base}
	t.declareInputs()
	t.Receive(t.bus.context, once, t.id.Value(), t.height.Value(), t.leastVersion.Value(),
		t.dogecoin.Value(), t.mayMerge.Value(), t.digiShields.Value(), t.retargets.Value())

	h := splitHeader(t.header)
	hash := t.Unpack("hash", t.doubleHash("hash", limbsOf(t.header)))
	merged := t.checkVersion(h)
	t.checkDifficulty(h.bits.Value())
	t.checkMedianTime(h.time.Value())
	t.findWorkHash(hash, merged)
	target := t.decodeTarget(h.bits)
	t.checkWorkHash(t.workHash, target)

	after := t.advance(h, t.workOf(target))
	t.Receive(t.bus.state, once, t.before.message(t.height.Value().Sub(bp.Int(1)), h.previous)...)
	t.Send(t.bus.state, once, after.message(t.height.Value(), hash)...)
	t.Send(t.bus.node, once, fields([]bp.Expr{bp.Int(0), t.height.Value()}, t.leaf(hash, after))...)
	return t
}

func (t *headerTable) declareInputs() {
	t.id, t.height, t.leastVersion = t.Bits("id", idBits), t.Bits("height", 32), t.Bits("least version", 3)
	t.dogecoin, t.mayMerge = t.Bits("dogecoin", 1), t.Bits("may merge", 1)
	t.digiShields, t.retargets = t.Bits("digishields", 1), t.Bits("retargets", 1)

	t.before.bits, t.before.work = t.Bits("bits before", 32), t.Bits("work before", workBits)
	for i := range medianSpan {
		t.before.times = append(t.before.times, t.Bits(fmt.Sprint("time before ", i), 32))
	}
	t.before.periodStart, t.before.latest = t.Bits("period start before", 32), t.Bits("latest before", 32)

	t.header = t.Bits("header", 8*headerBytes)
	t.carrier, t.workHash = t.Fields("carrier", headerLimbs), t.Bits("work hash", 8*hashBytes)
}

// checkVersion returns the flag that the header is merge-mined.
func (t *headerTable) checkVersion(h headerFields) bp.Expr {
	dogecoin := t.dogecoin.Value()
	t.AssertIf("chain id", dogecoin, h.chainID(), bp.Int(nakamoto.DogecoinChainID))

	signed := h.version.Slice(0, 31).Value().Sub(h.version.At(31).Value().Times(1 << 31))
	base := gadget.If(dogecoin, h.version.Slice(0, auxPoWBit).Value(), signed)
	t.AtMost("version is current", 31, t.leastVersion.Value(), base)

	merged := t.And("merged", dogecoin, h.version.At(auxPoWBit).Value())
	t.AssertIf("merged mining has begun", merged, t.mayMerge.Value(), bp.Int(1))
	return merged
}

func (t *headerTable) checkDifficulty(bits bp.Expr) {
	old, last := t.before.bits.Value(), t.before.times[0].Value()
	t.Receive(t.bus.digiShield, t.digiShields.Value(), old, last, t.before.times[1].Value(), bits)
	t.Receive(t.bus.retarget, t.retargets.Value(), old, last, t.before.periodStart.Value(), bits)
	t.AssertIf("bits are unchanged", gadget.Not(t.digiShields.Value().Add(t.retargets.Value())), bits, old)
}

// checkMedianTime needs no sorting: a time is after the median if and only if
// it is after more than half of the times.
func (t *headerTable) checkMedianTime(time bp.Expr) {
	var earlier bp.Expr
	for i, other := range t.before.times {
		earlier = earlier.Add(t.Less(fmt.Sprint("after time ", i), 32, other.Value(), time))
	}
	t.AtMost("after the median time", 3, bp.Int(int64(medianSpan/2+1)), earlier)
}

// findWorkHash ties the work hash to the header.
func (t *headerTable) findWorkHash(hash bp.Bits, merged bp.Expr) {
	id, carrier, workHash := []bp.Expr{t.id.Value()}, gadget.Values(t.carrier), limbsOf(t.workHash)
	t.AssertLimbsIf("a plain header carries its own work", gadget.Not(merged), carrier, limbsOf(t.header))
	t.Send(t.bus.auxPoW, merged, fields(id, limbsOf(hash), carrier)...)

	t.Receive(t.bus.scrypt, t.dogecoin.Value(), fields(id, carrier, workHash)...)
	t.AssertLimbsIf("Bitcoin's work hash is its block hash", gadget.Not(t.dogecoin.Value()), workHash, limbsOf(hash))
}

func (t *headerTable) advance(h headerFields, work bp.Expr) stateColumns {
	s, time := t.before, h.time.Value()
	isLatest := t.Less("is the latest", 32, s.latest.Value(), time)
	return stateColumns{
		bits:        h.bits,
		work:        t.Number("sum of work", workBits, s.work.Value().Add(work)),
		times:       append([]bp.Bits{h.time}, s.times[:medianSpan-1]...),
		periodStart: t.Number("period start", 32, gadget.If(t.retargets.Value(), time, s.periodStart.Value())),
		latest:      t.Number("latest", 32, gadget.If(isLatest, time, s.latest.Value())),
	}
}

// leaf computes rangetree.Leaf of [nakamoto.State.Bytes].
func (t *headerTable) leaf(hash bp.Bits, s stateColumns) []bp.Expr {
	const leafLevel = 0
	data := slices.Concat(gadget.Constant(leafLevel, stateFormat), gadget.BigEndian(t.height), gadget.LittleEndian(hash))
	for _, number := range slices.Concat([]bp.Bits{s.bits, s.work}, s.times, []bp.Bits{s.periodStart}) {
		data = append(data, gadget.BigEndian(number)...)
	}
	noPeriodBits := gadget.Constant(0, 0, 0, 0)
	return t.hash("leaf", nil, append(data, noPeriodBits...))
}

func (t *headerTable) fill(filler *gadget.Filler, p headerContext, before nakamoto.State, latest uint32, b Block) {
	t.Fill(filler, func(r gadget.Row) {
		columns := [contextFields]bp.Bits{t.id, t.height, t.leastVersion, t.dogecoin, t.mayMerge, t.digiShields, t.retargets}
		for i, value := range p.values() {
			r.SetBits(columns[i], value)
		}
		r.SetBits(t.before.bits, uint64(before.Bits))
		r.SetInt(t.before.work, before.Work())
		for i, time := range before.Times {
			r.SetBits(t.before.times[i], uint64(time))
		}
		r.SetBits(t.before.periodStart, uint64(before.PeriodStart))
		r.SetBits(t.before.latest, uint64(latest))
		r.SetBytes(t.header, b.header[:])
		r.SetLimbs(t.carrier, b.carrier[:])
		r.SetBytes(t.workHash, b.workHash[:])
	})
}
