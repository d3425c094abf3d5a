package word

import (
	"math"
	"math/bits"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
)

func TestPolynomialsAndWitnessesFollowGoArithmetic(t *testing.T) {
	var builder bp.Builder
	p := NewProgram(builder.Table("words"))
	in := p.Inputs("in", LimbWords)
	a, b, c, d := in[0], in[1], in[2], in[3]
	results := []Word{
		a.Xor(b), a.And(b), a.Not(), a.Choose(b, c), a.RotateRight(7), a.ShiftRight(10), a.ReverseBytes(),
		p.Xor("xor", a.Xor(b), c),
		p.Add("two", a, b),
		p.Add("five", a, b, c, d, Const(math.MaxUint32)),
		p.XorRotatedSum("mixed", a, 9, b, c.And(d)),
		p.Unpack("unpacked", p.StoreLimbs("stored", Pack(a.Xor(d), b, c, d)))[0],
	}
	s := &bp.Statement{Circuit: builder.Build(), Rows: map[*bp.Table]int{p.Table(): 1}}
	w, err := bp.NewWitness(s)
	require.NoError(t, err)

	anyWord := rapid.OneOf(rapid.Uint32(), rapid.SampledFrom([]uint32{0, 1 << 31, math.MaxUint32}))
	rapid.Check(t, func(t *rapid.T) {
		in := rapid.SliceOfN(anyWord, LimbWords, LimbWords).Draw(t, "in")
		a, b, c, d := in[0], in[1], in[2], in[3]
		want := []uint32{
			a ^ b, a & b, ^a, a&b | c&^a, bits.RotateLeft32(a, -7), a >> 10, bits.ReverseBytes32(a),
			a ^ b ^ c,
			a + b,
			a + b + c + d - 1,
			a ^ bits.RotateLeft32(b+c&d, 9),
			a ^ d,
		}
		require.Equal(t, want, p.Fill(w, 0, in).Of(results))
		require.NoError(t, bp.Check(s, w))
		row := w.Row(p.Table(), 0)
		for i, result := range results {
			require.Equal(t, fr.NewElement(uint64(want[i])), row.Eval(result.Value()), "result %d", i)
		}
		require.Subset(t, []bp.Column{p.Table().Active()}, row.LooseColumns())
	})
}

// A later constraint that reads a column would hide the lack of its own, so each
// operation stands alone here.
func TestEachOperationFixesItsOwnColumns(t *testing.T) {
	for name, operation := range map[string]func(*Program, []Word){
		"Xor":           func(p *Program, in []Word) { p.Xor("out", in[0], in[1]) },
		"Add":           func(p *Program, in []Word) { p.Add("out", in...) },
		"XorRotatedSum": func(p *Program, in []Word) { p.XorRotatedSum("out", in[0], 7, in[1:]...) },
		"StoreLimbs":    func(p *Program, in []Word) { p.StoreLimbs("out", Pack(in...)) },
		"Unpack":        func(p *Program, in []Word) { p.Unpack("out", Pack(in...)) },
	} {
		var builder bp.Builder
		p := NewProgram(builder.Table(name))
		in := p.Inputs("in", 2*LimbWords)
		before := p.Table().Columns()
		operation(p, in)
		require.Greater(t, len(p.Table().Columns()), len(before), name)
		w, err := bp.NewWitness(&bp.Statement{Circuit: builder.Build(), Rows: map[*bp.Table]int{p.Table(): 1}})
		require.NoError(t, err)
		p.Fill(w, 0, []uint32{1, 2, 3, 1 << 31, math.MaxUint32, 6, 7, 8})
		require.Subset(t, before, w.Row(p.Table(), 0).LooseColumns(), name)
	}
}

// Its upper columns would be in no expression, and so free.
func TestANumberWiderThanAWordIsRefused(t *testing.T) {
	var builder bp.Builder
	p := NewProgram(builder.Table("numbers"))
	p.Number("widest", Size)
	require.Panics(t, func() { p.Number("too wide", Size+1) })
}
