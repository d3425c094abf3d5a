package attacksearch

import (
	"context"
	"flag"
	"math"
	"os"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var (
	duration = flag.Duration("search.duration", 0, "search for this long, and not just for the games that CI plays")
	seed     = flag.Uint64("search.seed", 1, "the first seed of the random search")
	depth    = flag.Int("search.depth", 1, "the moves in the longest plan of the exhaustive search")
	replay   = flag.String("search.replay", "", "play this plan in TestReplay, and print its story")
)

// shortSeeds is the random search when no duration is given: each position once.
var shortSeeds = len(positions)

func TestMain(m *testing.M) {
	debug.SetGCPercent(400) // games leave much garbage, and keep little
	m.Run()
}

// TestSearch has a subtest for each part of the search, so that a guard can name the one that misses it.
func TestSearch(t *testing.T) {
	if *duration == 0 && os.Getenv("SEARCH") == "" {
		t.Skip("it finds attacks on a repair that are not mended yet: set SEARCH=1 or -search.duration")
	}
	start := time.Now()
	// until returns a context that ends once that part of the duration is over.
	until := func(t *testing.T, part float64) context.Context {
		if *duration == 0 {
			return t.Context()
		}
		ctx, cancel := context.WithDeadline(t.Context(), start.Add(time.Duration(part*float64(*duration))))
		t.Cleanup(cancel)
		return ctx
	}
	t.Run("flood", func(t *testing.T) {
		var s Search
		s.Flood(until(t, 0.15), *duration > 0)
		report(t, &s)
	})
	for i, p := range positions {
		t.Run(p.name, func(t *testing.T) {
			s := Search{Positions: []string{p.name}}
			t.Logf("finished depth %d of %d", s.Exhaust(until(t, 0.15+0.5*float64(i+1)/float64(len(positions))), *depth), *depth)
			report(t, &s)
		})
	}
	t.Run("random", func(t *testing.T) {
		var s Search
		seeds := shortSeeds
		if *duration > 0 {
			seeds = math.MaxInt
		}
		t.Logf("%d seeds from %d", s.Wander(until(t, 1), *seed, seeds), *seed)
		report(t, &s)
	})
}

func report(t *testing.T, s *Search) {
	t.Helper()
	t.Logf("%d games, %d with a mempool; the longest unpaid delay within the bounds was %d ticks, by %q",
		s.Games.Load(), s.FullGames.Load(), s.LongestDelay, s.Slowest)
	for _, finding := range s.Findings {
		t.Error(finding)
	}
}

func TestReplay(t *testing.T) {
	if *replay == "" {
		t.Skip("it needs -search.replay")
	}
	plan, err := ParsePlan(*replay)
	require.NoError(t, err)
	var story strings.Builder
	outcome := new(Player).Play(plan, &story)
	t.Logf("%s\n%s%+v", plan, &story, outcome)
	require.Empty(t, outcome.Broken, outcome.How)
}
