package bulletproof

import (
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
)

func TestLooseColumnsFindsExactlyTheUnconstrained(t *testing.T) {
	var b Builder
	table, channel := b.Table("table"), b.Channel("channel", 1)
	bits, field := table.Bits("bits", 4), table.Field("field")
	spare := table.Field("spare")
	table.Assert("copy", bits.At(0).Value(), field.Value())
	table.Send(channel, Int(1), bits.At(1).Value())
	// Bit 2 is only in a message that is never sent, and bit 3 in nothing.
	table.Send(channel, Int(0), bits.At(2).Value())
	s := &Statement{Circuit: b.Build(), Rows: map[*Table]int{table: 1}, Messages: []Message{{channel, -1, scalars(0)}}}
	w, err := NewWitness(s)
	require.NoError(t, err)

	require.Equal(t, []Column{bits.At(2), bits.At(3), spare}, w.Row(table, 0).LooseColumns())
	require.NoError(t, Check(s, w))
}

func TestViolationsReadAsSentences(t *testing.T) {
	require.EqualError(t, &Violation{"steps", 4, "step holds"}, `row 4 of table "steps" breaks "step holds"`)
	require.EqualError(t, &Violation{"", 1, "channel c balances"}, `message 1 of the statement breaks "channel c balances"`)
}

func TestSetBitsTouchesOnlyItsColumns(t *testing.T) {
	var b Builder
	table := b.Table("table")
	all := table.Bits("all", 200)
	w, err := NewWitness(&Statement{Circuit: b.Build(), Rows: map[*Table]int{table: 1}})
	require.NoError(t, err)
	row := w.Row(table, 0)
	for from := range 130 {
		for _, n := range []int{0, 1, 33, 64} {
			row.SetBits(all.Slice(from, from+n), ^uint64(0))
			ones := make([]Expr, n)
			for i := range ones {
				ones[i] = Int(1)
			}
			require.Equal(t, row.Eval(Pack(uint(from), Int(0), Pack(1, ones...))), row.Eval(all.Value()))
			row.SetBits(all.Slice(from, from+n), 0)
		}
	}
}

func TestExpressionsFollowArithmetic(t *testing.T) {
	var b Builder
	table := b.Table("table")
	x, y := table.Field("x"), table.Field("y")
	w, err := NewWitness(&Statement{Circuit: b.Build(), Rows: map[*Table]int{table: 1}})
	require.NoError(t, err)
	row := w.Row(table, 0)
	row.Set(x, fr.NewElement(5))
	row.Set(y, fr.NewElement(7))
	e := Sum(x.Value(), y.Value().Times(-3), Int(2)).Mul(y.Value().Add(Constant(fr.NewElement(4)))).Mul(Int(2)).Sub(x.Value())
	require.Equal(t, scalars((5-21+2)*(7+4)*2 - 5)[0], row.Eval(e))
}

func TestTheDigestCoversEverythingButNames(t *testing.T) {
	type recipe struct {
		name                    string
		field, swapped, receive bool
		weight, constant        int64
		channel, spareFields    int
	}
	digest := func(r recipe) [32]byte {
		var b Builder
		table := b.Table(r.name)
		channels := []*Channel{b.Channel(r.name, 2), b.Channel(r.name, 2), b.Channel(r.name, r.spareFields)}
		x, y := table.Bits(r.name, 1).At(0).Value(), table.Field(r.name).Value()
		if r.field {
			table.Field(r.name)
		} else {
			table.Bits(r.name, 1)
		}
		table.Assert(r.name, x.Mul(y).Times(1+r.weight), Int(r.constant))
		if r.swapped {
			x, y = y, x
		}
		if r.receive {
			table.Receive(channels[r.channel], Int(1), x, y)
		} else {
			table.Send(channels[r.channel], Int(1), x, y)
		}
		return b.Build().digest
	}
	require.Equal(t, digest(recipe{}), digest(recipe{name: "other"}))
	for _, r := range []recipe{{field: true}, {swapped: true}, {receive: true}, {weight: 1}, {constant: 1}, {channel: 1}, {spareFields: 1}} {
		require.NotEqual(t, digest(recipe{}), digest(r), "%+v", r)
	}
}

func TestMisusingTheBuilderPanics(t *testing.T) {
	var b, other Builder
	table, channel := b.Table("table"), b.Channel("channel", 1)
	bits := table.Bits("bits", 2)
	x, stranger := bits.Value(), b.Table("second").Field("y").Value()
	for name, misuse := range map[string]func(){
		"degree 3":                  func() { x.Mul(x).Mul(x) },
		"mixed tables":              func() { x.Add(stranger) },
		"a product of two tables":   func() { x.Mul(stranger) },
		"a constraint of another":   func() { table.Assert("", stranger, Int(0)) },
		"a quadratic field":         func() { table.Send(channel, Int(1), x.Mul(x)) },
		"a quadratic count":         func() { table.Send(channel, x.Mul(x), x) },
		"too many fields":           func() { table.Send(channel, Int(1), x, x) },
		"another circuit's channel": func() { table.Send(other.Channel("", 1), Int(1), x) },
		"a bit out of range":        func() { bits.At(2) },
	} {
		require.Panics(t, misuse, name)
	}
	b.Build()
	require.Panics(t, func() { table.Assert("late", x, x) })
}

func TestTheBuilderKeepsToTheLimitsOfTheSoundnessBudget(t *testing.T) {
	var b Builder
	channel := b.Channel("empty", 0)
	b.Channel("widest", maxFields)
	require.Panics(t, func() { b.Channel("wider", maxFields+1) })

	table := b.Table("table")
	b.constraints = maxConstraints - 3
	require.Panics(t, func() { table.Bits("four", 4) })
	table.Bits("one", 1)
	table.Send(channel, Int(1))
	require.Panics(t, func() { table.Assert("one too many", Int(0), Int(0)) })
}

func TestTheCheckerIsExactForWeightsOfAnySize(t *testing.T) {
	for _, width := range []uint{0, 39, 40, 41, 62, 63, 64, 200} {
		var b Builder
		table := b.Table("table")
		bits := table.Bits("bits", 5)
		// At a width of 62, the left side is 2^64 when all its bits are set.
		left := Sum(bits.At(0).Value(), bits.At(1).Value(), bits.At(2).Value(), bits.At(3).Value())
		table.Assert("sum", Pack(width, Int(0), left), Pack(width, Int(0), bits.At(4).Value()))
		s := &Statement{Circuit: b.Build(), Rows: map[*Table]int{table: 200}}
		w, err := NewWitness(s)
		require.NoError(t, err)
		w.Row(table, 3).SetBits(bits, 0b10100)
		require.NoError(t, Check(s, w))
		w.Row(table, 130).SetBits(bits, 0b01111)
		w.Row(table, 199).SetBits(bits, 0b10000)
		require.Equal(t, &Violation{"table", 130, "sum holds"}, Check(s, w), "width %d", width)
	}
}
