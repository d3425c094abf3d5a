package powproof

import (
	"crypto/sha256"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
)

var smallCircuit = sync.OnceValue(func() *hashCircuit { return newHashCircuit(2) })

func assign(t *testing.T, c *hashCircuit, p Preimages) (*bp.Statement, *bp.Witness) {
	t.Helper()
	s, w, err := c.assign(t.Context(), p)
	require.NoError(t, err)
	return s, w
}

// claiming returns the statement about the hashes of p, after a change to them.
func claiming(t *testing.T, c *hashCircuit, p Preimages, change func(*Hashes)) *bp.Statement {
	t.Helper()
	h, err := p.hashes(c.logN)
	require.NoError(t, err)
	change(&h)
	s, err := c.statement(h)
	require.NoError(t, err)
	return s
}

// copyColumns copies the columns whose names start with one of the prefixes.
func copyColumns(to, from bp.Row, table *bp.Table, prefixes ...string) {
	for _, column := range table.Columns() {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(column.String(), prefix) }) {
			to.Set(column, from.Get(column))
		}
	}
}

func TestEveryColumnOfEveryTableIsConstrained(t *testing.T) {
	s, w := assign(t, fullCircuit(), Preimages{Scrypt: [][80]byte{{1}}, SHA256: [][]byte{make([]byte, 100)}})
	circuittest.RequireEveryColumnConstrained(t, s, w)
}

func TestFalseScryptClaimsAreRefused(t *testing.T) {
	c, p := smallCircuit(), Preimages{Scrypt: [][80]byte{{1}, {2}}}
	unclaimed := bp.Violation{Table: "scrypt", Constraint: "channel scrypt result balances"}
	_, w := assign(t, c, p)
	t.Run("one bit of an output", func(t *testing.T) {
		circuittest.RequireRefused(t, claiming(t, c, p, func(h *Hashes) { h.Scrypt[0][17] ^= 4 }), w, unclaimed)
	})
	t.Run("outputs in another order", func(t *testing.T) {
		require.Equal(t, &unclaimed, bp.Check(claiming(t, c, p, func(h *Hashes) { slices.Reverse(h.Scrypt) }), w))
	})
}

// Two hashes with one number could read each other's memory.
func TestTwoScryptHashesCannotShareANumber(t *testing.T) {
	c := smallCircuit()
	s, w := assign(t, c, Preimages{Scrypt: [][80]byte{{1}, {1}}})
	for table, rows := range c.scrypt.Rows(1) {
		number := circuittest.Column(t, table, "hash[0]")
		for row := rows; row < 2*rows; row++ {
			circuittest.Flip(w.Row(table, row), number)
		}
	}
	require.Equal(t, &bp.Violation{Table: "scrypt", Constraint: "channel scrypt result balances"}, bp.Check(s, w))
}

func TestCheatsInSHA256AreRefused(t *testing.T) {
	c := smallCircuit()
	blocks, compressions := c.messages.Table(), c.compressor.Table()
	// Two whole blocks, and a third that ends the message.
	message := append(slices.Repeat([]byte("reorder"), 19), "ing"...)
	p := Preimages{SHA256: [][]byte{message}}

	t.Run("a length that the padding does not give", func(t *testing.T) {
		_, w := assign(t, c, p)
		s := claiming(t, c, p, func(h *Hashes) { h.SHA256[0].Length-- })
		circuittest.RequireRefused(t, s, w, bp.Violation{Table: "sha256 block", Row: 2, Constraint: "channel sha256 shape balances"})
	})
	t.Run("a length whose padding is not in the block", func(t *testing.T) {
		_, w := assign(t, c, p)
		shorter := Preimages{SHA256: [][]byte{message[:len(message)-1]}}
		_, source := assign(t, c, shorter)
		copyColumns(w.Row(blocks, 2), source.Row(blocks, 2), blocks, "mask", "padding")
		s := claiming(t, c, p, func(h *Hashes) { h.SHA256[0].Length-- })
		circuittest.RequireRefused(t, s, w, bp.Violation{Table: "sha256 block", Row: 2, Constraint: "padding limb 0 holds"})
	})
	t.Run("a compression from another state", func(t *testing.T) {
		// The first block is replaced, and the chain goes on as if it were not.
		s, w := assign(t, c, p)
		_, source := assign(t, c, Preimages{SHA256: [][]byte{append([]byte{0}, message[1:]...)}})
		copyColumns(w.Row(blocks, 0), source.Row(blocks, 0), blocks, "")
		copyColumns(w.Row(compressions, 0), source.Row(compressions, 0), compressions, "")
		copyColumns(w.Row(blocks, 1), source.Row(blocks, 1), blocks, "state")
		require.Equal(t, &bp.Violation{Table: "sha256 compression", Row: 1, Constraint: "channel sha256 compression balances"}, bp.Check(s, w))
	})
	t.Run("digests traded between messages of one length", func(t *testing.T) {
		pair := Preimages{SHA256: [][]byte{{1}, {2}}}
		_, w := assign(t, c, pair)
		s := claiming(t, c, pair, func(h *Hashes) { slices.Reverse(h.SHA256) })
		require.Equal(t, &bp.Violation{Table: "sha256 block", Constraint: "channel sha256 chain balances"}, bp.Check(s, w))
	})
	t.Run("blocks under each other's numbers", func(t *testing.T) {
		s, w := assign(t, c, p)
		for row := range 2 {
			circuittest.Flip(w.Row(blocks, row), circuittest.Column(t, blocks, "number[0]"))
		}
		require.Equal(t, &bp.Violation{Table: "sha256 block", Constraint: "channel sha256 chain balances"}, bp.Check(s, w))
	})
	t.Run("a digest that no compression gave", func(t *testing.T) {
		_, w := assign(t, c, p)
		s := claiming(t, c, p, func(h *Hashes) { h.SHA256[0].Digest = sha256.Sum256(nil) })
		claimed := s.Messages[1].Fields[2:]
		w.Row(blocks, 2).Set(circuittest.Column(t, blocks, "next limb 0"), claimed[0])
		w.Row(blocks, 2).Set(circuittest.Column(t, blocks, "next limb 1"), claimed[1])
		circuittest.RequireRefused(t, s, w, bp.Violation{Table: "sha256 compression", Row: 2, Constraint: "channel sha256 compression balances"})
	})
	t.Run("a wrong carry", func(t *testing.T) {
		s, w := assign(t, c, p)
		circuittest.Flip(w.Row(compressions, 1), circuittest.Column(t, compressions, "round 63 e carry[2]"))
		require.Equal(t, &bp.Violation{Table: "sha256 compression", Row: 1, Constraint: "round 63 e holds"}, bp.Check(s, w))
	})
}
