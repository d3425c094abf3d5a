package testpeg

import (
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/testutil/testapp"
	"github.com/wowbridge/wowbridge/x/hostclock"
)

// Reach commits the fewest blocks, at least one, that take both host clocks to end.
func (w *World) Reach(end hostclock.Time) testapp.Result {
	w.T.Helper()
	now := w.Clock()
	return w.Advance(max(end.Time.Sub(now.Time), 0), int(max(end.Height-now.Height, 1)))
}

// Clock reads both host clocks.
func (w *World) Clock() hostclock.Time {
	w.T.Helper()
	now, err := w.App.RelayKeeper.Now(w.Context())
	require.NoError(w.T, err)
	return now
}

// ClockAfter returns the end of a window of length d that starts now, on both host clocks.
func (w *World) ClockAfter(d time.Duration) hostclock.Time {
	w.T.Helper()
	return w.RelayParams.WindowEnd(w.Clock(), d)
}

// Wait lets a window of length d pass on both host clocks. The result holds the events of its blocks.
func (w *World) Wait(d time.Duration) testapp.Result {
	w.T.Helper()
	return w.Reach(w.ClockAfter(d))
}
