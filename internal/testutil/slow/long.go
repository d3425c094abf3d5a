package slow

import (
	"os"
	"testing"
)

// longVariable is the environment variable that asks for the tests that take minutes. CI does not set it.
const longVariable = "WOW_LONG_TESTS"

func wantsLong() bool { return os.Getenv(longVariable) != "" }

// LongTest skips a test that takes minutes, unless WOW_LONG_TESTS is set.
func LongTest(tb testing.TB) {
	tb.Helper()
	if !wantsLong() {
		tb.Skip("takes minutes: " + longVariable + "=1 runs it")
	}
}

// LongSize returns long if WOW_LONG_TESTS is set, and usual otherwise.
func LongSize[N any](usual, long N) N {
	if wantsLong() {
		return long
	}
	return usual
}
