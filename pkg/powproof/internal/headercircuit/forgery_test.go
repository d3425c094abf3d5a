package headercircuit

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// These provers change several columns or rows at once, so that as little as
// possible stands between them and a proof of what Step refuses.

func rowOf(w *bp.Witness, t *table, i int) gadget.Row {
	return gadget.Row{Row: w.Row(t.Table.Table, i)}
}

func makePadding(w *bp.Witness, t *table, i int) {
	for _, column := range t.Columns() {
		rowOf(w, t, i).Set(column, elements(0)[0])
	}
}

// assignRefused is assign for a header that breaks this rule.
func assignRefused(t *testing.T, r recipe, rule nakamoto.Rule) (Run, *bp.Statement, *bp.Witness) {
	_, err := r.network.Step(r.start, r.mine(), anyTime)
	require.ErrorIs(t, err, rule)
	run := r.run()
	s, w := assign(t, claimOf(t, run), run, new(gadget.Filler))
	return run, s, w
}

func TestASecondMarkerCannotBeHidden(t *testing.T) {
	const size = 48
	c, r := circuit(), valid(nakamoto.DogecoinRegtest, steadyState(2000))
	script(func(c []byte) [][]byte { return [][]byte{c, c[:4]} })(&r)

	t.Run("by ending the scan a byte early", func(t *testing.T) {
		run, s, w := assignRefused(t, r, nakamoto.RuleAuxPoWMarkerRepeated)
		const last = scriptAt + size - 1
		makePadding(w, c.script.table, size-1)
		rowOf(w, c.block.table, last/blockBytes).SetBits(c.block.readsOf(last%blockBytes), 0)
		rowOf(w, c.auxPoW.table, 0).SetLimbs(c.auxPoW.lastWindow, run.Blocks[0].aux.coinbase[last-hashBytes:last])
		require.Equal(t, rootNotFound, verdict(t, s, w))
	})
	t.Run("by scanning another script", func(t *testing.T) {
		run, s, w := assignRefused(t, r, nakamoto.RuleAuxPoWMarkerRepeated)
		clean := slices.Clone(run.Blocks[0].aux.coinbase[scriptAt:][:size])
		clean[size-1]++
		window := c.script.fill(&gadget.Filler{Witness: w}, 0, clean, clean[len(marker):][:hashBytes])
		rowOf(w, c.auxPoW.table, 0).SetLimbs(c.auxPoW.lastWindow, window)
		require.Equal(t, "coinbase block: channel coinbase byte balances", verdict(t, s, w))
	})
}

func TestTheFirstRootCannotBeSkipped(t *testing.T) {
	c, r := circuit(), valid(nakamoto.DogecoinRegtest, steadyState(2000))
	script(func(c []byte) [][]byte { return [][]byte{c[4:], c} })(&r)
	const size, secondRoot = 84, 44
	run := r.run()
	run.Blocks[0].aux.rootOffset = secondRoot
	s, w := assign(t, claimOf(t, run), run, new(gadget.Filler))

	// The scan passes the first root as if it had seen one, and then forgets that.
	filler := &gadget.Filler{Witness: w}
	for offset := range size {
		c.script.Fill(filler, func(r gadget.Row) {
			r.SetFlag(c.script.seen, offset == hashBytes-1 || offset >= secondRoot+hashBytes)
		})
	}
	require.Equal(t, "script byte: channel scan balances", verdict(t, s, w))
}

func TestAHeaderCannotBorrowAnothersWork(t *testing.T) {
	c, first := circuit(), regtestRun(2000, 1)
	r := valid(first.Network, first.Blocks[0].after)
	r.missTarget = true
	lender, run := first.Blocks[0], Run{first.Network, first.Start, append(first.Blocks, r.run().Blocks...)}
	require.Equal(t, missedTarget, judge(t, run))
	run.Blocks[1].workHash = lender.workHash

	// The second header names the first one's parent, whose scrypt is true, and its AuxPoW names its own.
	s, w := assign(t, claimOf(t, run), run, new(gadget.Filler))
	rowOf(w, c.header.table, 1).SetLimbs(c.header.carrier, lender.carrier[:])
	copy(s.Messages[len(s.Messages)-1].Fields[1:], gadget.Elements(lender.carrier[:]))
	require.Equal(t, "header: channel auxpow balances", verdict(t, s, w))

	// Both name the first one's parent.
	run.Blocks[1].carrier = lender.carrier
	require.Equal(t, brokenBranch, judge(t, run))

	// The whole AuxPoW is the first one's.
	run.Blocks[1].aux = lender.aux
	require.Equal(t, rootNotFound, judge(t, run))
}

// A row of padding obeys no constraint that has a constant, so it must not send or receive.
func TestPaddingRowsOfferNothing(t *testing.T) {
	c := circuit()
	for _, lie := range []struct {
		table           *table
		column, channel string
	}{
		{c.block.table, "reads[0]", "coinbase byte"},
		{c.auxPoW.table, "marked[0]", "marker end"},
	} {
		t.Run(lie.channel, func(t *testing.T) {
			s := &bp.Statement{Circuit: c.circuit, Rows: map[*bp.Table]int{lie.table.Table.Table: 1}}
			w, err := bp.NewWitness(s)
			require.NoError(t, err)
			makePadding(w, lie.table, 0)
			require.Empty(t, verdict(t, s, w))
			circuittest.Flip(rowOf(w, lie.table, 0).Row, circuittest.Column(t, lie.table.Table.Table, lie.column))
			require.Equal(t, lie.table.Name()+": padding is silent on "+lie.channel+" holds", verdict(t, s, w))
		})
	}
}

// moveChoice makes a prover take a neighbour of the right choice.
func moveChoice(choice string, up bool) *gadget.Filler {
	return &gadget.Filler{AlterHint: func(_, hint string, flags *big.Int) {
		if hint == choice && up {
			flags.Lsh(flags, 1)
		} else if hint == choice {
			flags.Rsh(flags, 1)
		}
	}}
}

// Another choice gives other bits, or another target and work, and a cheat would
// claim just those. So the row itself must fail, whatever is on the bus.
func TestChoicesCannotBeMoved(t *testing.T) {
	c := circuit()
	for up, fault := range map[bool]string{true: "mantissa is normal holds", false: "mantissa holds"} {
		for _, table := range []*difficultyTable{c.digiShield, c.retarget} {
			s := &bp.Statement{Circuit: c.circuit, Rows: map[*bp.Table]int{table.Table.Table: 1}}
			filler := moveChoice("dropped bytes", up)
			var err error
			filler.Witness, err = bp.NewWitness(s)
			require.NoError(t, err)
			table.fill(filler, 0x1b364184, tipTime, tipTime-dogecoinSpacing)
			require.Equal(t, table.Name()+": "+fault, verdict(t, s, filler.Witness))
		}

		run := realRun(t, nakamoto.Bitcoin, bitcoin2021, 687456, 1)
		s, w := assign(t, claimOf(t, run), run, moveChoice("exponent", up))
		require.Equal(t, "header: exponent is in bounds holds", verdict(t, s, w))
	}
}
