//go:build linux

package powproof

import (
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/scrypt"

	bp "github.com/wowbridge/wowbridge/pkg/bulletproof"
	"github.com/wowbridge/wowbridge/pkg/powproof/internal/circuittest"
)

func usage(b *testing.B) (cpu time.Duration, peakBytes int64) {
	var r syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &r))
	return time.Duration(r.Utime.Nano() + r.Stime.Nano()), int64(r.Maxrss) << 10 //nolint:unconvert // 32 bits on some machines
}

// cpuSeconds returns the median CPU time of so many runs, summed over all cores.
func cpuSeconds(b *testing.B, runs int, f func() error) float64 {
	times := make([]time.Duration, runs)
	for i := range times {
		runtime.GC()
		before, _ := usage(b)
		require.NoError(b, f())
		after, _ := usage(b)
		times[i] = after - before
	}
	slices.Sort(times)
	return times[runs/2].Seconds()
}

// unit returns U, the CPU time of one scrypt hash.
func unit(b *testing.B) float64 {
	const calls = 100
	input := make([]byte, 80)
	return cpuSeconds(b, 11, func() (err error) {
		for i := 0; i < calls && err == nil; i++ {
			_, err = scrypt.Key(input, input, 1<<scryptLogN, 1, 1, 32)
		}
		return err
	}) / calls
}

// BenchmarkScrypt gives costs in U. The peak is that of the whole process, so
// the sizes must grow and no benchmark may come before this one.
func BenchmarkScrypt(b *testing.B) {
	for _, n := range []int{1, 8, MaxScryptHashes} {
		b.Run(fmt.Sprint("hashes=", n), func(b *testing.B) {
			p := Preimages{Scrypt: make([][80]byte, n)}
			for i := range p.Scrypt {
				p.Scrypt[i][0] = byte(i)
			}
			h := hashesOf(b, p)
			s, err := h.Statement()
			require.NoError(b, err)
			g := circuittest.Generators(b, s)

			for b.Loop() {
				var proof []byte
				u := unit(b)
				prove := cpuSeconds(b, 1, func() (err error) {
					proof, err = ProveHashes(b.Context(), g, p, nil)
					return err
				})
				_, peak := usage(b)
				verify := cpuSeconds(b, 5, func() error { return VerifyHashes(g, h, proof) })
				// The verifier gains nothing from claims being equal.
				claims := slices.Repeat([]bp.Claim{{Statement: s, Proof: proof}}, 8)
				batch := cpuSeconds(b, 5, func() error { return bp.VerifyBatch(g, claims) })
				u = min(u, unit(b))

				b.ReportMetric(u*1e6, "µs/U")
				b.ReportMetric(prove/u/float64(n), "prove-U/hash")
				b.ReportMetric(verify/u, "verify-U")
				b.ReportMetric(batch/verify, "batch-of-8/one")
				b.ReportMetric(float64(len(proof)), "proof-bytes")
				b.ReportMetric(float64(peak)/1e6, "peak-MB")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkStartUp gives what a process pays once, before its first proof, if
// the generators are in the cache.
func BenchmarkStartUp(b *testing.B) {
	dir := b.TempDir()
	load := func() error {
		_, err := bp.LoadGenerators(b.Context(), dir, bp.MaxSize())
		return err
	}
	derive := cpuSeconds(b, 1, load)
	for b.Loop() {
		u := unit(b)
		b.ReportMetric(derive/u, "derive-U")
		b.ReportMetric(cpuSeconds(b, 5, load)/u, "load-U")
		b.ReportMetric(cpuSeconds(b, 5, func() error { newHashCircuit(scryptLogN); return nil })/u, "circuit-U")
	}
	b.ReportMetric(0, "ns/op")
}
