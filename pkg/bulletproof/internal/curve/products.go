package curve

import (
	"github.com/consensys/gnark-crypto/ecc"
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// DotG1 returns the sum of scalars[i]·points[i], as far as both reach.
func DotG1(points []bls.G1Affine, scalars []fr.Element) bls.G1Affine {
	n := min(len(points), len(scalars))
	return *must(new(bls.G1Affine).MultiExp(points[:n], scalars[:n], ecc.MultiExpConfig{}))
}

// DotG2 is [DotG1] for G2.
func DotG2(points []bls.G2Affine, scalars []fr.Element) bls.G2Affine {
	n := min(len(points), len(scalars))
	return *must(new(bls.G2Affine).MultiExp(points[:n], scalars[:n], ecc.MultiExpConfig{}))
}

// Pair returns the product of the pairings e(p[i], q[i]) for every i of p.
func Pair(span work.Span, p []bls.G1Affine, q []bls.G2Affine) bls.GT {
	// The pairs of a chunk share the squarings of one Miller loop.
	const chunk = 64
	one := func() *bls.GT { return new(bls.GT).SetOne() }
	loops := work.Gather(span, work.Count(len(p), chunk), one, func(product *bls.GT, i int) {
		from, to := i*chunk, min(len(p), (i+1)*chunk)
		loop := must(bls.MillerLoop(p[from:to], q[from:to]))
		product.Mul(product, &loop)
	})
	return bls.FinalExponentiation(one(), loops...)
}

// must unwraps a call that fails only on slices of unequal length.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
