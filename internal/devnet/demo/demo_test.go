package demo

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

// watchTempDir fails the test if it leaves a temporary file behind.
func watchTempDir(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Cleanup(func() {
		left, err := os.ReadDir(dir)
		require.NoError(t, err)
		require.Empty(t, left)
	})
}

func TestDemoTellsTheWholeStory(t *testing.T) {
	slow.Test(t)
	watchTempDir(t)
	var out strings.Builder
	require.NoError(t, Run(t.Context(), &out))
	require.Regexp(t, `(?s)Hodler +2000 +0 +0\n.*Sponsor.*LOCKED.*MINTED.*BURNED.*RETURNED.*DEFAULT.*MISSING.*CHALLENGED.*convicted.*minted.*The end`, out.String())
	require.Equal(t, len(scenes), strings.Count(out.String(), "The audit balances"))
	for line := range strings.Lines(out.String()) {
		require.LessOrEqual(t, len(line), lineWidth+1, line)
	}
}

func TestWrongOutcomeFailsTheDemo(t *testing.T) {
	watchTempDir(t)
	var out strings.Builder
	err := run(t.Context(), &out, []scene{{"A gift", func(ctx context.Context, s *stage) (balances, error) {
		_, err := s.Source.SendToAddress(ctx, s.address(s.operatorKey), 5*oneDoge)
		if err == nil {
			_, err = s.Miner.Mine(1)
		}
		return balances{{hodler, doge}: 5 * oneDoge}, err
	}}})
	require.ErrorContains(t, err, "the Hodler's balance changed by 0 DOGE, not by 5 DOGE")
	require.ErrorContains(t, err, "the Operator's balance changed by 5 DOGE, not by 0 DOGE")
	require.NotContains(t, out.String(), "The end")
}

func TestInterruptedDemoCleansUp(t *testing.T) {
	watchTempDir(t)
	ctx, cancel := context.WithCancel(t.Context())
	err := run(ctx, io.Discard, []scene{{"An interruption", func(ctx context.Context, s *stage) (balances, error) {
		cancel()
		return roundTrip(ctx, s)
	}}})
	require.ErrorContains(t, err, context.Canceled.Error())
}
