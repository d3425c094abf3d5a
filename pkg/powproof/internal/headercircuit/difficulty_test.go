package headercircuit

import (
	"math"
	"math/big"
	"testing"

	"github.com/btcsuite/btcd/blockchain"
	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/gadget"
)

// someBits returns bits in normal form up to a limit, often at an edge.
func someBits(d random, limit uint32) uint32 {
	mantissa := oneOf(d, minMantissa, 1<<mantissaBits-1, 0x10000, 0xffff, minMantissa+d.Uint32N(0x20000), minMantissa+d.Uint32N(0x7f8000))
	exponent := oneOf(d, minExponent, limit>>24-1, limit>>24, minExponent+d.Uint32N(limit>>24-minExponent))
	return min(exponent<<24|mantissa, limit)
}

func TestDifficultyTablesGiveTheBitsOfStep(t *testing.T) {
	c, d := circuit(), newRandom()
	for name, rule := range map[string]struct {
		network *nakamoto.Network
		table   *difficultyTable
		channel *bp.Channel
		limit   uint32
		span    func(i int) uint32
	}{
		"DigiShield": {nakamoto.Dogecoin, c.digiShield, c.bus.digiShield, dogecoinLimitBits, func(i int) uint32 { return uint32(i%500 - 130) }},
		"retarget": {nakamoto.Bitcoin, c.retarget, c.bus.retarget, bitcoinLimitBits, func(int) uint32 {
			return oneOf(d, d.near(bitcoinExpectedSpan/4, 2), d.near(bitcoinExpectedSpan, 2), d.near(bitcoinExpectedSpan*4, 2), d.near(bitcoinExpectedSpan, 4*bitcoinExpectedSpan))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			rows := rounds(3000)
			s := &bp.Statement{Circuit: c.circuit, Rows: map[*bp.Table]int{rule.table.Table.Table: rows}}
			w, err := bp.NewWitness(s)
			require.NoError(t, err)
			filler := &gadget.Filler{Witness: w}
			for i := range rows {
				last, earlier := uint32(tipTime), tipTime-rule.span(i)
				if i%97 == 0 {
					last, earlier = oneOf[uint32](d, 0, math.MaxUint32), oneOf[uint32](d, 0, math.MaxUint32)
				}
				state := nakamoto.State{Height: 3000*bitcoinPeriod - 1, Bits: someBits(d, rule.limit), PeriodStart: earlier}
				state.Times[0], state.Times[1] = last, earlier
				want, err := rule.network.NextBits(state, 0)
				require.NoError(t, err)

				rule.table.fill(filler, state.Bits, last, earlier)
				fact := elements(uint64(state.Bits), uint64(last), uint64(earlier), uint64(want))
				s.Messages = append(s.Messages, bp.Message{Channel: rule.channel, Count: -1, Fields: fact})
			}
			require.NoError(t, bp.Check(s, w))
		})
	}
}

// No real hash comes this close to its target.
func TestTargetsAndWorkAreExact(t *testing.T) {
	var b bp.Builder
	table := newTable(&b, "target", nil, nil)
	bits, hash := table.Bits("bits", 32), table.Bits("hash", 8*hashBytes)
	decoded := table.decodeTarget(bits)
	table.checkWorkHash(hash, decoded)
	work := table.workOf(decoded)
	s := &bp.Statement{Circuit: b.Build(), Rows: map[*bp.Table]int{table.Table.Table: 1}}

	d, half := newRandom(), new(big.Int).Lsh(big.NewInt(1), halfBits)
	for range rounds(100) {
		compact := someBits(d, regtestBits)
		offsets := []*big.Int{big.NewInt(-1), big.NewInt(0), big.NewInt(1), half, new(big.Int).Neg(half)}
		for _, offset := range offsets {
			w, err := bp.NewWitness(s)
			require.NoError(t, err)
			table.Fill(&gadget.Filler{Witness: w}, func(r gadget.Row) {
				r.SetBits(bits, uint64(compact))
				r.SetInt(hash, new(big.Int).Add(blockchain.CompactToBig(compact), offset))
			})
			require.Equal(t, offset.Sign() <= 0, bp.Check(s, w) == nil, "bits %08x, hash off by %d", compact, offset)
			require.Equal(t, blockchain.CalcWork(compact).String(), gadget.Row{Row: w.Row(table.Table.Table, 0)}.Int(work).String())
		}
	}
}
