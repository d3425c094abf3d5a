package relay_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testpeg"
)

// submissionGas returns the gas of a whole transaction that submits an unproven trace of that many
// blocks, the last two of them its witness.
func submissionGas(tb testing.TB, blocks uint32) float64 {
	tb.Helper()
	w := testpeg.New(tb, onBitcoin)
	w.MineEmpty(int(blocks))
	return float64(w.MustDeliver(w.Relayer, w.SubmitMsg(0, blocks-2, blocks)).GasUsed)
}

func TestSubmittingTenThousandBlocksCostsLittleMoreThanTen(t *testing.T) {
	t.Parallel()
	require.LessOrEqual(t, submissionGas(t, 10_000)/submissionGas(t, 10), 1.5)
}

func BenchmarkSubmissionGas(b *testing.B) {
	var short, long float64
	for b.Loop() {
		short, long = submissionGas(b, 10), submissionGas(b, 10_000)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(short, "gas-10")
	b.ReportMetric(long, "gas-10000")
	b.ReportMetric(long/short, "long/short")
}
