package headercircuit

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// typicalRuns use every table between them, and both kinds of work hash.
func typicalRuns(t *testing.T) []Run {
	return []Run{realRun(t, nakamoto.Dogecoin, dogecoin2025, 5610342, 2), realRun(t, nakamoto.Bitcoin, bitcoin2021, 687456, 2)}
}

func TestEveryColumnOfEveryTableIsConstrained(t *testing.T) {
	c, tested := circuit(), map[*bp.Table]bool{}
	for _, run := range typicalRuns(t) {
		s, err := c.Statement(claimOf(t, run))
		require.NoError(t, err)
		w, err := c.Witness(t.Context(), run)
		require.NoError(t, err)
		require.NoError(t, bp.Check(s, w))

		r, err := rulesOf(run.Network)
		require.NoError(t, err)
		for table, rows := range c.rows(c.count(r, run), len(run.Blocks)*int(gadget.Flag(r.dogecoin))) {
			if rows > 0 {
				tested[table] = true
				require.Empty(t, w.Row(table, 0).LooseColumns(), "the first row of table %q", table.Name())
				require.Empty(t, w.Row(table, rows-1).LooseColumns(), "the last row of table %q", table.Name())
			}
		}
	}
	require.Len(t, tested, len(c.circuit.Tables()))
}

// This prover lies about one hint and computes all later columns from the lie,
// which the test of single columns cannot do. A constraint must stop it: the bus
// would also refuse a lie that only needs another claim.
func TestNoHintCanBeForged(t *testing.T) {
	tried := map[string]bool{}
	for _, run := range typicalRuns(t) {
		run.Blocks = run.Blocks[:1]
		var hints []string
		assign(t, claimOf(t, run), run, &gadget.Filler{AlterHint: func(table, hint string, _ *big.Int) {
			if name := table + ": " + hint; !tried[name] {
				tried[name], hints = true, append(hints, name)
			}
		}})
		require.NotEmpty(t, hints)
		for _, target := range hints {
			s, w := assign(t, claimOf(t, run), run, &gadget.Filler{AlterHint: func(table, hint string, value *big.Int) {
				if table+": "+hint == target {
					value.Xor(value, big.NewInt(1))
				}
			}})
			require.Regexp(t, " holds$", verdict(t, s, w), target)
		}
	}
}

func TestFalseClaimsAreRefused(t *testing.T) {
	const wrongNode = "tree node: channel tree node balances"
	run := regtestRun(2000, 5) // its nodes have 1, 2 and 2 leaves
	changes := map[string]struct {
		change func(*Claim)
		fault  string
	}{
		"another network":     {func(c *Claim) { c.Network = nakamoto.BitcoinRegtest }, "header: channel context balances"},
		"an earlier time":     {func(c *Claim) { c.LatestTime-- }, brokenChain},
		"a later time":        {func(c *Claim) { c.LatestTime++ }, brokenChain},
		"another leaf":        {func(c *Claim) { c.Nodes[0].Hash[0] ^= 1 }, "header: channel tree node balances"},
		"another node":        {func(c *Claim) { c.Nodes[2].Hash[31] ^= 1 }, wrongNode},
		"swapped nodes":       {func(c *Claim) { c.Nodes[1].Hash, c.Nodes[2].Hash = c.Nodes[2].Hash, c.Nodes[1].Hash }, wrongNode},
		"a period at the end": {func(c *Claim) { c.End.PeriodStart = 1 }, brokenChain},
		"other bits":          {func(c *Claim) { c.End.Bits-- }, brokenChain},
		"other heights":       {func(c *Claim) { *c = claimOf(t, regtestRun(2008, 5)) }, "header: channel context balances"},
	}
	for side, state := range map[string]func(*Claim) *nakamoto.State{
		"start": func(c *Claim) *nakamoto.State { return &c.Start },
		"end":   func(c *Claim) *nakamoto.State { return &c.End },
	} {
		add := func(what string, change func(*nakamoto.State)) {
			c := changes["other bits"]
			c.change = func(claim *Claim) { change(state(claim)) }
			changes[what+" at the "+side] = c
		}
		add("another hash", func(s *nakamoto.State) { s.Hash[20] ^= 1 })
		add("more work", func(s *nakamoto.State) { s.ChainWork[0]++ })
		for i := range medianSpan {
			add(fmt.Sprint("another time ", i), func(s *nakamoto.State) { s.Times[i]++ })
		}
	}
	for name, c := range changes {
		t.Run(name, func(t *testing.T) {
			claim := claimOf(t, run)
			c.change(&claim)
			s, w := assign(t, claim, run, new(gadget.Filler))
			require.Equal(t, c.fault, verdict(t, s, w))
		})
	}
}
