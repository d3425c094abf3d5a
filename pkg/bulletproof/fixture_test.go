package bulletproof

import (
	"context"
	"sync"
	"testing"

	"github.com/consensys/gnark-crypto/ecc/bls12-381/fr"
	"github.com/stretchr/testify/require"
)

var loadTestGenerators = sync.OnceValues(func() (*Generators, error) {
	return LoadGenerators(context.Background(), "", Size{columnPage, maxLines})
})

func testGenerators(t testing.TB) *Generators {
	t.Helper()
	g, err := loadTestGenerators()
	require.NoError(t, err)
	return g
}

// walk is a small circuit that uses every feature: a byte takes steps of
// x → (x xor key) + x², modulo 256, and looks up its squares in a second table.
type walk struct {
	circuit        *Circuit
	steps, squares *Table
	chain, lookup  *Channel

	number, x, key, next, carry Bits
	square                      Column
	root, uses                  Bits
	rootSquared                 Column
}

func newWalk() *walk {
	var b Builder
	c := &walk{steps: b.Table("steps"), squares: b.Table("squares"), chain: b.Channel("chain", 2), lookup: b.Channel("lookup", 2)}

	t := c.steps
	c.number, c.x, c.key = t.Bits("number", 16), t.Bits("x", 8), t.Bits("key", 8)
	c.next, c.carry, c.square = t.Bits("next", 8), t.Bits("carry", 8), t.Field("square")
	xor := make([]Expr, c.x.Len())
	for i := range xor {
		a, b := c.x.At(i).Value(), c.key.At(i).Value()
		xor[i] = Sum(a, b, a.Mul(b).Times(-2))
	}
	t.Assert("step", Pack(1, xor...).Add(c.square.Value()), Pack(8, c.next.Value(), c.carry.Value()))
	t.Receive(c.lookup, Int(1), c.x.Value(), c.square.Value())
	t.Receive(c.chain, Int(1), c.number.Value(), c.x.Value())
	t.Send(c.chain, Int(1), c.number.Value().Add(Int(1)), c.next.Value())

	t = c.squares
	c.root, c.uses, c.rootSquared = t.Bits("root", 8), t.Bits("uses", 16), t.Field("square")
	t.Assert("square", c.root.Value().Mul(c.root.Value()), c.rootSquared.Value())
	t.Send(c.lookup, c.uses.Value(), c.root.Value(), c.rootSquared.Value())

	c.circuit = b.Build()
	return c
}

const walkStart = 3

// assign returns a true statement about a walk of n steps, and its witness.
func (c *walk) assign(t testing.TB, n int) (*Statement, *Witness) {
	t.Helper()
	s := &Statement{Circuit: c.circuit, Rows: map[*Table]int{c.steps: n, c.squares: 256}, Context: []byte("walk")}
	w, err := NewWitness(s)
	require.NoError(t, err)
	var uses [256]uint64
	x := uint64(walkStart)
	for i := range n {
		row, key := w.Row(c.steps, i), uint64(i*i*37+11)%256
		sum := (x ^ key) + x*x
		row.SetBits(c.number, uint64(i))
		row.SetBits(c.x, x)
		row.SetBits(c.key, key)
		row.SetBits(c.next, sum)
		row.SetBits(c.carry, sum>>8)
		row.Set(c.square, fr.NewElement(x*x))
		uses[x]++
		x = sum % 256
	}
	for root, count := range uses {
		row := w.Row(c.squares, root)
		row.SetBits(c.root, uint64(root))
		row.SetBits(c.uses, count)
		row.Set(c.rootSquared, fr.NewElement(uint64(root*root)))
	}
	s.Messages = []Message{
		{c.chain, 1, scalars(0, walkStart)},
		{c.chain, -1, scalars(int64(n), int64(x))},
	}
	return s, w
}

func scalars(values ...int64) []fr.Element {
	elements := make([]fr.Element, len(values))
	for i, v := range values {
		elements[i].SetInt64(v)
	}
	return elements
}

func prove(t testing.TB, s *Statement, w *Witness) []byte {
	t.Helper()
	proof, err := Prove(t.Context(), testGenerators(t), s, w, nil)
	require.NoError(t, err)
	return proof
}

// provenWalk returns a true claim about a walk of n steps.
func provenWalk(t testing.TB, n int) Claim {
	t.Helper()
	s, w := newWalk().assign(t, n)
	return Claim{s, prove(t, s, w)}
}

func (c Claim) verify(t testing.TB) error {
	t.Helper()
	return Verify(testGenerators(t), c.Statement, c.Proof)
}

func (c Claim) decode(t testing.TB) *proof {
	t.Helper()
	l, err := c.Statement.layout()
	require.NoError(t, err)
	p, err := decodeProof(c.Proof, l)
	require.NoError(t, err)
	return p
}
