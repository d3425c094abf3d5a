// Package curve holds the bulk operations on BLS12-381 that the proof system
// needs beyond those of gnark-crypto. All points must be in the prime-order
// subgroups. Nothing here runs in constant time.
//
// An affine addition costs three multiplications and one inversion. Many
// independent additions can share the inversion for three more multiplications
// each, which makes six against the eleven of a Jacobian addition.
package curve

// coordinate is the field of a curve: fp.Element for G1 and E2 for G2.
type coordinate[E any] interface {
	*E
	Add(a, b *E) *E
	Sub(a, b *E) *E
	Mul(a, b *E) *E
	Neg(a *E) *E
	Double(a *E) *E
	Square(a *E) *E
	Inverse(a *E) *E
	SetOne() *E
	IsZero() bool
}

// point has the layout of G1Affine and G2Affine. As there, (0, 0) is infinity;
// no other point of the subgroups has Y = 0.
type point[E any] = struct{ X, Y E }

// batchSize is the number of additions that share an inversion.
const batchSize = 1024

// An adder queues additions and completes them in batches. Until flush
// returns, no queued sum may be read, nor be the target of another addition.
type adder[E any, F coordinate[E]] struct {
	n     int
	queue [batchSize]addition[E]
	// products[i] is the product of the denominators (runs) of the first i slopes.
	products [batchSize + 1]E
	// The temporaries live here because generic calls would move them to the heap.
	inverse, slope, x, t E
}

// An addition is queued until the slope rise/run of the line through a and b can be computed.
type addition[E any] struct {
	sum, a, b *point[E]
	rise, run E
}

func newAdder[E any, F coordinate[E]]() *adder[E, F] {
	q := new(adder[E, F])
	F(&q.products[0]).SetOne()
	return q
}

// add queues sum = a + b. The sum may alias either operand.
func (q *adder[E, F]) add(sum, a, b *point[E]) {
	if F(&a.Y).IsZero() {
		*sum = *b
		return
	}
	if F(&b.Y).IsZero() {
		*sum = *a
		return
	}
	next := &q.queue[q.n]
	rise, run := F(&next.rise), F(&next.run)
	rise.Sub(&b.Y, &a.Y)
	run.Sub(&b.X, &a.X)
	if run.IsZero() {
		if !rise.IsZero() {
			*sum = point[E]{}
			return
		}
		// The tangent's slope is 3x²/2y.
		F(&q.t).Square(&a.X)
		rise.Add(rise.Double(&q.t), &q.t)
		run.Double(&a.Y)
	}
	next.sum, next.a, next.b = sum, a, b
	F(&q.products[q.n+1]).Mul(&q.products[q.n], run)
	q.n++
	if q.n == batchSize {
		q.flush()
	}
}

// flush completes the queued additions.
func (q *adder[E, F]) flush() {
	if q.n == 0 {
		return
	}
	inverse, slope, x, t := F(&q.inverse), F(&q.slope), F(&q.x), F(&q.t)
	inverse.Inverse(&q.products[q.n])
	for i := q.n - 1; i >= 0; i-- {
		next := &q.queue[i]
		slope.Mul(inverse, &q.products[i])
		inverse.Mul(inverse, &next.run)
		slope.Mul(slope, &next.rise)

		x.Square(slope)
		x.Sub(x, &next.a.X)
		x.Sub(x, &next.b.X)
		t.Sub(&next.a.X, x)
		t.Mul(t, slope)
		F(&next.sum.Y).Sub(t, &next.a.Y)
		next.sum.X = q.x
	}
	q.n = 0
}

// addAll adds every addends[i] to sums[i].
func (q *adder[E, F]) addAll(sums, addends []point[E]) {
	for i := range addends {
		q.add(&sums[i], &sums[i], &addends[i])
	}
	q.flush()
}
