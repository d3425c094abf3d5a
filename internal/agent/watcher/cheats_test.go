package watcher_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/cheats"
	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

func TestOneWatcherBeatsEachCheat(t *testing.T) {
	for i, script := range cheats.Scripts() {
		t.Run(script.Name, func(t *testing.T) {
			if i%3 != 0 { // the quick run plays every third script
				slow.Test(t)
			}
			t.Parallel()
			a := script.Run(t)
			require.Equal(t, script.Outcome, a.Tally, "the watcher said:\n%s", &a.Log)
			wins := script.Outcome.Convictions
			require.GreaterOrEqual(t, a.Profit(), int64(wins)*a.RelayParams.Reward().Int64())
		})
	}
}
