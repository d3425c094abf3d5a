//go:build unix

package nakamoto

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
)

// BenchmarkStep judges real merge-mined headers one at a time, and together.
func BenchmarkStep(b *testing.B) {
	first, all := realHeaders(b, Dogecoin, recentHeaders)
	start, err := Dogecoin.Checkpoint(first, all[:11])
	require.NoError(b, err)
	headers := all[11:][:1000]
	b.Run("Step", func(b *testing.B) {
		cputime.ReportInU(b, 100, func() {
			_, err := stepEach(Dogecoin, start, headers[:100])
			require.NoError(b, err)
		})
	})
	b.Run("Steps", func(b *testing.B) {
		cputime.ReportInU(b, len(headers), func() {
			_, err := Dogecoin.Steps(start, headers, anyTime)
			require.NoError(b, err)
		})
	})
}
