package poly

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
)

// edgy returns values whose limbs, as the processor sees them, are often at the
// ends of their ranges.
func edgy(n int) fr.Vector {
	v := make(fr.Vector, n)
	v.MustSetRandom()
	for i := range v {
		bit := rand.IntN(fr.Bits - 1)
		var power fr.Element
		power[bit/64] = 1 << (bit % 64)
		small := fr.Element{rand.Uint64N(3)}
		v[i] = []fr.Element{v[i], small, Neg(small), Sub(power, small), Neg(power)}[rand.IntN(5)]
	}
	return v
}

// Validators with and without vector instructions must agree to the last bit.
func TestVectorOperationsMatchScalarOnes(t *testing.T) {
	for n := 1; n <= 600; n++ {
		a, b, k := edgy(n), edgy(n), edgy(1)[0]
		var dot, sum fr.Element
		scaled, products := make(fr.Vector, n), make(fr.Vector, n)
		for i := range a {
			scaled[i], products[i] = Add(a[i], Mul(k, b[i])), Mul(a[i], b[i])
			dot, sum = Add(dot, products[i]), Add(sum, a[i])
		}
		require.Equal(t, dot, Dot(a, b))
		require.Equal(t, sum, a.Sum())
		got := slices.Clone(a)
		AddScaled(got, b, k)
		require.Equal(t, scaled, got)
		a.Mul(a, b)
		require.Equal(t, products, a)
	}
}

func TestBindingEveryVariableEvaluatesThePolynomial(t *testing.T) {
	for _, n := range []int{1, 2, 3, 127, 128, 129, 300} {
		v, point := edgy(n), edgy(9)
		var want fr.Element
		for i := range v {
			corner := make(fr.Vector, len(point))
			for k := range corner {
				corner[k].SetUint64(uint64(i >> k & 1))
			}
			want = Add(want, Mul(v[i], Eq(point, corner)))
		}
		require.Equal(t, want, Dot(v, EqTable(point)))
		for _, x := range point {
			v = Bind(v, x)
		}
		require.Equal(t, fr.Vector{want}, v)
	}
}
