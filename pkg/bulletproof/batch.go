package bulletproof

import (
	"errors"

	bls "github.com/consensys/gnark-crypto/ecc/bls12-381"
	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/curve"
	"github.com/wowbridge/wowbridge/pkg/bulletproof/internal/poly"
)

// A sharedCheck is a random combination, over a batch, of the two equations of each proof that
// involve the generators. Those equations are nearly all the cost of verifying:
//
//	<columns, column generators> = inG1 + product·(product generator)
//	<lines, line generators>     = inG2
type sharedCheck struct {
	columns, lines fr.Vector
	product        fr.Element
	inG1           combination[bls.G1Affine]
	inG2           combination[bls.G2Affine]
}

func (c *sharedCheck) check(g *Generators) error {
	c.inG1.add(g.product, c.product)
	if curve.DotG1(g.columns, c.columns) != curve.DotG1(c.inG1.points, c.inG1.scalars) {
		return errors.New("an inner product does not match its commitment")
	}
	if curve.DotG2(g.lines, c.lines) != curve.DotG2(c.inG2.points, c.inG2.scalars) {
		return errors.New("a folded generator is wrong")
	}
	return nil
}

// A combination is a sum of multiples of points that is not yet computed.
type combination[P any] struct {
	points  []P
	scalars fr.Vector
}

func (c *combination[P]) add(point P, scalar fr.Element) {
	c.points, c.scalars = append(c.points, point), append(c.scalars, scalar)
}

func single[P any](point P) combination[P] {
	return combination[P]{[]P{point}, fr.Vector{fr.One()}}
}

// fold replaces the sum P with cross[0] + x·P + x²·cross[1] in every round.
func (c *combination[P]) fold(folds []fr.Element, cross func(round int) [2]P) {
	for i, x := range folds {
		c.scalars.ScalarMul(c.scalars, &x)
		c.add(cross(i)[0], fr.One())
		c.add(cross(i)[1], poly.Mul(x, x))
	}
}

// addScaled returns sum + k·v, lengthening sum if need be.
func addScaled(sum, v fr.Vector, k fr.Element) fr.Vector {
	sum = append(sum, make(fr.Vector, max(0, len(v)-len(sum)))...)
	poly.AddScaled(sum, v, k)
	return sum
}
