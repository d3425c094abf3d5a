package curve

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc"
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// A Short is the scalar Low + λ·High, where λ is a cube root of unity of 128
// bits. There are 2^128 distinct ones, yet multiplying a point by one takes
// only 64 doublings, because λ·(x, y) = (ω·x, y) for a constant ω.
type Short struct{ Low, High uint64 }

var lambda, omegaG1, omegaG2 = endomorphism()

func endomorphism() (root fr.Element, onG1 fp.Element, onG2 bls.E2) {
	// λ = z² - 1, where -z is the seed of the curve.
	z := new(big.Int).SetUint64(0xd201000000010000)
	z.Mul(z, z).Sub(z, big.NewInt(1))
	root.SetBigInt(z)

	_, _, g1, g2 := bls.Generators()
	onG1.Div(&new(bls.G1Affine).ScalarMultiplication(&g1, z).X, &g1.X)
	onG2.Div(&new(bls.G2Affine).ScalarMultiplication(&g2, z).X, &g2.X)
	return root, onG1, onG2
}

// Scalar returns the value of s.
func (s Short) Scalar() fr.Element {
	low, high := fr.NewElement(s.Low), fr.NewElement(s.High)
	return *high.Add(high.Mul(&high, &lambda), &low)
}

// FoldG1 returns base[i] + x·scaled[i] for every i of base. Where scaled is
// shorter, the rest of base is copied.
func FoldG1(span work.Span, base, scaled []bls.G1Affine, x Short) []bls.G1Affine {
	return fold(span, base, scaled, x, &omegaG1)
}

// FoldG2 is [FoldG1] for G2.
func FoldG2(span work.Span, base, scaled []bls.G2Affine, x Short) []bls.G2Affine {
	return fold(span, base, scaled, x, &omegaG2)
}

// A folder multiplies a batch of points by one scalar, all in step.
type folder[E any, F coordinate[E]] struct {
	*adder[E, F]
	// addends holds P and λ·P, each with its negative, for every point P.
	addends [2][2][batchSize]point[E]
	sums    [batchSize]point[E]
}

func fold[P ~point[E], E any, F coordinate[E]](span work.Span, base, scaled []P, x Short, omega F) []P {
	// One more digit than bits, as the signed form can be longer.
	var digits [2][65]int8
	ecc.NafDecomposition(new(big.Int).SetUint64(x.Low), digits[0][:])
	ecc.NafDecomposition(new(big.Int).SetUint64(x.High), digits[1][:])

	folded := append([]P(nil), base...)
	newFolder := func() *folder[E, F] { return &folder[E, F]{adder: newAdder[E, F]()} }
	work.Gather(span, work.Count(len(scaled), batchSize), newFolder, func(f *folder[E, F], batch int) {
		first := batch * batchSize
		sums := f.sums[:min(batchSize, len(scaled)-first)]
		for i := range sums {
			f.prepare(i, point[E](scaled[first+i]), omega)
		}
		f.multiply(sums, &digits)
		for i := range sums {
			f.addends[0][0][i] = point[E](base[first+i])
		}
		f.addAll(sums, f.addends[0][0][:])
		for i := range sums {
			folded[first+i] = P(sums[i])
		}
	})
	return folded
}

func (f *folder[E, F]) prepare(i int, p point[E], omega F) {
	for half := range f.addends {
		plus, minus := &f.addends[half][0][i], &f.addends[half][1][i]
		*plus = p
		if half == 1 {
			F(&plus.X).Mul(&plus.X, omega)
		}
		minus.X = plus.X
		F(&minus.Y).Neg(&plus.Y)
	}
}

func (f *folder[E, F]) multiply(sums []point[E], digits *[2][65]int8) {
	clear(sums)
	for position := len(digits[0]) - 1; position >= 0; position-- {
		f.addAll(sums, sums)
		for half := range digits {
			switch digits[half][position] {
			case 1:
				f.addAll(sums, f.addends[half][0][:])
			case -1:
				f.addAll(sums, f.addends[half][1][:])
			}
		}
	}
}

// addAll adds addends[i] to every sums[i].
func (q *adder[E, F]) addAll(sums, addends []point[E]) {
	for i := range sums {
		q.add(&sums[i], &sums[i], &addends[i])
	}
	q.flush()
}
