package curve

import (
	"math/big"
	"slices"

	"github.com/consensys/gnark-crypto/ecc"
	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/work"
)

// DotG1 returns the sum of scalars[i]·points[i], up to the length of the shorter slice.
func DotG1(points []bls.G1Affine, scalars []fr.Element) bls.G1Affine {
	n := min(len(points), len(scalars))
	return *must(new(bls.G1Affine).MultiExp(points[:n], scalars[:n], ecc.MultiExpConfig{}))
}

// DotG2 is [DotG1] for G2.
func DotG2(points []bls.G2Affine, scalars []fr.Element) bls.G2Affine {
	n := min(len(points), len(scalars))
	return *must(new(bls.G2Affine).MultiExp(points[:n], scalars[:n], ecc.MultiExpConfig{}))
}

// Pair returns, for each vector p, the product of the pairings e(p[i], q[i]).
// The vectors must be as long as q.
func Pair(span work.Span, q []bls.G2Affine, vectors ...[]bls.G1Affine) []bls.GT {
	newWorker := func() *pairWorker {
		return &pairWorker{products: slices.Repeat([]bls.GT{*new(bls.GT).SetOne()}, len(vectors))}
	}
	workers := work.Gather(span, work.Count(len(q), pairChunk), newWorker, func(w *pairWorker, chunk int) {
		from, to := chunk*pairChunk, min(len(q), (chunk+1)*pairChunk)
		if len(vectors) == 1 {
			// Tabulating the slopes pays only if they are used again.
			loop := must(bls.MillerLoop(vectors[0][from:to], q[from:to]))
			w.products[0].Mul(&w.products[0], &loop)
			return
		}
		w.slopes = w.slopes[:0]
		for i := from; i < to; i++ {
			w.slopes = append(w.slopes, bls.PrecomputeLines(q[i]))
		}
		for k, p := range vectors {
			w.multiply(&w.products[k], p[from:to])
		}
	})
	products := newWorker().products
	for k := range products {
		for _, w := range workers {
			products[k].Mul(&products[k], &w.products[k])
		}
		products[k] = bls.FinalExponentiation(&products[k])
	}
	return products
}

// pairChunk is the number of pairs that share the squarings of a Miller loop.
const pairChunk = 32

// A pairWorker computes the part of a Miller loop that depends only on G2 once, and uses it for all
// the vectors.
type pairWorker struct {
	slopes, scratch [][2][len(bls.LoopCounter) - 1]bls.LineEvaluationAff
	products        []bls.GT
}

func (w *pairWorker) multiply(product *bls.GT, p []bls.G1Affine) {
	if !slices.ContainsFunc(p, func(p bls.G1Affine) bool { return !p.IsInfinity() }) {
		return
	}
	// The loop overwrites the slopes that it is given.
	w.scratch = append(w.scratch[:0], w.slopes...)
	loop := must(bls.MillerLoopFixedQ(p, w.scratch))
	product.Mul(product, &loop)
}

// DotGT returns the product of elements[i]^scalars[i] for every element.
func DotGT(elements []bls.GT, scalars []fr.Element) bls.GT {
	var product, power bls.GT
	product.SetOne()
	for i := range elements {
		product.Mul(&product, power.ExpGLV(elements[i], scalars[i].BigInt(new(big.Int))))
	}
	return product
}

// must unwraps a call that fails only on slices of unequal length.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
