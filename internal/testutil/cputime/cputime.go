//go:build unix

// Package cputime lets benchmarks measure CPU time, which other work on the machine distorts less
// than wall time.
package cputime

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"golang.org/x/crypto/scrypt"
)

// Of returns the CPU time that the process spends during work, over all cores.
func Of(b *testing.B, work func()) time.Duration {
	read := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := read()
	work()
	return read() - before
}

// ReportInU runs a benchmark's loop, in which work handles the given number of items. It reports
// the median cost of one item in U, the CPU time of a call of x/crypto/scrypt with Dogecoin's
// parameters. U is measured anew beside each round of work.
func ReportInU(b *testing.B, items int, work func()) {
	const calls = 100
	var costs, units []float64
	header := make([]byte, 80)
	for b.Loop() {
		unit := Of(b, func() {
			for range calls {
				if _, err := scrypt.Key(header, header, 1024, 1, 1, 32); err != nil {
					b.Fatal(err)
				}
			}
		}).Seconds() / calls
		costs, units = append(costs, Of(b, work).Seconds()/float64(items)/unit), append(units, unit)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(costs), "U/item")
	b.ReportMetric(median(units)*1e6, "µs/U")
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
