package parallel_test

import (
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/pkg/nakamoto/internal/parallel"
)

func TestEveryIndexIsVisitedOnce(t *testing.T) {
	for count := range 20 {
		visits := make([]int, count)
		parallel.Chunks(count, 3, func(from, to int) {
			assert.Equal(t, min(3, count-from), to-from)
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		require.Equal(t, slices.Repeat([]int{1}, count), visits)
	}
}

func TestEveryCoreWorksAndTheFirstPanicReachesTheCaller(t *testing.T) {
	const cores = 5
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	var started sync.WaitGroup
	started.Add(cores)
	require.PanicsWithValue(t, 1, func() {
		parallel.Chunks(cores, 1, func(from, _ int) {
			started.Done()
			started.Wait()
			if from > 0 {
				panic(from)
			}
		})
	})
}
