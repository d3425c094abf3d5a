//go:build unix

package operator_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/agent/agenttest"
	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
	bridgetypes "github.com/wowbridge/wowbridge/x/bridge/types"
)

// BenchmarkIdleRound compares the rounds of an Operator whose pool has 10,000 crossed heads with those at 100.
func BenchmarkIdleRound(b *testing.B) {
	const few, many, rounds = 100, 10_000, 201
	w := agenttest.NewForBenchmark(b, "timeout_commit: 40ms", "timeout_commit: 300ms")
	o := startOperator(w, withPools(b, "[{collateral: 10001000000ustake, y: 100}]"))
	grow := func(heads int) {
		reserved := w.ReserveHeads(pools(w)[0].Id, heads, 100*doge)
		w.PayHeads(reserved, 100*doge)
		w.Relay()
		for tokens := w.Tokens() + int64(heads)*100*doge; w.Tokens() < tokens; {
			w.Round(w.Reporter)
		}
		require.Equal(b, bridgetypes.BridgeCrossed, w.Bridge(reserved[heads-1].BridgeId).Status)
		w.Round(o)
		require.Empty(b, o.Alerts())
	}
	// The median leaves out the rounds during which the host made a block.
	measure := func(newBlocks int) float64 {
		costs := make([]float64, rounds)
		for i := range costs {
			for range newBlocks {
				w.Mine(1)
			}
			costs[i] = cputime.Of(b, func() { w.Round(o) }).Seconds()
		}
		return slices.Sorted(slices.Values(costs))[rounds/2]
	}
	grow(few)
	idle, afterBlock := measure(0), measure(1)
	grow(many - few)
	for b.Loop() {
		idleAmongMany := measure(0)
		b.ReportMetric(idleAmongMany/idle, "idle-ratio")
		b.ReportMetric(measure(1)/afterBlock, "new-block-ratio")
		b.ReportMetric(idleAmongMany*1e3, "ms/idle-round")
	}
	b.ReportMetric(0, "ns/op")
}
