package attacksearch

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parsed(t *testing.T, text string) Plan {
	t.Helper()
	plan, err := ParsePlan(text)
	require.NoError(t, err)
	return plan
}

func TestAPlanReadsBackFromItsText(t *testing.T) {
	random, plan := rand.New(rand.NewPCG(1, 0)), Plan{Position: "forged"}
	for range 200 {
		plan = mutate(random, plan)
		if len(plan.Moves) > 0 {
			require.Equal(t, plan, parsed(t, plan.String()))
		}
	}
	assert.Equal(t, "proven: 2 extend true tip unproven once last", parsed(t, "proven: 2 extend tip last").String())
	for text, want := range map[string]string{
		"nowhere: 0 object":          `no position "nowhere"`,
		"proven: object":             "a tick and a verb",
		"proven: 0 steal":            `no verb "steal"`,
		"proven: 0 object last once": `"once" is unknown or out of order`,
	} {
		_, err := ParsePlan(text)
		assert.ErrorContains(t, err, want)
	}
}

func TestEachPositionIsAsTrueAsItSays(t *testing.T) {
	var player Player
	for _, p := range positions {
		require.Empty(t, player.Play(Plan{Position: p.name}, nil).Broken, p.name)
		r := newReferee(newGame(player.snapshots[p.name], nil, nil, nil), p)
		assert.Equal(t, p.repair == 0, r.isTrue(), p.name)
		assert.GreaterOrEqual(t, r.trueCount, 2, p.name)
		assert.LessOrEqual(t, r.fork.height(), r.best.height(), p.name)
		if p.repair > 0 {
			assert.Equal(t, p.repair == deepRepairBound, r.relay.Params.IsDeep(r.history[r.trueCount], r.relay.Now), p.name)
		}
	}
}

// Between them, these plans have every verb that needs no mempool.
var variedPlans = []string{
	"listening: 0 extend forged tip; 0 challenge; 1 concede as-challenger; 1 take-over; 0 copy evidence each-block; 3 orphan; " +
		"6 challenge bisection watchers each-tick; 6 answer high each-tick; 14 halt when-watcher-sends",
	"forged: 1 confirm true one-more each-block; 0 propose lower forged; 0 object; 5 fork; 2 delay; 6 backtrack lower true confirmed; 6 defend",
}

func TestEveryVerbLandsAndCommittedBlocksGiveTheSameGame(t *testing.T) {
	var player Player
	unused := map[string]bool{}
	for _, v := range verbs {
		unused[v.name] = v.name != fillVerb
	}
	for _, text := range variedPlans {
		var transcript, fullTranscript strings.Builder
		plan := parsed(t, text)
		outcome := player.Play(plan, &transcript)
		assert.Equal(t, outcome, player.Play(plan, nil), "a game leaves nothing behind for the next")
		assert.Equal(t, outcome, player.PlayInFull(plan, &fullTranscript), "%s\nIn full:\n%s", &transcript, &fullTranscript)
		for _, m := range landedPart(plan, outcome).Moves {
			unused[m.Verb] = false
		}
	}
	for verb, missed := range unused {
		assert.False(t, missed, "%s never landed", verb)
	}
}

func TestWithoutAWatcherTheRulesBreak(t *testing.T) {
	player := Player{unwatched: true}
	for text, want := range map[string]Rule{
		"listening: 0 extend planted confirmed": NoFalseBlock,
		"many-confirmations: 0 extend true tip": NoEarlyMint,
		"listening:":                            HistoryGrows,
		"forged:":                               HistoryIsRepaired,
	} {
		assert.Equal(t, want, player.Play(parsed(t, text), nil).Broken, text)
	}
}

func TestShrinkingLeavesOnlyWhatBreaksTheRule(t *testing.T) {
	player := Player{unwatched: true}
	plan := parsed(t, "listening: 0 object each-block; 3 extend forged ahead unproven every-2-ticks last; 1 fork history-tip")
	outcome := player.Play(plan, nil)
	require.Equal(t, NoFalseBlock, outcome.Broken)
	require.Equal(t, "listening: 0 extend true ahead unproven once first", player.Shrink(plan, outcome).Plan.String())
}
