//go:build unix

package scrypt

import (
	"fmt"
	"slices"
	"testing"

	"github.com/wowbridge/wowbridge/internal/testutil/cputime"
)

func BenchmarkBatch(b *testing.B) {
	const rounds = 50
	for _, p := range available() {
		for _, size := range slices.Compact([]int{1, min(2, p.lanes), (p.lanes + 1) / 2, p.lanes}) {
			inputs, hashes := randomInputs(size), make([][Size]byte, size)
			b.Run(fmt.Sprintf("%s/%d", p.name, size), func(b *testing.B) {
				cputime.ReportInU(b, rounds*size, func() {
					for range rounds {
						p.sumAll(hashes, inputs)
					}
				})
			})
		}
	}
}
