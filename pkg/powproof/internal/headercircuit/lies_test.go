package headercircuit

import (
	"slices"
	"testing"

	"github.com/btcsuite/btcd/chaincfg/chainhash"
	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// withCoinbase returns a run whose parent commits to any bytes, with its work done.
func withCoinbase(change func([]byte) []byte) Run {
	r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
	coinbase := change(r.run().Blocks[0].aux.coinbase)
	r.after = func(aux *nakamoto.AuxPoW) {
		aux.Parent.MerkleRoot = nakamoto.FoldBranch(chainhash.DoubleHashH(coinbase), aux.CoinbaseBranch, 0)
	}
	run := r.run()
	run.Blocks[0].aux.coinbase = coinbase
	return run
}

func TestCoinbasesThatAreNoTransactionAreRefused(t *testing.T) {
	const wrongOutputs = "auxpow: channel outputs balances"
	set := func(at int, value byte) func([]byte) []byte {
		return func(tx []byte) []byte { tx[(at+len(tx))%len(tx)] = value; return tx }
	}
	const outputCountAt = scriptAt + 49 + sequenceBytes
	for name, c := range map[string]struct {
		change func([]byte) []byte
		fault  string
	}{
		"a byte more":            {func(tx []byte) []byte { return append(tx, 0) }, wrongOutputs},
		"a byte less":            {func(tx []byte) []byte { return tx[:len(tx)-1] }, wrongOutputs},
		"no input":               {set(inputCountAt, 0), "auxpow: channel coinbase byte balances"},
		"a missing second input": {set(inputCountAt, 2), "auxpow: channel coinbase byte balances"},
		"an output less":         {set(outputCountAt, 1), wrongOutputs},
		"an output more":         {set(outputCountAt, 3), wrongOutputs},
		"a long form of a size": {
			func(tx []byte) []byte { return append(set(-8, 0xfd)(tx), make([]byte, 0xfd-3)...) },
			"coinbase output: script size takes one byte holds",
		},
	} {
		t.Run(name, func(t *testing.T) {
			run := withCoinbase(c.change)
			_, err := nakamoto.ParseTransaction(run.Blocks[0].aux.coinbase)
			require.ErrorIs(t, err, nakamoto.ErrMalformed)
			require.Equal(t, c.fault, judge(t, run))
		})
	}
}

func TestLiesAboutAHeaderAreRefused(t *testing.T) {
	twoRoots := script(func(c []byte) [][]byte { return [][]byte{c[4:], c} })
	for name, c := range map[string]struct {
		change func(*recipe)
		lie    func(*Block)
		fault  string
	}{
		"the second root is the first": {twoRoots, func(b *Block) { b.aux.rootOffset = 44 }, wrongRootSpot},
		"there is no marker":           {twoRoots, func(b *Block) { b.aux.marked = false }, strayMarker},
		"there is a marker":            {unmarkedAt(21), func(b *Block) { b.aux.marked = true }, "auxpow: channel marker end balances"},
		"there is no AuxPoW":           {func(*recipe) {}, func(b *Block) { b.aux = nil }, "header: channel auxpow balances"},
		"a plain header has a parent": {
			version(0x00620004), func(b *Block) { b.carrier[79] ^= 1 }, "header: a plain header carries its own work holds",
		},
		"a block hash is not the work hash": {
			bitcoin(func(r *recipe) { r.missTarget = true }), func(b *Block) { b.workHash = chainhash.Hash{} },
			"header: Bitcoin's work hash is its block hash holds",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
			c.change(&r)
			run := r.run()
			c.lie(&run.Blocks[0])
			require.Equal(t, c.fault, judge(t, run))
		})
	}
}

func TestTheWorkHashIsTheScryptOfTheCarrier(t *testing.T) {
	c, r := circuit(), valid(nakamoto.DogecoinRegtest, steadyState(2000))
	r.missTarget = true
	run := r.run()
	run.Blocks[0].workHash = chainhash.Hash{}
	s, err := c.Statement(claimOf(t, run))
	require.NoError(t, err)
	w, err := c.Witness(t.Context(), run)
	require.NoError(t, err)
	require.Equal(t, "scrypt: channel scrypt balances", verdict(t, s, w))
}

func TestTamperingWithRowsIsRefused(t *testing.T) {
	c := circuit()
	flip := func(t *testing.T, w *bp.Witness, table *table, row int, names ...string) {
		for _, name := range names {
			circuittest.Flip(w.Row(table.Table.Table, row), circuittest.Column(t, table.Table.Table, name))
		}
	}
	// Each coinbase has 146 bytes, so its third block has 18 of them.
	for name, tamper := range map[string]struct {
		change func(*testing.T, *bp.Witness)
		fault  string
	}{
		"two headers share an id": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.header.table, 1, "id[0]") }, "header: channel context balances",
		},
		"a byte comes from another coinbase": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.output.table, 0, "id[0]") }, "auxpow: channel outputs balances",
		},
		"a step moves to the other tree": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.branch.table, 0, "tree[0]") }, brokenBranch,
		},
		"data follows the padding": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.block.table, 2, "is data[30]") },
			"coinbase block: no data follows padding at 30 holds",
		},
		"the padding starts late": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.block.table, 2, "is data[18]") }, "coinbase block: padding at 19 holds",
		},
		"the padding has no first bit": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.block.table, 2, "bytes[151]") }, "coinbase block: padding at 18 holds",
		},
		"the padding has another length": {
			func(t *testing.T, w *bp.Witness) { flip(t, w, c.block.table, 2, "bytes[511]") },
			"coinbase block: padding ends in the length holds",
		},
	} {
		t.Run(name, func(t *testing.T) {
			run := regtestRun(2000, 2)
			s, w := assign(t, claimOf(t, run), run, new(gadget.Filler))
			tamper.change(t, w)
			require.Equal(t, tamper.fault, verdict(t, s, w))
		})
	}
}

func TestARunCannotSkipOrRepeatAHeader(t *testing.T) {
	run := regtestRun(2000, 3)
	for _, blocks := range [][]Block{run.Blocks[:2], slices.Concat(run.Blocks, run.Blocks[2:]), {run.Blocks[0], run.Blocks[2], run.Blocks[1]}} {
		s, w := assign(t, claimOf(t, run), Run{run.Network, run.Start, blocks}, new(gadget.Filler))
		require.Contains(t, verdict(t, s, w), "header: ")
	}
}
