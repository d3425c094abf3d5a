package challenge_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/x/challenge/types"
	relaytypes "github.com/wowbridge/wowbridge/x/relay/types"
)

func TestTheVerdictOnOddTimesDoesNotDependOnWhenItIsHeard(t *testing.T) {
	t.Parallel()
	for _, form := range forms {
		for _, delay := range []time.Duration{0, 3 * time.Hour} {
			for _, over := range []time.Duration{0, time.Second} {
				t.Run(fmt.Sprintf("%s, %s over the limit, heard after %s", form, over, delay), func(t *testing.T) {
					a := newArena(t, 11)
					before := a.ledger()
					limit := a.Now().Add(time.Second + 2*time.Hour) // as of the block that takes the submission
					a.Source.Mine(limit.Add(over))
					a.Source.Mine(time.Unix(int64(a.Source.Tip().MedianTime())+1, 0))
					a.Source.Mine(limit.Add(-time.Hour))
					a.MineEmpty(3)
					c := a.extension(0, 15, 17)
					c.LatestTime = limit.Unix()
					g := c.submit().challenge(a.Cheat, form)
					a.NextBlock(delay)

					if over == 0 {
						g.answer(1)
						a.requireSettled(before, falseChallenge(17))
						return
					}
					g.narrow(12)
					a.Refuse(relaytypes.ErrEvidenceMismatch, a.Relayer, g.showMsg(17), "after the submission's latest_time")
					g.runOutTheClock()
					g.requireVerdict(types.Challenger, types.EndingOutOfTime)
				})
			}
		}
	}
}

func TestAHeaderWithTheLargestLegalParentCoinbaseCanBeDefended(t *testing.T) {
	inEachForm(t, func(t *testing.T, form types.Form) {
		a := newArena(t, 30)
		network := a.Source.Network
		padded := func(padding int) *nakamoto.Block {
			block := a.Source.Draft(a.Now())
			a.Source.MergeMine(block.Header, func(aux *nakamoto.AuxPoW) { aux.Coinbase.AddTxOut(wire.NewTxOut(0, make([]byte, padding))) })
			return block
		}
		const trial, maxBlockSize = 100_000, 1_000_000
		padding := trial + maxBlockSize - len(padded(trial).Header.Bytes())
		_, err := network.Step(a.Source.Tip(), padded(padding+1).Header, a.Now().Add(time.Hour).Unix())
		require.ErrorContains(t, err, "more than a whole block may")
		a.Source.Append(padded(padding))
		a.MineEmpty(3)

		// The harness gives each transaction the gas of one block.
		sent := meter(a)
		a.extension(0, 32, 34).submit().challenge(a.Cheat, form).answer(31)
		require.Greater(t, sent.bytes, maxBlockSize)
		require.Less(t, sent.bytes, node.MaxTxBytes)
	})
}
