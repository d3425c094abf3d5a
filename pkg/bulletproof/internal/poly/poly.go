// Package poly holds the polynomial arithmetic of sumchecks. A vector of 2^n
// values stands for the multilinear polynomial whose variable k is bit k of
// the index.
package poly

import "github.com/consensys/gnark-crypto/ecc/bls12-381/fr"

// Add returns a + b.
func Add(a, b fr.Element) fr.Element { return *a.Add(&a, &b) }

// Sub returns a - b.
func Sub(a, b fr.Element) fr.Element { return *a.Sub(&a, &b) }

// Mul returns a * b.
func Mul(a, b fr.Element) fr.Element { return *a.Mul(&a, &b) }

// Neg returns -a.
func Neg(a fr.Element) fr.Element { return *a.Neg(&a) }

// Inverse returns 1/a, or 0 if a is 0.
func Inverse(a fr.Element) fr.Element { return *a.Inverse(&a) }

// AddProduct adds a * b to sum.
func AddProduct(sum, a, b *fr.Element) {
	var product fr.Element
	sum.Add(sum, product.Mul(a, b))
}

// Dot returns the inner product of a and b, the shorter padded with zeros.
func Dot(a, b fr.Vector) fr.Element {
	n := min(len(a), len(b))
	a = a[:n]
	return a.InnerProduct(b[:n])
}

// AddScaled adds k * v to the first len(v) entries of sum.
func AddScaled(sum, v fr.Vector, k fr.Element) {
	var buffer [256]fr.Element
	for len(v) > 0 {
		n := min(len(v), len(buffer))
		scaled, head := fr.Vector(buffer[:n]), sum[:n]
		scaled.ScalarMul(v[:n], &k)
		head.Add(head, scaled)
		sum, v = sum[n:], v[n:]
	}
}

// Powers returns the first n powers of x, starting with 1.
func Powers(x fr.Element, n int) fr.Vector {
	powers := make(fr.Vector, n)
	power := fr.One()
	for i := range powers {
		powers[i] = power
		power.Mul(&power, &x)
	}
	return powers
}

// Eval returns the value at x of the polynomial with the given coefficients,
// lowest degree first.
func Eval(coefficients []fr.Element, x fr.Element) fr.Element {
	var value fr.Element
	for i := len(coefficients) - 1; i >= 0; i-- {
		value = Add(Mul(value, x), coefficients[i])
	}
	return value
}

// Eq returns the product of a[k]*b[k] + (1-a[k])*(1-b[k]). For points of the
// hypercube this is 1 if they are equal and 0 if not.
func Eq(a, b []fr.Element) fr.Element {
	one := fr.One()
	product := one
	for k := range a {
		product = Mul(product, Add(Mul(a[k], b[k]), Mul(Sub(one, a[k]), Sub(one, b[k]))))
	}
	return product
}

// EqTable returns Eq(point, i) for every i of the hypercube. Its inner product
// with a vector is the vector's value at the point.
func EqTable(point []fr.Element) fr.Vector {
	table := make(fr.Vector, 1<<len(point))
	table[0].SetOne()
	for k := range point {
		low, high := table[:1<<k], table[1<<k:2<<k]
		high.ScalarMul(low, &point[k])
		low.Sub(low, high)
	}
	return table
}

// SubsetProducts returns, for every i below 2^len(factors), the product of the
// factors[k] for which i has bit k.
func SubsetProducts(factors []fr.Element) fr.Vector {
	table := make(fr.Vector, 1<<len(factors))
	table[0].SetOne()
	for k := range factors {
		high := table[1<<k : 2<<k]
		high.ScalarMul(table[:1<<k], &factors[k])
	}
	return table
}

// SubsetSums sets table[i] to the sum of the terms[k] for which i has bit k.
func SubsetSums(table fr.Vector, terms []fr.Element) {
	table[0].SetZero()
	for k := range terms {
		high := table[1<<k : 2<<k]
		for i := range high {
			high[i] = terms[k]
		}
		high.Add(high, table[:1<<k])
	}
}

// Split writes the polynomial v as low + x*slope in its first variable x. It
// fills low and slope whole, reading v as padded with zeros.
func Split(low, slope, v fr.Vector) {
	whole := min(len(low), len(v)/2)
	for i := range whole {
		low[i], slope[i] = v[2*i], v[2*i+1]
	}
	clear(low[whole:])
	clear(slope[whole:])
	if whole < len(low) && 2*whole < len(v) {
		low[whole] = v[2*whole]
	}
	slope.Sub(slope, low)
}

// Bind fixes the first variable of v to x, reading v as padded with zeros. The
// result has half the length, rounded up, and overwrites v.
func Bind(v fr.Vector, x fr.Element) fr.Vector {
	var lows, slopes [64]fr.Element
	half := (len(v) + 1) / 2
	for from := 0; from < half; from += len(lows) {
		n := min(len(lows), half-from)
		low, slope, bound := fr.Vector(lows[:n]), fr.Vector(slopes[:n]), v[from:from+n]
		Split(low, slope, v[2*from:])
		slope.ScalarMul(slope, &x)
		bound.Add(low, slope)
	}
	return v[:half]
}
