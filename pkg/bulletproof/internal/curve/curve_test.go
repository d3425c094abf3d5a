package curve

import (
	"math"
	"math/rand/v2"
	"testing"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/bitvec"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

var _, _, generatorG1, generatorG2 = bls.Generators()

// The tests work on multiples of the generators, so that the expected results
// come from scalar arithmetic alone.
func inG1(logs fr.Vector) []bls.G1Affine {
	return bls.BatchScalarMultiplicationG1(&generatorG1, logs)
}

func inG2(logs fr.Vector) []bls.G2Affine {
	return bls.BatchScalarMultiplicationG2(&generatorG2, logs)
}

func random(n int) fr.Vector {
	v := make(fr.Vector, n)
	v.MustSetRandom()
	return v
}

// colliding returns values from -2 to 2, whose sums keep meeting infinity,
// equal points and opposite points.
func colliding(n int) fr.Vector {
	v := make(fr.Vector, n)
	for i := range v {
		v[i].SetInt64(rand.Int64N(5) - 2)
	}
	return v
}

var sources = map[string]func(int) fr.Vector{"random": random, "colliding": colliding}

func TestFoldMatchesScalarArithmetic(t *testing.T) {
	slow.Test(t)
	one, largest := fr.One(), Short(math.MaxUint64, math.MaxUint64)
	for name, source := range sources {
		logs := []fr.Vector{source(batchSize + 20), source(batchSize + 7), source(9)}
		var g1 [][]bls.G1Affine
		var g2 [][]bls.G2Affine
		for _, v := range logs {
			g1, g2 = append(g1, inG1(v)), append(g2, inG2(v[:min(len(v), 30)]))
		}
		for _, weights := range []fr.Vector{{{}, {}, {}}, {one, largest, Short(0, 1)}, {poly.Neg(one), one, {}}, random(3)} {
			want := make(fr.Vector, len(logs[0]))
			for k, v := range logs {
				poly.AddScaled(want, v, weights[k])
			}
			require.Equal(t, inG1(want), FoldG1(work.Span{}, weights, g1...), "%s %v", name, weights)
			require.Equal(t, inG2(want[:30]), FoldG2(work.Span{}, weights, g2...), "%s %v", name, weights)
		}
	}
}

func TestShortScalarsAreDistinct(t *testing.T) {
	// low + λ·high is one to one if λ exceeds every low and nothing wraps.
	require.Greater(t, lambda.BitLen(), 64)
	require.Less(t, lambda.BitLen()+65, fr.Bits)
}

func randomColumns(columns, rows int) []bitvec.Column {
	stride := work.Count(columns, 64)
	matrix := make([]uint64, rows*stride)
	for i := range matrix {
		matrix[i] = rand.Uint64()
	}
	return bitvec.Transpose(work.Span{}, matrix, stride)[:columns]
}

func TestSumLinesMatchesScalarArithmetic(t *testing.T) {
	const lines = 600
	for name, source := range sources {
		want := make(fr.Vector, lines)
		var blocks []Block
		for _, shape := range []struct{ columns, first, count int }{{301, 0, lines}, {1, 64, 1}, {2500, 128, 5}} {
			logs, columns := source(shape.columns), randomColumns(shape.columns, 1000)
			blocks = append(blocks, Block{inG1(logs), columns, shape.first, shape.count})
			for c, column := range columns {
				for line := range shape.count {
					if row := shape.first + line; column[row/8]>>(row%8)&1 == 1 {
						want[line].Add(&want[line], &logs[c])
					}
				}
			}
		}
		require.Equal(t, inG1(want), SumLines(work.Span{}, blocks, lines), name)
	}
}

func TestBitPlanesOnDoublingsMultiplyAPoint(t *testing.T) {
	values := append(random(5), colliding(20)...)
	block := Block{Doublings(generatorG1, fr.Bits), bitvec.Planes(values), 0, len(values)}
	require.Equal(t, inG1(values), SumLines(work.Span{}, []Block{block}, len(values)))
}

func TestProductsMatchScalarArithmetic(t *testing.T) {
	for name, source := range sources {
		for _, n := range []int{1, 2, 70, 150} {
			logs, scalars := source(n), source(n)
			want := fr.Vector{poly.Dot(logs, scalars)}
			require.Equal(t, inG1(want)[0], DotG1(inG1(logs), scalars), "%s %d", name, n)
			require.Equal(t, inG2(want)[0], DotG2(inG2(logs), scalars), "%s %d", name, n)
			paired, err := bls.Pair(inG1(want), []bls.G2Affine{generatorG2})
			require.NoError(t, err)
			require.Equal(t, []bls.GT{paired}, Pair(work.Span{}, inG2(scalars), inG1(logs)), "%s %d", name, n)
			products := Pair(work.Span{}, inG2(scalars), inG1(logs), make([]bls.G1Affine, n), inG1(logs))
			require.Equal(t, []bls.GT{paired, *new(bls.GT).SetOne(), paired}, products, "%s %d", name, n)

			exponents := source(len(products))
			paired, err = bls.Pair(inG1(want), inG2(fr.Vector{poly.Add(exponents[0], exponents[2])}))
			require.NoError(t, err)
			require.Equal(t, paired, DotGT(products, exponents), "%s %d", name, n)
		}
	}
}
