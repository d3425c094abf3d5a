package attacksearch

import (
	"context"
	"flag"
	"math"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

var (
	duration = flag.Duration("search.duration", 0, "search for this long, and not just for the games that CI plays")
	seed     = flag.Uint64("search.seed", 1, "the first seed of the random search")
	depth    = flag.Int("search.depth", 1, "the moves in the longest plan of the exhaustive search")
	replay   = flag.String("search.replay", "", "play this plan in TestReplay, and print its transcript")
)

// shortSeeds is the random search when no duration is given: each position once.
var shortSeeds = len(positions)

func TestMain(m *testing.M) {
	debug.SetGCPercent(400) // games leave much garbage, and keep little
	m.Run()
}

// TestSearch has a subtest for each part of the search, so that a guard can name the one that misses it.
func TestSearch(t *testing.T) {
	slow.Test(t)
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
			finished := s.Exhaustive(until(t, 0.15+0.5*float64(i+1)/float64(len(positions))), *depth)
			report(t, &s)
			t.Logf("finished depth %d of %d", finished, *depth)
		})
	}
	t.Run("random", func(t *testing.T) {
		var s Search
		seeds := shortSeeds
		if *duration > 0 {
			seeds = math.MaxInt
		}
		seeds = s.Random(until(t, 1), *seed, seeds)
		report(t, &s)
		t.Logf("%d seeds from %d", seeds, *seed)
	})
}

func reportFindings(t *testing.T, s *Search) {
	t.Helper()
	for _, finding := range s.Findings {
		t.Error(finding)
	}
}

func report(t *testing.T, s *Search) {
	t.Helper()
	reportFindings(t, s)
	t.Logf("%d games, %d with a mempool; the longest unpaid delay within the bounds was %d ticks, by %q",
		s.Games.Load(), s.FullGames.Load(), s.LongestDelay, s.Slowest)
}

func TestReplay(t *testing.T) {
	if *replay == "" {
		t.Skip("it needs -search.replay")
	}
	plan, err := ParsePlan(*replay)
	require.NoError(t, err)
	var transcript strings.Builder
	outcome := new(Player).Play(plan, &transcript)
	t.Logf("%s\n%s%+v", plan, &transcript, outcome)
	require.Empty(t, outcome.Broken, outcome.How)
}

// A change to the moves changes the random plans, so what the search has once found is kept here.
func TestEarlierFindings(t *testing.T) {
	var player Player
	for name, text := range map[string]string{
		"a backtrack defended into a false history": "proven-forked: 0 backtrack lower private confirmed",
		"a lighter fork just ahead of the repair":   "forged-long-ago: 0 backtrack lower private confirmed when-watcher-sends",
		"a stale proposal that voids extensions":    "behind: 0 propose last-true true least each-block; 0 challenge whole any at-closing",
		"a recent one that does the same":           "many-confirmations: 0 orphan at-closing; 0 propose last-true true least each-block; 0 challenge whole any at-closing",
	} {
		t.Run(name, func(t *testing.T) {
			var transcript strings.Builder
			outcome := player.Play(parsed(t, text), &transcript)
			require.Empty(t, outcome.Broken, "%s\n%s", outcome.How, &transcript)
			require.NotContains(t, outcome.Landed, false, "the plan no longer makes all its moves")
		})
	}
}
