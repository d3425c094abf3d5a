package types

import "time"

// LatestSourceTime returns how far the source's median time may have run for a window to start now.
// A window ends by that time, so this leaves whoever must pay at least half of it.
func LatestSourceTime(now time.Time, window time.Duration) time.Time { return now.Add(window / 2) }
