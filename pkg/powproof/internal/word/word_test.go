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
