// Package slow marks the tests that make test leaves out, and those that even CI leaves out.
package slow

import "testing"

// Test skips a test that takes several seconds under go test -short. make test ALL=1 runs it, as CI does.
func Test(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("slow: make test ALL=1 runs it")
	}
}

// Size returns quick under go test -short and full otherwise, for a test that shows the same at either size.
func Size[N any](quick, full N) N {
	if testing.Short() {
		return quick
	}
	return full
}
