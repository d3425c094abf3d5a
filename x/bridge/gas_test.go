package bridge_test

import (
	"testing"

	"github.com/btcsuite/btcd/wire"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
	"github.com/wowbridge/wowbridge/testutil/testpeg"
	"github.com/wowbridge/wowbridge/x/bridge/types"
)

// reportGas returns the gas of a whole transaction that reports a lock and mints, once the history
// has that many commitments of 20 blocks. The lock lies in the middle one.
func reportGas(tb testing.TB, commitments int) float64 {
	tb.Helper()
	w := testpeg.New(tb, onBitcoin, testpeg.WithPeg(func(p *types.PegParams) { p.LockWindow = 30 * day }))
	b := w.Open(1000 * doge)
	w.Register(b, 1000*doge)
	w.StopAuditing()
	var lock *wire.MsgTx
	for i := range commitments {
		w.MineEmpty(17)
		if i == commitments/2 {
			lock = w.Pay(b, 1000*doge)
		} else {
			w.Mine()
		}
		w.RelayAll()
	}
	gas := w.MustDeliver(w.Reporter, w.ReportMsg(lock)).GasUsed
	require.Equal(tb, 1000*doge, w.TokenBalance(w.Hodler))
	return float64(gas)
}

func TestAReportsGasDoesNotGrowWithTheHistory(t *testing.T) {
	t.Parallel()
	require.InEpsilon(t, reportGas(t, 2), reportGas(t, slow.Size(20, 200)), 0.01)
}

func BenchmarkReportGas(b *testing.B) {
	var short, long float64
	for b.Loop() {
		short, long = reportGas(b, 2), reportGas(b, 1000)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(short, "gas-short")
	b.ReportMetric(long, "gas-long")
	b.ReportMetric(long/short, "long/short")
}
