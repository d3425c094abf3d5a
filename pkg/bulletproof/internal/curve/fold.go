package curve

import (
	"math/big"

	"github.com/consensys/gnark-crypto/ecc"
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fp"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// λ is a cube root of unity of 128 bits, and λ·(x, y) = (ω·x, y).
var lambda, omegaG1, omegaG2 = endomorphism()

func endomorphism() (root *big.Int, onG1 fp.Element, onG2 bls.E2) {
	// λ = z² - 1, where -z is the seed of the curve.
	root = new(big.Int).SetUint64(0xd201000000010000)
	root.Mul(root, root).Sub(root, big.NewInt(1))

	_, _, g1, g2 := bls.Generators()
	onG1.Div(&new(bls.G1Affine).ScalarMultiplication(&g1, root).X, &g1.X)
	onG2.Div(&new(bls.G2Affine).ScalarMultiplication(&g2, root).X, &g2.X)
	return root, onG1, onG2
}

// Short returns the scalar low + λ·high. There are 2^128 such scalars, yet multiplying a point by
// one of them takes only 64 doublings.
func Short(low, high uint64) fr.Element {
	k := new(big.Int).SetUint64(high)
	k.Mul(k, lambda).Add(k, new(big.Int).SetUint64(low))
	return *new(fr.Element).SetBigInt(k)
}

// FoldG1 returns the sum of weights[k]·vectors[k]. It is as long as the first
// vector, and the others count as infinity where they are shorter.
func FoldG1(span work.Span, weights []fr.Element, vectors ...[]bls.G1Affine) []bls.G1Affine {
	return fold(span, weights, vectors, &omegaG1)
}

// FoldG2 is [FoldG1] for G2.
func FoldG2(span work.Span, weights []fr.Element, vectors ...[]bls.G2Affine) []bls.G2Affine {
	return fold(span, weights, vectors, &omegaG2)
}

// signedDigits is half a scalar in digits from -1 to 1, most of them 0. That
// form can be one digit longer than the binary one.
type signedDigits [129]int8

// splitScalar returns low and high for k = low + λ·high. Both have at most 128
// bits, since the field's modulus is λ² + λ + 1.
func splitScalar(k fr.Element) (low, high signedDigits) {
	quotient, remainder := new(big.Int).QuoRem(k.BigInt(new(big.Int)), lambda, new(big.Int))
	ecc.NafDecomposition(remainder, low[:])
	ecc.NafDecomposition(quotient, high[:])
	return low, high
}

// A foldWorker runs double-and-add on a whole batch of sums at once, so that they share inversions.
type foldWorker[E any, F coordinate[E]] struct {
	*adder[E, F]
	// addends holds a batch of every vector, each followed by λ times itself.
	addends       [][]point[E]
	negated, sums [batchSize]point[E]
}

func fold[P ~point[E], E any, F coordinate[E]](span work.Span, weights []fr.Element, vectors [][]P, omega F) []P {
	digits := make([]signedDigits, 2*len(vectors))
	for k := range vectors {
		digits[2*k], digits[2*k+1] = splitScalar(weights[k])
	}
	folded := make([]P, len(vectors[0]))
	newWorker := func() *foldWorker[E, F] {
		return &foldWorker[E, F]{adder: newAdder[E, F](), addends: make([][]point[E], len(digits))}
	}
	work.Gather(span, work.Count(len(folded), batchSize), newWorker, func(f *foldWorker[E, F], batch int) {
		from, to := batch*batchSize, min(len(folded), (batch+1)*batchSize)
		for k, vector := range vectors {
			plain, timesLambda := f.addends[2*k][:0], f.addends[2*k+1][:0]
			for i, p := range vector[min(from, len(vector)):min(to, len(vector))] {
				plain, timesLambda = append(plain, point[E](p)), append(timesLambda, point[E](p))
				F(&timesLambda[i].X).Mul(&timesLambda[i].X, omega)
			}
			f.addends[2*k], f.addends[2*k+1] = plain, timesLambda
		}
		for i, sum := range f.multiply(digits, to-from) {
			folded[from+i] = P(sum)
		}
	})
	return folded
}

func (f *foldWorker[E, F]) multiply(digits []signedDigits, n int) []point[E] {
	sums := f.sums[:n]
	clear(sums)
	for position := len(digits[0]) - 1; position >= 0; position-- {
		f.addAll(sums, sums)
		for k, addends := range f.addends {
			switch digits[k][position] {
			case 1:
				f.addAll(sums, addends)
			case -1:
				for i := range addends {
					f.negated[i].X = addends[i].X
					F(&f.negated[i].Y).Neg(&addends[i].Y)
				}
				f.addAll(sums, f.negated[:len(addends)])
			}
		}
	}
	return sums
}
