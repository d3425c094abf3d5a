package relay_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/node"
	"github.com/wowbridge/wowbridge/internal/testutil/relaytest"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	challengetypes "github.com/wowbridge/wowbridge/x/challenge/types"
	"github.com/wowbridge/wowbridge/x/relay/types"
)

func TestTheVerdictOnOddTimesDoesNotDependOnWhenItIsHeard(t *testing.T) {
	t.Parallel()
	for _, form := range relaytest.Forms {
		for _, delay := range []time.Duration{0, 3 * time.Hour} {
			for _, over := range []time.Duration{0, time.Second} {
				t.Run(fmt.Sprintf("%s, %s over the limit, heard after %s", form, over, delay), func(t *testing.T) {
					w := relaytest.New(t, 11)
					before := w.Balances()
					limit := w.Now().Add(time.Second + 2*time.Hour) // as of the block that takes the submission
					w.Source.Mine(limit.Add(over))
					w.Source.Mine(time.Unix(int64(w.Source.Tip().MedianTime())+1, 0))
					w.Source.Mine(limit.Add(-time.Hour))
					w.MineEmpty(3)
					c := w.Extension(0, 15, 17)
					c.LatestTime = limit.Unix()
					g := c.Submit().Challenge(w.Cheat, form)
					w.NextBlock(delay)

					if over == 0 {
						g.AnswerInFull(1)
						w.RequireGains(before, relaytest.LostChallenge(17))
						return
					}
					g.BisectTo(12)
					w.RequireRefused(types.ErrEvidenceMismatch, w.Relayer, g.ShowMsg(17), "after the submission's latest_time")
					g.RunOutTheClock()
					g.RequireVerdict(challengetypes.Challenger, challengetypes.EndingOutOfTime)
				})
			}
		}
	}
}

func TestAHeaderWithTheLargestLegalParentCoinbaseCanBeDefended(t *testing.T) {
	relaytest.InEachForm(t, func(t *testing.T, form challengetypes.Form) {
		w := relaytest.New(t, 30)
		network := w.Source.Network
		padded := func(padding int) *nakamoto.Block {
			block := w.Source.Draft(w.Now())
			w.Source.MergeMine(block.Header, func(aux *nakamoto.AuxPoW) { aux.Coinbase.AddTxOut(wire.NewTxOut(0, make([]byte, padding))) })
			return block
		}
		const trial, maxBlockSize = 100_000, 1_000_000
		padding := trial + maxBlockSize - len(padded(trial).Header.Bytes())
		_, err := network.Step(w.Source.Tip(), padded(padding+1).Header, w.Now().Add(time.Hour).Unix())
		require.ErrorContains(t, err, "more than a whole block may")
		w.Source.Append(padded(padding))
		w.MineEmpty(3)

		// The harness gives each transaction the gas of one block.
		sent := relaytest.MeasureTraffic(w)
		w.Extension(0, 32, 34).Submit().Challenge(w.Cheat, form).AnswerInFull(31)
		require.Greater(t, sent.Bytes, maxBlockSize)
		require.Less(t, sent.Bytes, node.MaxTxBytes)
	})
}
