// Package hostclock measures windows on the host chain in both time and blocks. A window is over only when both
// have passed.
//
// Time alone is unsafe: a halted chain would find every window over as it restarts, before anybody had a block in
// which to object.
package hostclock

import "time"

// After returns the end of a window of length d that starts at t. The window also lasts
// d/blockTime blocks, rounded up; blockTime must be positive.
func (t Time) After(d, blockTime time.Duration) Time {
	return Time{Time: t.Time.Add(d), Height: t.Height + int64((d+blockTime-1)/blockTime)}
}

// Reached reports whether both clocks of t have got to end.
func (t Time) Reached(end Time) bool { return !t.Time.Before(end.Time) && t.Height >= end.Height }

// Later returns the first reading that has reached both a and b.
func Later(a, b Time) Time {
	if b.Time.After(a.Time) {
		a.Time = b.Time
	}
	a.Height = max(a.Height, b.Height)
	return a
}

// Since returns how much of a window has gone by from start to t: the lesser of what the two clocks
// say, with each block standing for blockTime.
func (t Time) Since(start Time, blockTime time.Duration) time.Duration {
	elapsed := t.Time.Sub(start.Time)
	if blocks := time.Duration(t.Height - start.Height); blocks <= elapsed/blockTime {
		return blocks * blockTime
	}
	return elapsed
}
