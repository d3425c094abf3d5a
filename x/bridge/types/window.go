package types

import "time"

// MaxSourceMedianTime returns the latest median time that the source chain may have if a window is to start now. The
// window's end is measured in median time, so this leaves whoever must pay at least half of the window.
func MaxSourceMedianTime(now time.Time, window time.Duration) time.Time { return now.Add(window / 2) }
