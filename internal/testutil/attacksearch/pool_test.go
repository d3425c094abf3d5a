package attacksearch

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/wowbridge/wowbridge/internal/testutil/slow"
)

// TestPoolSearch has a subtest for each part of the search, so that a guard can name the one that misses it.
func TestPoolSearch(t *testing.T) {
	slow.Test(t)
	// The search takes a quarter of the duration. share returns a context that ends after one of that many parts of it.
	share := func(t *testing.T, parts int) context.Context {
		if *duration == 0 {
			return t.Context()
		}
		ctx, cancel := context.WithTimeout(t.Context(), *duration/4/time.Duration(parts))
		t.Cleanup(cancel)
		return ctx
	}
	var names []string
	for _, p := range poolPositions {
		names = append(names, p.name)
		t.Run(p.name, func(t *testing.T) {
			s := Search{Positions: []string{p.name}}
			finished := s.Exhaustive(share(t, 2*len(poolPositions)), *depth)
			reportFindings(t, &s)
			t.Logf("%d games; finished depth %d of %d", s.Games.Load(), finished, *depth)
		})
	}
	t.Run("random", func(t *testing.T) {
		s, seeds := Search{Positions: names}, 2*len(names)
		if *duration > 0 {
			seeds = math.MaxInt
		}
		seeds = s.Random(share(t, 2), *seed, seeds)
		reportFindings(t, &s)
		t.Logf("%d games; %d seeds from %d", s.Games.Load(), seeds, *seed)
	})
}

func TestAPlanOnAPoolReadsBackFromItsText(t *testing.T) {
	random, plan := rand.New(rand.NewPCG(1, 0)), Plan{Position: "pool-all"}
	for range 200 {
		if plan = mutate(random, plan); len(plan.Moves) > 0 {
			require.Equal(t, plan, parsed(t, plan.String()))
		}
	}
	for _, text := range []string{"pool-all: 0 object", "listening: 0 decline"} {
		_, err := ParsePlan(text)
		assert.ErrorContains(t, err, "is no move from the position", text)
	}
}

func TestLeftAloneTheCrosserCrossesPaysAgainAndRedeems(t *testing.T) {
	var player Player
	for name, events := range map[string][]string{
		"pool-stranger": {"Crossed", "LaterPaymentsMinted", "WithdrawalPaid"},
		"pool-sponsor":  {"SponsorshipEnded", "Crossed", "Declined", "WithdrawalPaid"},
		"pool-operator": {"Crossed", "WithdrawalCompensated"},
		"pool-all":      {"SponsorshipEnded", "Crossed", "LaterPaymentsMinted", "WithdrawalCompensated"},
	} {
		var transcript strings.Builder
		assert.Empty(t, player.Play(Plan{Position: name}, &transcript).Broken, "%s", &transcript)
		assert.Regexp(t, "(?s)"+strings.Join(events, " .*")+".*stage finished", transcript.String(), name)
	}
}

// Between them, these plans have every verb, and make all their moves.
var variedPoolPlans = []string{
	"pool-operator: 1 reserve least; 1 notice; 1 pay crossers crumbs; 2 report; 3 end-early own; 3 terms tight; " +
		"0 decline when-reported-again; 6 refund; 6 fund; 7 pay-out in-full; 8 withdraw; 8 retire crossers; 9 close",
	"pool-all: 1 forge crossers part; 4 cut all reversing; 0 move crossers away own-memo when-minted; 1 burn; 9 wait",
	"pool-stranger: 3 forge own many; 11 claim own",
}

func TestEveryVerbLandsOnAPoolAndCommittedBlocksGiveTheSameGame(t *testing.T) {
	var player Player
	landed := map[string]bool{}
	for _, text := range variedPoolPlans {
		var transcript, fullTranscript strings.Builder
		plan := parsed(t, text)
		outcome := player.Play(plan, &transcript)
		assert.Empty(t, outcome.Broken, "%s\n%s", outcome.How, &transcript)
		assert.Equal(t, plan, landedPart(plan, outcome), "%s", &transcript)
		assert.Equal(t, outcome, player.Play(plan, nil), "a game leaves nothing behind for the next")
		assert.Equal(t, outcome, player.PlayInFull(plan, &fullTranscript), "%s\nIn full:\n%s", &transcript, &fullTranscript)
		for _, m := range plan.Moves {
			landed[m.Verb] = true
		}
	}
	assert.Len(t, landed, len(poolVerbs))
}
