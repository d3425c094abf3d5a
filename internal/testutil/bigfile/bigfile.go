// Package bigfile makes large inputs that cost no disk, and measures what reading them allocates.
package bigfile

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

// Gigabyte is a size that only a genesis with a raised limit, or an agent's state, may have.
const Gigabyte = 1 << 30

// Sparse writes a file that starts with some text and goes on with zeros, which take no disk. It returns the path.
func Sparse(tb testing.TB, path, start string, size int64) string {
	tb.Helper()
	require.NoError(tb, os.WriteFile(path, []byte(start), 0o600))
	require.NoError(tb, os.Truncate(path, size))
	return path
}

// Endless is a stream that repeats a text for ever.
type Endless struct {
	Text string
	// Given counts the bytes that have been read.
	Given int
}

func (e *Endless) Read(p []byte) (int, error) {
	for n := 0; n < len(p); {
		copied := copy(p[n:], e.Text[e.Given%len(e.Text):])
		n, e.Given = n+copied, e.Given+copied
	}
	return len(p), nil
}

// Pipe returns the path of a pipe that gives the stream, as a shell's <(…) does.
func Pipe(tb testing.TB, stream io.Reader) string {
	tb.Helper()
	out, in, err := os.Pipe()
	require.NoError(tb, err)
	go func() {
		defer in.Close()
		_, _ = io.Copy(in, stream) // it fails once the reader has given up
	}()
	tb.Cleanup(func() { _ = out.Close() })
	return fmt.Sprintf("/dev/fd/%d", out.Fd())
}

// Allocated returns the bytes that the process allocates during work. The test must not be a parallel one.
func Allocated(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}
