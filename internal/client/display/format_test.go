package display_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/client/display"
)

func TestDurationShowsTheTwoLargestUnits(t *testing.T) {
	for d, want := range map[time.Duration]string{
		-time.Hour: "0s", 100 * time.Millisecond: "100ms", 90 * time.Second: "1m 30s", time.Hour + 59*time.Second: "1h", 49*time.Hour + time.Minute: "2d 1h",
	} {
		require.Equal(t, want, display.Duration(d))
	}
}
