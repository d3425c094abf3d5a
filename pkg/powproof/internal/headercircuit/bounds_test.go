package headercircuit

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto"
)

func TestValidHeadersOutOfBoundsAreNamed(t *testing.T) {
	for want, change := range map[string]func(*recipe){
		"proofs start at height 11":       func(r *recipe) { *r = valid(r.network, r.network.Genesis()) },
		"version 1 is a legacy version":   func(r *recipe) { r.start.Height, r.header.Version = 12, 1 },
		"version -1 is negative":          bitcoin(func(r *recipe) { r.start.Height, r.header.Version = 12, -1 }),
		"not in their normal form":        func(r *recipe) { r.start.Bits = 0x21000001 },
		"they are always 207fffff":        func(r *recipe) { r.start.Bits-- },
		"holds period data":               func(r *recipe) { r.start.PeriodStart = 1 },
		"coinbase branch has 31 hashes":   func(r *recipe) { r.coinbaseDepth = 31 },
		"coinbase has 253 bytes, more":    func(r *recipe) { r.outputs = []int{253} },
		"has 2048 bytes, more than 2047":  func(r *recipe) { atTheBounds(r); r.outputs[0]++ },
		"does not have exactly one input": func(r *recipe) { r.before = func(a *nakamoto.AuxPoW) { a.Coinbase.AddTxIn(new(wire.TxIn)) } },
		"a script of the parent":          script(func(c []byte) [][]byte { return [][]byte{c, make([]byte, 209)} }),
	} {
		t.Run(want, func(t *testing.T) {
			r := valid(nakamoto.DogecoinRegtest, steadyState(2000))
			change(&r)
			_, err := r.network.Step(r.start, r.mine(), anyTime)
			require.NoError(t, err)
			require.ErrorContains(t, CheckBounds(r.network, r.start, r.mine()), want)
			if run := r.run(); claimOf(t, run).Check() == nil {
				require.NotEmpty(t, judge(t, run))
			}
		})
	}
}

func TestMainnetStatesOutOfBoundsAreNamed(t *testing.T) {
	for want, s := range map[string]nakamoto.State{
		"before merged mining":                     {Height: 371_335, Bits: 0x1b364184},
		"height 5050000 is a built-in checkpoint":  {Height: 5_050_000 - MaxHeaders, Bits: 0x1b364184},
		"the target of bits 127fffff is too small": {Height: 6_000_000, Bits: 0x127fffff},
		"no legal target":                          {Height: 6_000_000, Bits: 0x1e100000},
	} {
		end := nakamoto.State{Height: s.Height + MaxHeaders}
		require.ErrorContains(t, Claim{Network: nakamoto.Dogecoin, Start: s, End: end}.Check(), want)
	}
}

func TestEveryRunInBoundsHasRoom(t *testing.T) {
	c, r := circuit(), valid(nakamoto.DogecoinRegtest, steadyState(2000))
	atTheBounds(&r)
	rules, err := rulesOf(r.network)
	require.NoError(t, err)
	require.Len(t, r.run().Blocks[0].aux.coinbase, maxCoinbaseBytes)
	for table, rows := range c.rows(c.count(rules, r.run()), 1) {
		require.LessOrEqual(t, rows, c.maxRows(rules, 1)[table], table.Name())
	}
}
