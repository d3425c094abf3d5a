//go:build linux

package powproof

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/nakamoto"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/headercircuit"
)

// BenchmarkRun gives the costs of real headers in U, and the times of verifying
// as parts of [RunCost]. The peak is that of the whole process, so run it alone.
func BenchmarkRun(b *testing.B) {
	for _, c := range []struct {
		network *nakamoto.Network
		file    string
		from    uint32
		headers int
	}{
		{nakamoto.Bitcoin, bitcoin2021, 687456, 1},
		{nakamoto.Bitcoin, bitcoin2021, 687389, MaxRunHeaders},
		{nakamoto.Dogecoin, dogecoin2025, firstOf128, 1},
		{nakamoto.Dogecoin, dogecoin2025, firstOf128, 10},
		{nakamoto.Dogecoin, dogecoin2025, firstOf128, 65}, // the widest matrix
		{nakamoto.Dogecoin, dogecoin2025, firstOf128, MaxRunHeaders},
	} {
		b.Run(fmt.Sprint(c.network.Name(), "=", c.headers), func(b *testing.B) {
			run := realRun(b, c.network, c.file, c.from, c.headers)
			_, headers := realHeaders(b, c.network, c.file, c.from, c.headers)
			rawBytes := 0
			for _, h := range headers {
				rawBytes += len(h.Bytes())
			}
			g := runGenerators(b, run.Statement())
			for b.Loop() {
				var p RunProof
				u := unit(b)
				prove := cpuSeconds(b, 1, func() error { p = proveRun(b, run); return nil })
				_, peak := usage(b)
				verify := cpuSeconds(b, 5, func() error { return VerifyRuns(g, p) })
				batch := cpuSeconds(b, 3, func() error { return VerifyRuns(g, slices.Repeat([]RunProof{p}, 8)...) })
				u = min(u, unit(b))

				encoded, err := p.MarshalBinary()
				require.NoError(b, err)
				costOf := func(proofs int) float64 {
					cost, err := RunCost(slices.Repeat([]RunStatement{p.Statement}, proofs)...)
					require.NoError(b, err)
					return float64(cost)
				}
				b.ReportMetric(u*1e6, "µs/U")
				b.ReportMetric(prove/u/float64(c.headers), "prove-U/header")
				b.ReportMetric(verify/u, "verify-U")
				b.ReportMetric(verify/u/costOf(1), "verify/cost")
				b.ReportMetric(batch/u, "batch-of-8-U")
				b.ReportMetric(batch/u/costOf(8), "batch-of-8/cost")
				b.ReportMetric(float64(len(encoded)), "proof-bytes")
				b.ReportMetric(float64(rawBytes), "raw-bytes")
				b.ReportMetric(float64(peak)/1e6, "peak-MB")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkLoadRunGenerators gives what a process pays once, with a warm cache.
func BenchmarkLoadRunGenerators(b *testing.B) {
	dir := b.TempDir()
	_, err := LoadRunGenerators(b.Context(), dir)
	require.NoError(b, err)
	for b.Loop() {
		b.ReportMetric(cpuSeconds(b, 5, func() error {
			headercircuit.New()
			_, err := bp.LoadGenerators(b.Context(), dir, bp.MaxSize())
			return err
		})/unit(b), "start-up-U")
	}
	b.ReportMetric(0, "ns/op")
}
